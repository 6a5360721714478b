import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import t from 'tap'
import { Type } from '@sinclair/typebox'
import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import * as v from 'valibot'
import { z } from 'zod'
import * as mini from 'zod/mini'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'
import { parser, renderer } from '../support.js'

const isAllowed = (name) => name !== 'root'

/** The same schemas in each library. `mark` limits a field to some versions. */
const LIBRARIES = {
  Zod: {
    person: z.object({
      name: z.string().trim().max(5).refine(isAllowed),
      age: z.int().optional(),
      tags: z.array(z.string()).default([])
    }),
    card: z.object({ name: z.string(), age: z.int().optional() }),
    ranged: (mark) =>
      z.object({ name: z.string(), phone: mark(z.string().trim().default('none')) }),
    rangedCard: (mark) => z.object({ name: z.string(), phone: mark(z.string()) }),
    date: z.object({ at: z.date() })
  },
  Valibot: {
    person: toStandardJsonSchema(
      v.object({
        name: v.pipe(v.string(), v.trim(), v.maxLength(5), v.check(isAllowed)),
        age: v.optional(v.pipe(v.number(), v.integer())),
        tags: v.optional(v.array(v.string()), [])
      })
    ),
    card: toStandardJsonSchema(v.object({ name: v.string(), age: v.optional(v.number()) })),
    ranged: (mark) =>
      toStandardJsonSchema(
        v.object({
          name: v.string(),
          phone: mark(
            v.pipe(
              v.optional(v.string(), 'none'),
              v.transform((text) => text.trim())
            )
          )
        })
      ),
    rangedCard: (mark) =>
      toStandardJsonSchema(v.object({ name: v.string(), phone: mark(v.string()) })),
    date: toStandardJsonSchema(v.object({ at: v.date() }))
  },
  ArkType: {
    person: type({
      name: type('string.trim').to(type('string <= 5').narrow(isAllowed)),
      'age?': 'number.integer',
      tags: ['string[]', '=', () => []]
    }),
    card: type({ name: 'string', 'age?': 'number' }),
    ranged: (mark) => type({ name: 'string', phone: [mark(type('string.trim')), '=', 'none'] }),
    rangedCard: (mark) => type({ name: 'string', phone: mark(type('string')) }),
    date: type({ at: 'Date' })
  }
}

