import t from 'tap'
import { Type } from '@sinclair/typebox'
import { z } from 'zod'
import { defineSettings, setting } from '../../lib/settings/index.js'
import { untriedIn, verify } from './apps.js'

const Grams = Type.Object({ grams: Type.Integer() })
const Kilos = Type.Object({ kilos: Type.Number(), note: Type.Optional(Type.String()) })
const parcel = (migrate) => (api) =>
  api.input('Parcel').version('v2', { schema: Grams }).version('v1', { schema: Kilos, migrate })

t.test('a result that breaks the next schema is found, with its smallest value', async (t) => {
  const report = await verify(parcel(({ kilos }) => ({ grams: kilos * 1000 })))
  t.equal(report.ok, false)
  t.strictSame(report.failures, [
    {
      api: '/',
      contract: 'input Parcel',
      step: 'migrate from v1 to v2',
      version: 'v1',
      value: { kilos: 0.0001 },
      source: 'the schema of v1',
      problem: 'its result breaks the schema of v2: grams must be integer, but is 0.1'
    }
  ])
})

t.test('a right migration passes', async (t) => {
  const report = await verify(parcel((v1) => ({ ...v1, grams: Math.round(v1.kilos * 1000) })))
  t.strictSame(report, { ok: true, seed: 1, tried: 1, failures: [], untried: [] })
})

t.test('a step that throws on a missing optional field is found', async (t) => {
  const { failures } = await verify(parcel(({ note }) => ({ grams: note.length })))
  t.match(failures, [{ problem: /^it throws TypeError/ }])
  t.strictSame(failures[0].value, { kilos: 0 })
})

t.test('a result that is not a number is found', async (t) => {
  const { failures } = await verify((api) =>
    api
      .input('Rate')
      .version('v2', { schema: Type.Number() })
      .version('v1', { schema: Type.Number(), migrate: (value) => 1 / value })
  )
  t.match(failures, [{ value: 0, problem: /must be number, but is Infinity/ }])
})

t.test('a step may refuse a value with a 4xx', async (t) => {
  const report = await verify(
    parcel(({ kilos }) => {
      if (!Number.isInteger(kilos * 1000)) throw Object.assign(new Error(), { statusCode: 422 })
      return { grams: kilos * 1000 }
    })
  )
  t.match(report, { ok: true, tried: 1 })
})

t.test('each failing step of a chain is reported once', async (t) => {
  const name = (maxLength) => Type.Object({ name: Type.String({ maxLength }) })
  const { failures } = await verify((api) =>
    api
      .input('User')
      .version('v3', { schema: name(10) })
      .version('v2', { schema: name(20), migrate: (user) => user })
      .version('v1', { schema: name(30), migrate: (user) => user })
  )
  t.same(failures.map(({ step, value }) => [step, value.name.length]).sort(), [
    ['migrate from v1 to v2', 21],
    ['migrate from v2 to v3', 11]
  ])
})

t.test('a default is filled in for the first step, and not for the next', async (t) => {
  const schema = Type.Object({ tags: Type.Optional(Type.Array(Type.String(), { default: [] })) })
  const map = ({ tags }) => tags.length
  t.match(await verify((api) => api.input('Post').version('v1', { schema, map })), { ok: true })

  const { failures } = await verify((api) =>
    api
      .input('Post')
      .version('v2', { schema, map })
      .version('v1', { schema: Type.Object({}), migrate: () => ({}) })
  )
  t.match(failures, [{ step: 'map of v2', version: 'v1' }])
})

t.test('a step gets the models of nested inputs, and shared schemas are followed', async (t) => {
  const report = await verify((api, app) => {
    app.addSchema({ $id: 'Count', type: 'integer', minimum: 1, maximum: 9 })
    const Day = api
      .input('Day')
      .version('v1', { schema: Type.String({ format: 'date' }), map: (text) => new Date(text) })
    const Stay = api.input('Stay').version('v1', {
      schema: Type.Object({ from: Day, nights: Type.Ref('Count') }),
      map: ({ from, nights }) => from.getTime() + 'x'.repeat(nights)
    })
    app.post('/stays', { schema: { body: Stay } }, async () => ({}))
  })
  t.strictSame(report, { ok: true, seed: 1, tried: 2, failures: [], untried: [] })
})

t.test("a step gets only what its library's own validation lets through", async (t) => {
  const schema = z.object({ email: z.string().refine((text) => text.includes('@')) })
  const map = ({ email }) => email.split('@')[1].length
  t.match(await verify((api) => api.input('User').version('v1', { schema, map })), {
    ok: true,
    tried: 1
  })
})

