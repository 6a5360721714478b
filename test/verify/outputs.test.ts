import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineRepositories, defineResource } from '../../lib/resources/index.js'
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

t.test('a model may hold a Date where its schema has text', async (t) => {
  const event = (api) =>
    api
      .output('Event')
      .version('v2', { schema: Type.Object({ at: Type.String({ format: 'date-time' }) }) })
      .version('v1', { schema: Type.Integer(), map: ({ at }) => at.getTime() })

  const guessed = await verify(event)
  t.same(guessed.failures, [])
  t.match(untriedIn(guessed), [/whose getTime\(\) it calls/])
  const known = await verify((api) => event(api).example('launch', { at: new Date(0) }))
  t.strictSame(known, { ok: true, seed: 1, tried: 1, failures: [], untried: [] })
})

t.test('a model may be changed by its step, refer to itself, or have getters', async (t) => {
  class Parcel {
    get grams() {
      return 5
    }
  }
  const circular = { grams: 5 }
  circular.self = circular
  function moveToGrams(parcel, _context) {
    parcel.grams = parcel.kilos.valueOf() * 1000
    delete parcel.kilos
    return parcel
  }
  const report = await verify((api) => {
    api
      .output('Moved')
      .version('v1', { schema: Grams, map: moveToGrams })
      .example('a', { kilos: 1 })
    api
      .output('Passed')
      .version('v1', { schema: Grams, map: (parcel) => parcel })
      .example('instance', new Parcel())
      .example('circular', circular)
  })
  t.strictSame(report, { ok: true, seed: 1, tried: 2, failures: [], untried: [] })
})

t.test("a header's map is tried against the header's schema", async (t) => {
  const header = (map) => ({ schema: Type.Integer(), map })
  const headers = { 'x-grams': header(({ kilos }) => kilos * 1000), 'x-none': header(() => {}) }
  const report = await verify((api) =>
    api.output('Parcel').version('v1', { schema: Kilos, headers })
  )
  t.match(report, { tried: 2, failures: { length: 1, 0: { step: 'header x-grams of v1' } } })
})

t.test('a nested model that is missing fails, and one that is inlined is not known', async (t) => {
  function post(newer, older) {
    return verify((api) => {
      const Weight = api.output('Weight').version('v1', { schema: Grams })
      api
        .output('Post')
        .version('v2', { schema: Type.Object({ weight: newer(Weight) }) })
        .version('v1', { schema: Type.Object({ weight: older(Weight) }), migrate: (post) => post })
    })
  }
  const asItIs = (Weight) => Weight
  const missing = await post((Weight) => Type.Union([Weight, Type.Null()]), asItIs)
  t.match(missing.failures, [{ problem: /weight must be object, but is null/ }])

  const inlined = await post(asItIs, () => Grams)
  t.same(inlined.failures, [])
  t.match(untriedIn(inlined), [/the model of Weight, which has no example/])
})

t.test("an envelope is not tried on the page of another version's paging", async (t) => {
  const report = await verify((api) => {
    const { track } = defineRepositories()({ track: { key: 'id' } })
    const envelope = { schema: Type.Integer(), map: (page) => page.meta.total }
    defineResource(api, 'Tracks', { repository: track, output: Grams, database: () => undefined })
      .version('v1', { paging: 'offset', envelope })
      .version('v2', { paging: 'cursor' })
  })
  t.same(report.failures, [])
  t.match(untriedIn(report), [/^output TracksPage, map of v1/])
})
