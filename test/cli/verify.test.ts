import t from 'tap'
import { laniakea, writeApp } from './apps.js'

const directory = t.testdir()

function parcels(migrate) {
  return writeApp(
    directory,
    `const api = defineApi({ versions: ['v1', 'v2'] })
    api.input('Parcel')
      .version('v2', { schema: Type.Object({ grams: Type.Integer() }) })
      .version('v1', { schema: Type.Object({ kilos: Type.Number() }), migrate: ${migrate} })
    api.output('Label').version('v1', { schema: Type.String(), map: (row) => row.label })
    export default Fastify().register(laniakea, { api })`
  )
}
const faulty = parcels('({ kilos }) => ({ grams: kilos * 1000 })')

t.test('verify exits 1, and prints the value, the contract, the step and the seed', async (t) => {
  const { code, stdout } = await laniakea('verify', faulty, '--seed', '7')
  t.equal(code, 1)
  t.same(stdout.split('\n'), [
    'Not tried:',
    '  output Label, map of v1: its model has no schema and no example',
    '',
    'Failing steps:',
    '  input Parcel, migrate from v1 to v2, serving v1',
    '    value: {"kilos":0.0001} (from the schema of v1, seed 7)',
    '    its result breaks the schema of v2: grams must be integer, but is 0.1',
    '',
    'Steps tried: 1. Failing: 1. Not tried: 1. Seed: 7.',
    ''
  ])
})

t.test('a step that was not tried is no failure', async (t) => {
  const app = parcels('({ kilos }) => ({ grams: Math.round(kilos * 1000) })')
  const { code, stdout } = await laniakea('verify', app, '--json')
  t.equal(code, 0)
  t.match(JSON.parse(stdout), { ok: true, tried: 1, untried: [{ contract: 'output Label' }] })
})

t.test('--format github keeps a failure on one line', async (t) => {
  t.match(await laniakea('verify', faulty, '--format', 'github'), {
    code: 1,
    stdout: /^::error file=.*,title=Failing step::input Parcel.*%0A {2}value.*\n::notice /
  })
})

t.test('a step that ends the process is named, and not taken for a failure to load', async (t) => {
  t.match(await laniakea('verify', parcels('() => process.exit(3)')), {
    code: 2,
    stderr: /was loaded, but it ended its process \(exit code 3\) while verifying input Parcel/
  })
})