for (const [library, { person, card, ranged, rangedCard, date }] of Object.entries(LIBRARIES)) {
  t.test(library, async (t) => {
    const api = defineApi({ versions: ['v1', 'v2'] })
    const Person = api.input('Person').version('v1', { schema: person })
    const Changes = api.input('Changes', { defaults: false }).version('v1', { schema: person })
    const Team = api.input('Team').version('v1', {
      schema: Type.Object({ members: Type.Array(Person) })
    })
    const Card = api.output('Card').version('v1', { schema: card })
    const app = await createApp(t, { api })
    app.post('/people', { schema: { body: Person } }, async ({ body }) => body)
    app.post('/teams', { schema: { body: Team } }, async ({ body }) => body)
    app.get('/people', { schema: { querystring: Person } }, async ({ query }) => query)
    app.get('/card', { schema: { response: { 200: Card } } }, async () => ({ name: 'Ada', pin: 1 }))
    const post = (url, payload) => app.inject({ method: 'POST', url: `/v1${url}`, payload })

    t.test('an input is trimmed before it is measured, and gets its defaults', async (t) => {
      const reply = await post('/people', { name: '   Ada   ', admin: true })
      t.strictSame(reply.json(), { name: 'Ada', tags: [] })
    })

    t.test('a value that the library refuses is a 400 that names the field', async (t) => {
      for (const name of ['root', ' root ', 'Augusta', 7]) {
        const reply = await post('/people', { name })
        t.match(reply.json(), { statusCode: 400, message: /^body\/name / })
      }
    })

    t.test('a nested input is validated too, and names its whole path', async (t) => {
      const good = await post('/teams', { members: [{ name: ' Ada ' }] })
      t.strictSame(good.json(), { members: [{ name: 'Ada', tags: [] }] })
      const bad = await post('/teams', { members: [{ name: 'Ada' }, { name: 'root' }] })
      t.match(bad.json(), { statusCode: 400, message: /^body\/members\/1\/name / })
    })

    t.test('a query is coerced before the library sees it', async (t) => {
      const reply = await app.inject('/v1/people?name=Ada&age=36&tags=maths')
      t.strictSame(reply.json(), { name: 'Ada', age: 36, tags: ['maths'] })
    })

    t.test('defaults: false holds against the defaults of the library', async (t) => {
      t.strictSame(Changes.parse('v1', { name: ' Ada' }), { name: 'Ada' })
      t.strictSame(Changes.parse('v1', { name: 'Ada', tags: [] }), { name: 'Ada', tags: [] })
    })

    t.test('an output writes its declared fields, and checks their types', async (t) => {
      t.equal((await app.inject('/v1/card')).body, '{"name":"Ada"}')
      t.throws(() => Card.render('v1', { name: 7 }), { code: 'LNK_INVALID_REPLY' })
    })

    t.test('api.field marks a field of the library', async (t) => {
      const api = defineApi({ versions: ['v1', 'v2'] })
      const mark = (schema) => api.field(schema, { since: 'v2' })
      const input = api.input('In').version('v1', { schema: ranged(mark) })
      const output = api.output('Out').version('v1', { schema: rangedCard(mark) })
      const value = { name: 'Ada', phone: ' 1' }
      t.strictSame(input.parse('v1', value), { name: 'Ada', phone: 'none' })
      t.strictSame(input.parse('v2', value), { name: 'Ada', phone: '1' })
      t.strictSame(output.render('v1', value), { name: 'Ada' })
      t.strictSame(output.render('v2', value), value)
    })

    t.test('a type that JSON lacks is refused where it is declared', async (t) => {
      const refusal = { code: 'LNK_UNSUPPORTED_SCHEMA', message: /date.*convert it in map/i }
      t.throws(() => parser(date), refusal)
      t.throws(() => renderer(date), refusal)
    })
  })
}

t.test('the document shows the limits and defaults that the library applies', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const Person = api.input('Person').version('v1', { schema: LIBRARIES.Zod.person })
  const Card = api.output('Card').version('v1', { schema: LIBRARIES.Zod.card })
  const app = await createApp(t, { api })
  app.post('/', { schema: { body: Person, response: { 200: Card } } }, async ({ body }) => body)
  await app.ready()
  const { schemas } = app.laniakea.openapi('v1').components
  t.match(schemas.Person.properties, { name: { maxLength: 5 }, tags: { default: [] } })
  t.strictSame(Object.keys(schemas.Card), ['type', 'properties', 'required'])
})

t.test("a limit is reported in the user's own words", async (t) => {
  const parse = parser(z.object({ age: z.int().min(18, 'is too young') }))
  t.throws(() => parse({ age: 17 }), {
    statusCode: 400,
    validation: [{ instancePath: '/age', keyword: 'too_small', message: 'is too young' }]
  })
})

t.test('a pattern keeps its flags', async (t) => {
  const parse = parser(z.string().regex(/^[a-z]+$/i))
  t.equal(parse('Ada'), 'Ada')
  t.throws(() => parse('4da'), { statusCode: 400 })
})

t.test('z.coerce.date() reads a text, and catch() lets a field be left out', async (t) => {
  const parse = parser(z.object({ at: z.coerce.date(), size: z.int().catch(1) }))
  t.strictSame(parse({ at: '2026-03-07' }), { at: new Date('2026-03-07'), size: 1 })
  t.throws(() => parse({ at: 'soon' }), { validation: [{ instancePath: '/at' }] })
})

t.test('readonly() does not tell clients to leave out a field that is needed', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const schema = z.object({ tags: z.array(z.string()).readonly() })
  const Tagged = api.input('Tagged').version('v1', { schema })
  const app = await createApp(t, { api })
  app.get('/', { version: true }, async (request) => request.resolve(Tagged).schema)
  const { body } = await app.inject('/v1')
  t.match(body, '"required":["tags"]')
  t.notMatch(body, 'readOnly')
})

