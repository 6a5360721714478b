import t from 'tap'
import { Type as Type0 } from '@sinclair/typebox'
import Type from 'typebox'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'
import { parser, renderer } from '../support.js'

const MODEL = { id: 7 }
const WIRE = { number: 7 }
const Even = Type.Refine(
  Type.Integer(),
  (number) => number % 2 === 0,
  (number) => `must be even, but is ${number}`
)

function defineUsers() {
  const api = defineApi({ versions: ['v1', 'v2'] })
  const schema = Type.Object({ number: Type.Integer() })
  const input = api.input('User').version('v1', { schema, map: ({ number }) => ({ id: number }) })
  const output = api.output('User').version('v1', { schema, map: ({ id }) => ({ number: id }) })
  return { api, input, output }
}

const holder = (User) => Type.Object({ user: User, other: Type.Optional(Type.String()) })
const inField = (user) => ({ user })
const PLACES = {
  Object: [holder, inField],
  Optional: [(User) => holder(Type.Optional(User)), inField],
  Readonly: [(User) => holder(Type.Readonly(User)), inField],
  Array: [(User) => Type.Array(User), (user) => [user, user]],
  Tuple: [(User) => Type.Tuple([Type.String(), User]), (user) => ['a', user]],
  Union: [(User) => Type.Array(Type.Union([User, Type.Null()])), (user) => [user, null]],
  Record: [(User) => Type.Record(Type.String(), User), (user) => ({ 'line\nbreak': user })],
  Partial: [(User) => Type.Partial(holder(User)), inField],
  Required: [(User) => Type.Required(Type.Object({ user: Type.Optional(User) })), inField],
  Pick: [(User) => Type.Pick(holder(User), ['user']), inField],
  Omit: [(User) => Type.Omit(holder(User), ['other']), inField],
  Intersect: [(User) => Type.Intersect([holder(User), Type.Object({})]), inField],
  Evaluate: [(User) => Type.Evaluate(Type.Intersect([holder(User), Type.Object({})])), inField],
  Interface: [(User) => Type.Interface([holder(User)], {}), inField],
  Cyclic: [
    (User) =>
      Type.Cyclic(
        { Node: Type.Object({ user: User, kids: Type.Array(Type.Ref('Node')) }) },
        'Node'
      ),
    (user) => ({ user, kids: [{ user, kids: [] }] })
  ],
  'Partial of TypeBox 0.34': [(User) => Type0.Partial(Type0.Object({ user: User })), inField]
}

for (const [name, [wrap, place]] of Object.entries(PLACES)) {
  t.test(`a contract of TypeBox 1 nests in ${name}`, async (t) => {
    const { api, input, output } = defineUsers()
    const app = await createApp(t, { api })
    const schema = { body: wrap(input), response: { 200: wrap(output) } }
    app.post('/', { schema }, async ({ body }) => {
      t.strictSame(body, place(MODEL))
      return body
    })
    const reply = await app.inject({ method: 'POST', url: '/v1', payload: place(WIRE) })
    t.strictSame(reply.json(), place(WIRE))
  })
}

t.test('Optional makes only its copy of a contract optional', async (t) => {
  const { api, input } = defineUsers()
  const Pair = api.input('Pair').version('v1', {
    schema: Type.Object({ second: Type.Optional(input), first: input })
  })
  t.strictSame(Pair.parse('v1', { first: WIRE }), { first: MODEL })
  t.throws(() => Pair.parse('v1', { second: WIRE }), { message: /required property 'first'/ })
})

t.test('an Enum, which has no type, is coerced and written', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const schema = Type.Object({ size: Type.Enum([1, 2]), state: Type.Enum(['on', 'off']) })
  const Query = api.input('Query').version('v1', { schema })
  const Reply = api.output('Reply').version('v1', { schema })
  const app = await createApp(t, { api })
  app.get('/', { schema: { querystring: Query, response: { 200: Reply } } }, async (r) => r.query)
  t.equal((await app.inject('/v1?size=2&state=on')).body, '{"size":2,"state":"on"}')
})

