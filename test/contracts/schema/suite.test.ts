// Runs the official JSON Schema Test Suite (github.com/json-schema-org/JSON-Schema-Test-Suite).
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { isDeepStrictEqual } from 'node:util'
import t from 'tap'
import { Ajv } from 'ajv'
import { Ajv2020 } from 'ajv/dist/2020.js'
import ajvFormats from 'ajv-formats'
import { defineApi } from '../../../index.js'

const SUITE =
  process.env.JSON_SCHEMA_SUITE ??
  fileURLToPath(new URL('../../../../shared/json-schema-suite', import.meta.url))
const skip = !existsSync(SUITE) && `no JSON Schema Test Suite at ${SUITE}; set JSON_SCHEMA_SUITE`

/**
 * Formats are asserted, defaults are filled in, and keywords beside a `$ref` count in draft 7 too.
 */
const DEPARTURES = /^(format|default|vocabulary)\.json|^ref\.json: .* sibling/

/** Each group is a schema and values for it. Those about the suite's web server are left out. */
function groupsOf(draft) {
  const folder = `${SUITE}/tests/${draft}`
  return readdirSync(folder)
    .filter((file) => file.endsWith('.json') && file !== 'refRemote.json')
    .flatMap((file) =>
      JSON.parse(readFileSync(`${folder}/${file}`, 'utf8')).map((group) => ({ ...group, file }))
    )
}

function ajvJudge(AjvClass) {
  const ajv = new AjvClass({ strict: false, logger: false, addUsedSchema: false })
  ajvFormats.default(ajv)
  return (schema) => {
    const validate = ajv.compile(schema)
    return ({ data, valid }) => validate(data) === valid
  }
}

function outcomeOf(convert, refusal) {
  try {
    return { value: convert() }
  } catch (error) {
    if (error.code !== refusal) throw error
    return undefined
  }
}

const inputs = defineApi({ versions: ['v1'] })
const outputs = defineApi({ versions: ['v1'], replyCheck: 'full' })

function inputJudge(schema) {
  const Input = inputs.input('Input').version('v1', { schema })
  return ({ data, valid }) =>
    (outcomeOf(() => Input.parse('v1', data), 'LNK_INVALID_INPUT') !== undefined) === valid
}

function outputJudge(schema) {
  const Output = outputs.output('Output').version('v1', { schema })
  return ({ data, valid }) => {
    const written = outcomeOf(() => Output.render('v1', data), 'LNK_INVALID_REPLY')
    if (valid || written === undefined) return valid === (written !== undefined)
    // Dropping an undeclared field can make an invalid value valid.
    return !isDeepStrictEqual(written.value, data)
  }
}

/** Counts the cases that a judge gets right, and lists those that it gets wrong or refuses. */
function score(groups, createJudge) {
  const result = { right: 0, wrong: [], refused: [] }
  for (const { file, description, schema, tests } of groups) {
    try {
      const isRight = createJudge(schema)
      for (const test of tests) {
        if (isRight(test)) result.right++
        else result.wrong.push(`${file}: ${description}: ${test.description}`)
      }
    } catch (error) {
      result.refused.push({ name: `${file}: ${description}`, error })
    }
  }
  return result
}

for (const [draft, AjvClass] of [
  ['draft7', Ajv],
  ['draft2020-12', Ajv2020]
]) {
  t.test(`${draft} is judged within 2% of Ajv`, { skip }, async (t) => {
    const groups = groupsOf(draft)
    const byAjv = score(groups, ajvJudge(AjvClass)).right
    for (const [direction, judge] of Object.entries({ inputs: inputJudge, outputs: outputJudge })) {
      const { right, wrong, refused } = score(groups, judge)
      t.ok(right >= byAjv * 0.98, `${direction}: ${right} right, and Ajv ${byAjv}`, { wrong })
      t.strictSame(
        refused.filter(({ error }) => error.code !== 'LNK_UNSUPPORTED_SCHEMA'),
        [],
        `${direction}: a schema that cannot work is refused with its cause`
      )
      t.strictSame(
        wrong.filter((name) => !DEPARTURES.test(name)),
        [],
        `${direction}: every wrong answer is a departure that docs/schemas.md lists`
      )
    }
  })
}