t.test("a range that ArkType would lose from an output's morph is refused", async (t) => {
  const api = defineApi({ versions: ['v1', 'v2'] })
  const schema = type({ phone: api.field(type('string.trim'), 'v2') })
  t.throws(() => api.output('Card').version('v1', { schema }), { message: /the plain type/ })
})

t.test('a computed default is computed for each value', async (t) => {
  let last = 0
  const parse = parser(z.object({ serial: z.int().default(() => ++last) }))
  t.equal(parse({}).serial + 1, parse({}).serial)
})

t.test('a computed default is not documented', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const schema = z.object({ id: z.string().default(randomUUID), size: z.int().default(1) })
  const Item = api.input('Item').version('v1', { schema })
  const app = await createApp(t, { api })
  app.post('/', { schema: { body: Item } }, async ({ body }) => body)
  await app.ready()
  const { id, size } = app.laniakea.openapi('v1').components.schemas.Item.properties
  t.strictSame([id.default, size.default], [undefined, 1])
})

t.test("a format of the library's own works in both directions", async (t) => {
  const schema = z.object({ id: z.ulid(), host: z.ipv4(), site: z.url() })
  const value = { id: '01ARZ3NDEKTSV4RRFFQ69G5FAV', host: '10.0.0.1', site: 'https://example.com' }
  t.strictSame(parser(schema)(value), value)
  t.strictSame(renderer(schema, { replyCheck: 'full' })(value), value)
  t.throws(() => parser(schema)({ ...value, id: '!' }), { statusCode: 400 })
})

t.test('map gets what a transform made, and a migration is not validated again', async (t) => {
  const api = defineApi({ versions: ['v1', 'v2'] })
  const Size = api
    .input('Size')
    .version('v2', { schema: z.string().transform(Number), map: (size) => ({ size }) })
    .version('v1', { schema: z.boolean(), migrate: (isLarge) => (isLarge ? 10 : 1) })
  t.strictSame(Size.parse('v2', '7'), { size: 7 })
  t.strictSame(Size.parse('v1', true), { size: 10 })
})

t.test('a recursive schema is read and written at each level', async (t) => {
  const Tree = z.object({
    name: z.string().trim().default(''),
    get kids() {
      return z.array(Tree).optional()
    }
  })
  const sent = { name: 'a ', kids: [{ kids: [{ name: ' c', extra: 1 }] }] }
  const api = defineApi({ versions: ['v1'] })
  const Changes = api.input('Changes', { defaults: false }).version('v1', { schema: Tree })
  t.strictSame(parser(Tree)(sent), { name: 'a', kids: [{ name: '', kids: [{ name: 'c' }] }] })
  t.strictSame(Changes.parse('v1', sent), { name: 'a', kids: [{ kids: [{ name: 'c' }] }] })
  t.strictSame(renderer(Tree)(sent), { name: 'a ', kids: [{ name: '', kids: [{ name: ' c' }] }] })
})

t.test('a union takes the branch that the library takes', async (t) => {
  const parse = parser(
    z.discriminatedUnion('by', [
      z.object({ by: z.literal('mail'), to: z.string().trim().toLowerCase().pipe(z.email()) }),
      z.object({ by: z.literal('post'), street: z.string() })
    ])
  )
  t.strictSame(parse({ by: 'mail', to: ' A@b.co', street: 'x' }), { by: 'mail', to: 'a@b.co' })
  t.throws(() => parse({ by: 'mail', to: 'a' }), { validation: [{ instancePath: '/to' }] })
})

t.test('text in a union of a format and a number is coerced by that format', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const Params = api.input('Params').version('v1', {
    schema: z.object({ id: z.union([z.email(), z.int()]) })
  })
  const app = await createApp(t, { api })
  app.get('/:id', { schema: { params: Params } }, async ({ params }) => params)
  t.strictSame((await app.inject('/v1/7')).json(), { id: 7 })
  t.strictSame((await app.inject('/v1/a@b.co')).json(), { id: 'a@b.co' })
})

