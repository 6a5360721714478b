import t from 'tap'
import Ajv from 'ajv/dist/2020.js'
import fc from 'fast-check'
import { mapSubschemas } from '../../../../lib/contracts/schema/json-schema.js'
import { arbitraryOf } from '../../../../lib/verify/generate/values.js'
import { carrying, compare, worst } from '../../documents.js'
import { editedSchemas } from '../../edits.js'

const SEED = Number(process.env.SEED ?? 14)
const RUNS = Number(process.env.RUNS ?? 400)
const ajv = new Ajv({ strict: false, validateSchema: false, code: { optimize: false } })

/** A value that fits `sent` but not `expected`, as Ajv sees it. */
function findProof(sent, expected) {
  const values = arbitraryOf(sent, (part) => ajv.compile(part))
  if (values === undefined) return undefined
  const [fitsSent, fitsExpected] = [ajv.compile(sent), ajv.compile(expected)]
  const samples = fc.sample(values, { seed: SEED, numRuns: 60 })
  const proofs = samples.filter((value) => fitsSent(value) && !fitsExpected(value))
  return proofs.length === 0 ? undefined : JSON.stringify(proofs[0])
}

/** A client ignores the fields that it does not know, and takes the first branch that fits. */
function asClientReads({ oneOf, maxProperties, ...schema }) {
  if (schema.additionalProperties === false) delete schema.additionalProperties
  if (schema.unevaluatedProperties === false) delete schema.unevaluatedProperties
  if (oneOf !== undefined) schema.allOf = [...(schema.allOf ?? []), { anyOf: oneOf }]
  return mapSubschemas(schema, (child, keyword) =>
    keyword === 'not' ? child : asClientReads(child)
  )
}

for (const side of ['request', 'reply']) {
  t.test(`an edit of a ${side} that some value proves breaking is never compatible`, async (t) => {
    const counts = { proved: 0, passed: 0 }
    fc.assert(
      fc.property(editedSchemas, ([before, after]) => {
        const verdict = worst(compare(carrying(side, before), carrying(side, after)))
        const proof =
          side === 'request' ? findProof(before, after) : findProof(after, asClientReads(before))
        const isPassed = verdict === 'compatible' || verdict === 'same'
        if (proof !== undefined) counts.proved++
        if (verdict === 'compatible') counts.passed++
        if (isPassed && proof !== undefined) throw new Error(`${verdict}, but ${proof} breaks`)
      }),
      { seed: SEED, numRuns: RUNS, includeErrorInReport: true }
    )
    t.ok(counts.proved > RUNS / 10, `${counts.proved} edits were proved breaking`)
    t.ok(counts.passed > RUNS / 20, `${counts.passed} edits were compatible`)
  })
}
