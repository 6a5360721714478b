import t from 'tap'
import { Type } from '@sinclair/typebox'
import { untriedIn, verify } from './apps.js'

const Kilos = Type.Object({ kilos: Type.Number({ minimum: 0, maximum: 50 }) })
const Grams = Type.Object({ grams: Type.Integer() })

t.test('a migration is tried on values of the newer schema', async (t) => {
  const report = await verify((api) =>
    api
      .output('Parcel')
      .version('v2', { schema: Kilos, map: (row) => ({ kilos: row.weight }) })
      .version('v1', { schema: Grams, migrate: ({ kilos }) => ({ grams: kilos * 1000 }) })
  )
  t.match(report.failures, [{ step: 'migrate from v2 to v1', source: 'the schema of v2' }])
  t.same(untriedIn(report), ['output Parcel, map of v2: its model has no schema and no example'])
})

t.test('a map is tried on the examples, against every keyword', async (t) => {
  const report = await verify((api) =>
    api
      .output('Parcel')
      .version('v1', { schema: Kilos, map: (row) => ({ kilos: row.weight }) })
      .example('letter', { weight: 0.02 })
      .example('piano', { weight: 300 })
  )
  t.same(report.untried, [])
  t.match(report.failures, [
    { value: { weight: 300 }, source: 'the example piano', problem: /kilos must be <= 50/ }
  ])
})

t.test('a map is tried on the schema of a version that sends the model as it is', async (t) => {
  const parcel = (map) => (api) =>
    api.output('Parcel').version('v1', { schema: Grams, map }).version('v2', { schema: Kilos })

  const wrong = await verify(parcel((row) => ({ grams: row.kilos * 1000 })))
  t.match(wrong.failures, [{ step: 'map of v1', source: 'the schema of v2' }])

  const unknown = await verify(parcel((row) => ({ grams: row.packed.grams })))
  t.same(unknown.failures, [])
  t.match(untriedIn(unknown), [/no schema and no example with the field packed/])
})

t.test('the model of a nested output is passed on, or taken from its example', async (t) => {
  function post(migrate, example) {
    return (api) => {
      const User = api
        .output('User')
        .version('v1', { schema: Type.Object({ name: Type.String() }) })
      if (example) User.example('ann', example)
      const older = Type.Object({ by: Type.Optional(User), name: Type.Optional(Type.String()) })
      api
        .output('Post')
        .version('v2', { schema: Type.Object({ author: User }) })
        .version('v1', { schema: older, migrate })
    }
  }
  const passing = await verify(post(({ author }) => ({ by: author })))
  t.strictSame(passing, { ok: true, seed: 1, tried: 1, failures: [], untried: [] })

  const reading = ({ author }) => ({ name: author.name.trim() })
  const withoutExample = await verify(post(reading))
  t.same(withoutExample.failures, [])
  t.match(untriedIn(withoutExample), [/it reads the model of User, which has no example/])
  t.strictSame(await verify(post(reading, { name: 'Ann' })), passing)
})

t.test('a step sees a field that its version does not send', async (t) => {
  const report = await verify((api) =>
    api
      .output('User')
      .version('v2', { schema: Type.Object({ phone: api.field(Type.String(), { since: 'v3' }) }) })
      .version('v1', {
        schema: Type.Object({ digits: Type.Integer() }),
        migrate: ({ phone }) => ({ digits: phone.length })
      })
  )
  t.match(report, { ok: true, tried: 1 })
})

t.test('a result is judged as it would be written', async (t) => {
  const written = Type.Object(
    {
      at: Type.String({ format: 'date-time' }),
      state: Type.String({ default: 'new' }),
      note: Type.Optional(Type.String({ format: 'markdown' }))
    },
    { additionalProperties: false }
  )
  const report = await verify((api) =>
    api
      .output('Event')
      .version('v2', { schema: Type.Object({ time: Type.Integer() }) })
      .version('v1', {
        schema: written,
        migrate: (event) => ({ ...event, at: new Date(event.time), note: undefined })
      })
  )
  t.strictSame(report, { ok: true, seed: 1, tried: 1, failures: [], untried: [] })
})

t.test('a step that acts on the version is tried in each', async (t) => {
  const { failures } = await verify((api) =>
    api
      .output('Parcel')
      .version('v3', { schema: Grams })
      .version('v1', {
        schema: Grams,
        migrate: (parcel, { version }) => (version === 'v2' ? {} : parcel)
      })
  )
  t.match(failures, [{ version: 'v2', problem: /required property 'grams'/ }])
})