t.test('a message that quotes a long value is cut short', async (t) => {
  const parse = parser(toStandardJsonSchema(v.pipe(v.string(), v.email())))
  t.throws(() => parse('a'.repeat(100_000)), { statusCode: 400, message: /^.{1,600}$/ })
})

t.test('an asynchronous check is an error that points to load', async (t) => {
  const parse = parser(z.string().refine(async () => false))
  t.throws(() => parse('a'), { statusCode: 500, message: /asynchronous.*load/ })
})

t.test('a schema that gives no JSON Schema is refused with advice', async (t) => {
  t.throws(() => parser(v.object({})), { message: /toStandardJsonSchema/ })
  t.throws(() => parser(mini.object({})), { message: /not zod\/mini/ })
})

t.test("a library's schema inside a JSON Schema is refused with advice", async (t) => {
  const refusal = { code: 'LNK_UNSUPPORTED_SCHEMA', message: /a contract of its own/ }
  t.throws(() => parser({ type: 'object', properties: { name: z.string() } }), refusal)
  t.throws(() => renderer(Type.Object({ names: Type.Array(type('string')) })), refusal)
})

t.test('what z.toJSONSchema gives is read as the JSON Schema that it is', async (t) => {
  const schema = { ...z.toJSONSchema(z.object({ name: z.string() })), minProperties: 2 }
  t.throws(() => parser(schema)({ name: 'Ada' }), { statusCode: 400 })
  const nested = { type: 'array', items: z.toJSONSchema(z.string().max(3)) }
  t.strictSame(parser(nested)(['Ada']), ['Ada'])
})

t.test('an input keeps the fields of an object that its library leaves open', async (t) => {
  const value = { name: 'a', team: { colour: 'red' } }
  for (const schema of [
    z.looseObject({ name: z.string() }),
    toStandardJsonSchema(v.looseObject({ name: v.string() })),
    type({ name: 'string', team: 'object' })
  ]) {
    t.strictSame(parser(schema)(value), value)
  }
})

t.test('the library judges a text that stands in a union with a number', async (t) => {
  const parse = parser(z.union([z.string().trim().regex(/^ab$/i), z.number()]))
  t.strictSame([' AB ', 7].map(parse), ['AB', 7])
  t.throws(() => parse('abc'), { code: 'LNK_INVALID_INPUT' })
})

t.test('defaults: false refuses a default that a transform would hide', async (t) => {
  const schema = z
    .object({ tags: z.array(z.string()).default([]) })
    .transform(({ tags }) => ({ labels: tags }))
  const Changes = defineApi({ versions: ['v1'] })
    .input('Changes', { defaults: false })
    .version('v1', { schema })
  t.strictSame(Changes.parse('v1', { tags: ['a'] }), { labels: ['a'] })
  t.throws(() => Changes.parse('v1', {}), {
    code: 'LNK_UNSUPPORTED_SCHEMA',
    message: /the default of "tags"/
  })
})

t.test('a bare schema on a route is told where it belongs', async (t) => {
  const app = await createApp(t, { api: defineApi({ versions: ['v1'] }) })
  app.post('/', { version: true, schema: { body: z.object({ name: z.string() }) } }, async () => '')
  await t.rejects(app.ready(), { message: /a schema of zod is read only inside a contract/ })
})

t.test(
  'a bare schema in a reply gets a warning, since such an app has always booted',
  async (t) => {
    const app = await createApp(t, { api: defineApi({ versions: ['v1'] }) })
    const response = { 200: z.object({ name: z.string() }) }
    const warned = once(process, 'warning')
    app.get('/', { version: true, schema: { response } }, async () => ({ name: 'a' }))
    await app.ready()
    t.match(await warned, [{ code: 'LNK_BARE_SCHEMA', message: /GET \/ is a schema of zod/ }])
  }
)