t.test('the steps that cannot be tried are named', async (t) => {
  const report = await verify(
    (api) => {
      const schema = Type.Object({ id: Type.Integer() })
      const Order = api
        .input('Order')
        .version('v2', { schema, load: (all) => all, map: (_order, _context, row) => row.id })
        .version('v1', { schema, migrate: (order) => order })
      api.input('Cart').version('v1', { schema: Type.Array(Order), map: (orders) => orders })
      api.input('Own').version('v1', { schema, map: (_value, { request }) => request.id })
      api.input('Sku').version('v1', { schema: Type.String({ format: 'sku' }), map: String })
    },
    { ajv: (ajv) => ajv.addFormat('sku', /^SKU-\d{9}$/) }
  )
  t.match(report, { ok: true, tried: 1 })
  t.same(untriedIn(report), [
    'input Order, map of v2: it has a load',
    'input Cart, map of v1: it holds Order, which has a load',
    'input Own, map of v1: it needs a request',
    'input Sku, map of v1: no value of the schema of v1 could be made that gets to it'
  ])
})

const migration =
  (older, newer, migrate = (value) => value) =>
  (api) =>
    api.input('Thing').version('v2', { schema: newer }).version('v1', { schema: older, migrate })

t.test('a limit that only the next schema has is tried', async (t) => {
  const Item = Type.Object({ id: Type.Integer() })
  for (const [older, newer, problem] of [
    [Type.String(), Type.String({ maxLength: 255 }), /more than 255 characters/],
    [Type.String({ format: 'email' }), Type.String({ maxLength: 50 }), /more than 50 characters/],
    [Type.Array(Item), Type.Array(Item, { maxItems: 10 }), /more than 10 items/],
    [Type.Integer(), Type.Integer({ maximum: 2 ** 31 - 1 }), /but is 2147483648/],
    [{ type: 'object' }, Type.Record(Type.String(), Type.String()), /must be string/]
  ]) {
    t.match((await verify(migration(older, newer))).failures, [{ problem }])
  }
})

t.test('all fields are tried at their largest at once', async (t) => {
  const line = Type.String({ maxLength: 50 })
  const older = Type.Object({ a: line, b: line, c: line, d: line })
  const join = (lines) => Object.values(lines).join(' ')
  const { failures } = await verify(migration(older, Type.String({ maxLength: 202 }), join))
  t.match(failures, [{ problem: /more than 202 characters/ }])
})

t.test("a result is held to the next schema's refinements, and past its transforms", async (t) => {
  const range = z.object({ from: z.int(), to: z.int() })
  const ordered = range.refine(({ from, to }) => from <= to, 'is backwards')
  t.match((await verify(migration(range, ordered))).failures, [{ problem: /is backwards/ }])

  const older = z.object({ kilos: z.int(), day: z.iso.date() })
  const newer = z.object({ grams: z.int(), day: z.iso.date().transform((day) => new Date(day)) })
  const times = (factor) => (v1) => ({ grams: v1.kilos * factor, day: new Date(v1.day) })
  t.match(await verify(migration(older, newer, times(1000))), { ok: true, untried: { length: 0 } })
  t.match((await verify(migration(older, newer, times(0.5)))).failures, [{ problem: /grams/ }])
})

t.test('a result is held to a nested input that has no step', async (t) => {
  const { failures } = await verify((api) => {
    const Weight = api.input('Weight').version('v1', { schema: Grams })
    const migrate = ({ kilos }) => ({ weight: { grams: kilos * 1000 } })
    migration(Kilos, Type.Object({ weight: Weight }), migrate)(api)
  })
  t.match(failures, [{ problem: /weight.grams must be integer/ }])
})

t.test('a step that gives a promise fails', async (t) => {
  const { failures } = await verify(migration(Kilos, Type.Object({}), () => Promise.resolve({})))
  t.match(failures, [{ problem: /gives a promise/ }])
})

t.test('a format of the app is tried on examples, and named if it has none', async (t) => {
  const sku = Type.String({ format: 'sku' })
  const report = await verify(
    (api) => {
      const line = (name, schema) =>
        api.input(name).version('v1', { schema: Type.Object({ sku: schema }), map: String })
      line('Listed', sku).example('lamp', 'a lamp', { v1: { sku: 'SKU-123456789' } })
      line('Described', { ...sku, examples: ['SKU-123456789'] })
      line('Optional', Type.Optional(sku))
    },
    { ajv: (ajv) => ajv.addFormat('sku', /^SKU-\d{9}$/) }
  )
  t.equal(report.tried, 3)
  t.match(untriedIn(report), { length: 1, 0: /^input Optional.* for the field sku/ })
})

t.test('an input that no route uses is tried, or named if it cannot be compiled', async (t) => {
  const report = await verify((api, app) => {
    app.addSchema({ $id: 'Kilos', type: 'number' })
    app.get('/ping', { version: true }, async () => 'pong')
    api.input('Lost').version('v1', { schema: Type.Ref('Nowhere'), map: String })
    migration(Type.Ref('Kilos'), Type.Integer())(api)
  })
  t.match(report.failures, [{ contract: 'input Thing' }])
  t.match(untriedIn(report), [/^input Lost, map of v1: its schema cannot be compiled/])
})

t.test("the steps of settings are the package's own, and are left out", async (t) => {
  const report = await verify((api) =>
    defineSettings(
      'Own',
      { size: setting.integer({ default: 1, maximum: 4, fromString: true }) },
      { api }
    )
  )
  t.strictSame(report, { ok: true, seed: 1, tried: 0, failures: [], untried: [] })
})