t.test('Refine holds at any depth, and its 400 names the field', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const Row = api.input('Row').version('v1', {
    schema: Type.Partial(Type.Object({ seats: Type.Array(Even) }))
  })
  const app = await createApp(t, { api })
  app.post('/', { schema: { body: Type.Object({ row: Row }) } }, async ({ body }) => body)
  const post = (seats) => app.inject({ method: 'POST', url: '/v1', payload: { row: { seats } } })
  t.equal((await post([2, 4])).statusCode, 200)
  t.match((await post([2, 3])).json(), {
    statusCode: 400,
    message: 'body/row/seats/1 must be even, but is 3'
  })
})

t.test('Refine only sees a value that fits its schema', async (t) => {
  const parse = parser(Type.Refine(Type.String(), (text) => text.startsWith('a')))
  t.throws(() => parse(null), { statusCode: 400, message: /must be string/ })
})

t.test('Refine decides the branch of a union', async (t) => {
  const parse = parser(Type.Union([Even, Type.Integer({ minimum: 10 })]))
  t.strictSame([2, 11].map(parse), [2, 11])
  t.throws(() => parse(3), { statusCode: 400 })
})

t.test('Refine on a schema that holds contracts gets their models', async (t) => {
  const { api, input } = defineUsers()
  const Pair = api.input('Pair').version('v1', {
    schema: Type.Refine(
      Type.Object({ from: input, to: input }),
      ({ from, to }) => from.id !== to.id,
      () => 'must name two users'
    )
  })
  t.strictSame(Pair.parse('v1', { from: WIRE, to: { number: 8 } }), { from: MODEL, to: { id: 8 } })
  t.throws(() => Pair.parse('v1', { from: WIRE, to: WIRE }), { message: /must name two users/ })
})

t.test('a deeper Refine around a contract is refused with advice', async (t) => {
  const { api, input } = defineUsers()
  const schema = Type.Object({ users: Type.Refine(Type.Array(input), () => true) })
  t.throws(() => api.input('Team').version('v1', { schema }), {
    code: 'LNK_UNSUPPORTED_SCHEMA',
    message: /must be on the whole schema/
  })
})

t.test('an output is written from the JSON Schema, without Refine', async (t) => {
  t.equal(renderer(Even, { replyCheck: 'full' })(3), 3)
})

t.test('api.field keeps Optional and Refine, and survives Partial', async (t) => {
  const api = defineApi({ versions: ['v1', 'v2'] })
  const since = { since: 'v2' }
  const Counts = Type.Record(Type.String(), Type.Integer())
  const optional = Type.Object({ seats: api.field(Type.Optional(Even), since) })
  const partial = Type.Partial(Type.Object({ counts: api.field(Counts, since) }))
  const Seats = api.input('Seats').version('v1', { schema: optional })
  const Changes = api.input('Changes').version('v1', { schema: partial })
  t.strictSame(Seats.parse('v2', {}), {})
  t.throws(() => Seats.parse('v2', { seats: 3 }), { message: /must be even/ })
  t.strictSame(Changes.parse('v1', { counts: { a: 1 } }), {})
  t.strictSame(Changes.parse('v2', { counts: { a: 1 } }), { counts: { a: 1 } })
})

t.test('a definition may be the schema true or false', async (t) => {
  t.strictSame(parser(true)({ any: 1 }), { any: 1 })
  t.strictSame(renderer(true)({ any: 1 }), { any: 1 })
  t.throws(() => parser(false)(1), { statusCode: 400 })
})

t.test('a Refine sees nested defaults, and never the null of nullable', async (t) => {
  const range = Type.Object({ from: Type.Optional(Type.Integer({ default: 1 })) })
  const parse = parser(Type.Refine(Type.Object({ range }), (value) => value.range.from === 1))
  t.strictSame(parse({ range: {} }), { range: { from: 1 } })
  const name = Type.Refine(Type.String({ nullable: true }), (text) => text.length > 0)
  t.equal(parser(name)(null), null)
})
