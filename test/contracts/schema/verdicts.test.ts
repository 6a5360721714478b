// The validator is this package's own, so it is held to Ajv's verdicts on generated schemas.
// The official suite covers `contains` and the `unevaluated` keywords, some of which Ajv gets
// wrong.
import assert from 'node:assert/strict'
import t from 'tap'
import fc from 'fast-check'
import { Ajv2020 } from 'ajv/dist/2020.js'
import { defineApi } from '../../../index.js'

const names = fc.constantFrom('a', 'b', 'c')
const nameLists = fc.uniqueArray(names)
const types = fc.constantFrom('string', 'number', 'integer', 'boolean', 'null', 'object', 'array')
const byName = (items) => fc.dictionary(names, items, { maxKeys: 3, noNullPrototype: true })

const values = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(null, true, 0, 1, 1.5, '', 'a', 'abc'),
    fc.array(tie('value'), { maxLength: 3 }),
    byName(tie('value'))
  )
})).value

const keyword = (name, arguments_) => arguments_.map((value) => ({ [name]: value }))

const assertions = fc.oneof(
  keyword('type', types),
  keyword('type', fc.uniqueArray(types, { minLength: 2, maxLength: 3 })),
  keyword('const', values),
  keyword('required', nameLists),
  keyword('dependentRequired', byName(nameLists)),
  fc.constantFrom(
    { minimum: 1 },
    { maxLength: 1 },
    { minItems: 1 },
    { uniqueItems: true },
    { maxProperties: 1 },
    { propertyNames: { enum: ['a', 'b'] } }
  )
)

const schemas = fc.letrec((tie) => {
  const schema = tie('schema')
  const list = fc.array(schema, { minLength: 1, maxLength: 3 })
  const applicators = fc.oneof(
    ...['properties', 'patternProperties', 'dependentSchemas'].map((name) =>
      keyword(name, byName(schema))
    ),
    ...['additionalProperties', 'items', 'not'].map((name) => keyword(name, schema)),
    ...['anyOf', 'oneOf', 'allOf', 'prefixItems'].map((name) => keyword(name, list)),
    fc.record({ if: schema, then: schema, else: schema })
  )
  const merged = (parts) =>
    fc.array(parts, { minLength: 1, maxLength: 3 }).map((all) => Object.assign({}, ...all))
  return {
    schema: fc.oneof({ maxDepth: 2 }, merged(assertions), {
      arbitrary: merged(fc.oneof(assertions, applicators, applicators)),
      weight: 3
    })
  }
}).schema

function attempt(convert, refusals) {
  try {
    return { value: convert() }
  } catch (error) {
    assert.ok(refusals.includes(error.code), error.stack)
    return undefined
  }
}

t.test(
  'an input is refused exactly when Ajv refuses it, and no invalid reply is sent',
  async (t) => {
    const ajv = new Ajv2020({ strict: false })
    const api = defineApi({ versions: ['v1'], replyCheck: 'full' })
    const counts = { valid: 0, invalid: 0, written: 0 }
    const samples = fc.array(values, { minLength: 15, maxLength: 15 })
    const outcome = fc.check(
      fc.property(schemas, samples, (schema, list) => {
        const fits = ajv.compile(schema)
        const Input = api.input('Input').version('v1', { schema })
        const Output = api.output('Output').version('v1', { schema })
        for (const value of list) {
          const isValid = fits(value)
          counts[isValid ? 'valid' : 'invalid']++
          const read = attempt(() => Input.parse('v1', value), ['LNK_INVALID_INPUT'])
          assert.equal(read !== undefined, isValid, JSON.stringify(value))

          // An output refuses a condition on a field that it does not declare.
          const written = attempt(
            () => Output.render('v1', value),
            ['LNK_INVALID_REPLY', 'LNK_UNSUPPORTED_SCHEMA']
          )
          if (written === undefined) continue
          counts.written++
          assert.ok(fits(written.value), JSON.stringify(value))
        }
      }),
      { seed: 7, numRuns: 300 }
    )
    t.equal(fc.defaultReportMessage(outcome), undefined)
    t.ok(
      Object.values(counts).every((count) => count > 1000),
      JSON.stringify(counts)
    )
  }
)
