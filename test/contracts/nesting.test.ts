import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../index.js'
import { createApp } from '../support/app.js'
import { chain, parser, renderer } from './support.js'

const nullable = (schema) => Type.Union([schema, Type.Null()])
const MODEL = { id: 7 }
const WIRE = { v1: { number: 7 }, v2: { key: '7' } }

/** The same user as an input and as an output. */
function defineUsers(options = {}) {
  const api = defineApi({ versions: ['v1', 'v2'], ...options })
  const [v1, v2] = [Type.Object({ number: Type.Integer() }), Type.Object({ key: Type.String() })]
  const input = api
    .input('User')
    .version('v1', { schema: v1, map: ({ number }) => ({ id: number }) })
    .version('v2', { schema: v2, map: ({ key }) => ({ id: Number(key) }) })
  const output = api
    .output('User')
    .version('v1', { schema: v1, map: ({ id }) => ({ number: id }) })
    .version('v2', { schema: v2, map: ({ id }) => ({ key: String(id) }) })
  return { api, input, output }
}

const holder = (User) => Type.Object({ user: User, other: Type.Optional(Type.String()) })
const PLACES = {
  array: [(User) => Type.Array(Type.Array(User)), (user) => [[user, user], []]],
  tuple: [(User) => Type.Tuple([Type.String(), User]), (user) => ['a', user]],
  'open tuple': [
    (User) => ({ type: 'array', items: [Type.String(), Type.Null()], additionalItems: User }),
    (user) => ['a', null, user]
  ],
  record: [
    (User) => Type.Record(Type.String(), User),
    (user) => ({ a: user, '': user, 'line\nbreak': user })
  ],
  'record of numbers': [(User) => Type.Record(Type.Integer(), User), (user) => ({ 1: user })],
  additionalProperties: [
    (User) => Type.Object({ a: Type.String() }, { additionalProperties: User }),
    (user) => ({ a: '', b: user })
  ],
  optional: [
    (User) => Type.Object({ a: Type.Optional(User), b: Type.Optional(User) }),
    (user) => ({ b: user })
  ],
  nullable: [(User) => Type.Array(nullable(User)), (user) => [null, user]],
  'nullable twice': [
    (User) => Type.Array(Type.Union([nullable(User), nullable(User)])),
    (user) => [null, user]
  ],
  'nullable holder': [
    (User) => Type.Array({ ...holder(User), nullable: true }),
    (user) => [null, { user }]
  ],
  annotated: [
    (User) => Type.Object({ user: { ...User, description: 'Who' } }),
    (user) => ({ user })
  ],
  Partial: [(User) => Type.Partial(holder(User)), (user) => ({ user })],
  Required: [(User) => Type.Required(Type.Partial(holder(User))), (user) => ({ user, other: '' })],
  'Pick and Omit': [
    (User) => Type.Tuple([Type.Pick(holder(User), ['user']), Type.Omit(holder(User), ['other'])]),
    (user) => [{ user }, { user }]
  ],
  Composite: [
    (User) => Type.Composite([holder(User), holder(User), Type.Object({ list: Type.Array(User) })]),
    (user) => ({ user, list: [user] })
  ],
  Intersect: [
    (User) => Type.Intersect([holder(User), holder(User), Type.Object({ list: Type.Array(User) })]),
    (user) => ({ user, list: [user] })
  ],
  Recursive: [
    (User) => Type.Recursive((This) => Type.Object({ user: User, next: nullable(This) })),
    (user) => ({ user, next: { user, next: null } })
  ],
  'Recursive and Intersect': [
    (User) =>
      Type.Recursive((This) =>
        Type.Object({ next: Type.Optional(Type.Intersect([This, holder(User)])) })
      ),
    (user) => ({ next: { next: { user }, user } })
  ],
  Module: [
    (User) =>
      Type.Module({
        Member: User,
        Team: Type.Object({ lead: Type.Ref('Member'), units: Type.Array(Type.Ref('Unit')) }),
        Unit: Type.Object({ user: User, team: Type.Optional(Type.Ref('Team')) })
      }).Import('Team'),
    (user) => ({ lead: user, units: [{ user, team: { lead: user, units: [] } }] })
  ],
  'local references': [
    (User) => ({
      definitions: { 'a/b': User, c: { $id: '#c', ...holder(User) } },
      properties: { a: { $ref: '#/definitions/a~1b' }, c: { $ref: '#c' }, self: { $ref: '#' } }
    }),
    (user) => ({ a: user, c: { user }, self: { a: user } })
  ]
}

for (const [place, [schemaOf, valueOf]] of Object.entries(PLACES)) {
  t.test(`a contract is applied inside: ${place}`, async (t) => {
    const { api, input, output } = defineUsers({ replyCheck: 'full' })
    const Input = api.input('Outer').version('v1', { schema: schemaOf(input) })
    const Output = api.output('Outer').version('v1', { schema: schemaOf(output) })
    const app = await createApp(t, { api })
    app.post(
      '/',
      { schema: { body: schemaOf(input), response: { 200: schemaOf(output) } } },
      async (request) => request.body
    )
    for (const version of api.versions) {
      const wire = valueOf(WIRE[version])
      t.strictSame(Input.parse(version, wire), valueOf(MODEL))
      t.strictSame(Output.render(version, valueOf(MODEL)), wire)
      t.strictSame(
        (await app.inject({ method: 'POST', url: `/${version}/`, payload: wire })).json(),
        wire
      )
    }
    t.throws(() => Input.parse('v1', valueOf(WIRE.v2)), { code: 'LNK_INVALID_INPUT' })
  })
}

t.test('maps and migrations hand over the inner model', async (t) => {
  const { api, input, output } = defineUsers()
  const Order = api
    .output('Order')
    .version('v2', {
      schema: Type.Object({ buyer: output }),
      map: (order) => ({ buyer: order.user })
    })
    .version('v1', {
      schema: Type.Object({ buyers: Type.Array(output) }),
      migrate: ({ buyer }) => ({ buyers: [buyer] })
    })
  const NewOrder = api
    .input('NewOrder')
    .version('v2', { schema: Type.Object({ buyer: input }), map: ({ buyer }) => ({ user: buyer }) })
    .version('v1', {
      schema: Type.Object({ buyers: Type.Array(input) }),
      migrate: ({ buyers }) => ({ buyer: buyers[0] })
    })
  const Buyer = api.output('Buyer').version('v1', { schema: output, map: (order) => order.user })
  t.strictSame(Order.render('v1', { user: MODEL }), { buyers: [WIRE.v1] })
  t.strictSame(NewOrder.parse('v1', { buyers: [WIRE.v1] }), { user: MODEL })
  t.strictSame(
    Buyer.render('v2', { user: MODEL }),
    WIRE.v2,
    'a contract can be the whole schema of another'
  )
})

t.test('contracts can hold each other, and two can share a name', async (t) => {
  const api = defineApi({ versions: ['v1', 'v2'] })
  const [Artist, Album] = [api.output('Item'), api.output('Item')]
  Artist.version('v1', { schema: Type.Object({ name: Type.String(), albums: Type.Array(Album) }) })
  Album.version('v1', {
    schema: Type.Object({ title: Type.String(), artist: Type.Optional(Artist) })
  })
  Album.version('v2', {
    schema: Type.Object({ by: Type.Optional(Artist) }),
    map: ({ artist }) => ({ by: artist })
  })
  const artist = {
    name: 'A',
    albums: [{ title: 'T', artist: { name: 'B', albums: [{ title: 'U' }] } }]
  }
  t.strictSame(Artist.render('v1', artist), artist)
  t.strictSame(Artist.render('v2', artist), {
    name: 'A',
    albums: [{ by: { name: 'B', albums: [{}] } }]
  })
})

t.test('one $id can mean different things in two recursive schemas or modules', async (t) => {
  const tree = (name) =>
    Type.Recursive((This) => Type.Object({ [name]: Type.Integer(), next: Type.Optional(This) }), {
      $id: 'Node'
    })
  const module = (name) =>
    Type.Module({
      Root: Type.Object({ leaf: Type.Ref('Leaf') }),
      Leaf: Type.Object({ [name]: Type.Integer() })
    }).Import('Root')
  const schema = Type.Object({
    a: tree('a'),
    b: tree('b'),
    c: module('c'),
    d: module('d'),
    e: Type.Optional(tree('a'))
  })
  const value = {
    a: chain(2, { a: 1 }),
    b: chain(2, { b: 1 }),
    c: { leaf: { c: 1 } },
    d: { leaf: { d: 1 } },
    e: chain(2, { a: 1 })
  }
  t.strictSame(parser(schema)(value), value)
  t.strictSame(renderer(schema)(value), value)
})

t.test(
  'a contract is found behind a schema shared with addSchema, in each scope its own',
  async (t) => {
    const { api, input, output } = defineUsers()
    const app = await createApp(t, { api })
    const Team = api.output('Team').version('v1', {
      schema: Type.Object({ user: output, size: Type.Ref('https://example.com/size') })
    })
    app.addSchema(Type.Object({ user: input }, { $id: 'NewTeam' }))
    app.addSchema(Type.Object({ team: Team }, { $id: 'Envelope' }))
    for (const [prefix, size] of [
      ['/a', Type.Integer()],
      ['/b', Type.String()]
    ]) {
      app.register(
        async (scope) => {
          scope.addSchema({ $id: 'https://example.com/size', $ref: 'types#/definitions/size' })
          scope.addSchema({ $id: 'https://example.com/types', definitions: { size } })
          scope.post(
            '/teams',
            { schema: { body: { $ref: 'NewTeam#' }, response: { 200: { $ref: 'Envelope#' } } } },
            async (request) => ({ team: { ...request.body, size: 1 } })
          )
        },
        { prefix }
      )
    }
    const post = (url, user) => app.inject({ method: 'POST', url, payload: { user } })
    t.strictSame((await post('/v2/a/teams', WIRE.v2)).json(), { team: { user: WIRE.v2, size: 1 } })
    t.match((await post('/v1/a/teams', WIRE.v2)).json(), {
      statusCode: 400,
      message: "body/user must have required property 'number'"
    })
    t.match((await post('/v1/b/teams', WIRE.v1)).json(), {
      statusCode: 500,
      message: 'Team in version v1: reply/team/size must be string'
    })
    t.throws(() => Team.render('v1', {}), { message: /schemas option of defineApi/ })
  }
)

t.test(
  "a contract behind a schema of defineApi versions its route, and is kept from the app's own compiler",
  async (t) => {
    const envelope = { $id: 'Envelope', type: 'object' }
    const api = defineApi({ versions: ['v1'], schemas: [envelope] })
    envelope.properties = {
      user: api.output('User').version('v1', { schema: Type.Object({ name: Type.String() }) })
    }
    const app = await createApp(t, { api })
    app.setSerializerCompiler(() => JSON.stringify)
    app.get('/me', { schema: { response: { 200: { $ref: 'Envelope' } } } }, async () => ({
      user: { name: 'ada', password: 'secret' }
    }))
    t.strictSame((await app.inject('/v1/me')).json(), { user: { name: 'ada' } })
  }
)

t.test('render and parse see the schemas given to defineApi', async (t) => {
  const schemas = [
    Type.Object({ cents: Type.Integer() }, { $id: 'Money' }),
    { $id: 'Bounds', definitions: { anything: true } }
  ]
  const schema = Type.Object({
    price: Type.Ref('Money'),
    rest: Type.Ref('Bounds#/definitions/anything')
  })
  for (const convert of [parser(schema, { schemas }), renderer(schema, { schemas })]) {
    t.strictSame(convert({ price: { cents: 1, secret: 2 }, rest: [{ a: 1 }] }), {
      price: { cents: 1 },
      rest: [{ a: 1 }]
    })
  }
})

t.test('defaults are filled in at any depth, afresh each time', async (t) => {
  const options = Type.Object(
    { size: Type.Integer({ default: 25 }), tags: Type.Array(Type.String(), { default: [] }) },
    { default: {} }
  )
  const schema = Type.Object({
    options,
    maybe: nullable(options),
    list: Type.Array(options),
    note: Type.Union([Type.String(), Type.Null()], { default: null })
  })
  const filled = { size: 25, tags: [] }
  for (const convert of [parser(schema), renderer(schema)]) {
    const first = convert({ maybe: {}, list: [{ size: 0 }] })
    t.strictSame(first, {
      options: filled,
      maybe: filled,
      list: [{ size: 0, tags: [] }],
      note: null
    })
    first.options.tags.push('spoilt')
    first.maybe.tags.push('spoilt')
    t.strictSame(convert({ maybe: {}, list: [] }), {
      options: filled,
      maybe: filled,
      list: [],
      note: null
    })
  }
})

t.test('the default of a contract is a wire value', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const schema = Type.Number({ default: 5 })
  const [Price, NewPrice] = [
    api.output('Price').version('v1', { schema, map: (cents) => cents / 100 }),
    api.input('Price').version('v1', { schema, map: (dollars) => dollars * 100 })
  ]
  const Order = api.output('Order').version('v1', { schema: Type.Object({ a: Price, b: Price }) })
  t.strictSame(Order.render('v1', { b: 200 }), { a: 5, b: 2 })
  t.strictSame(
    api
      .input('Order')
      .version('v1', { schema: Type.Object({ a: NewPrice }) })
      .parse('v1', {}),
    { a: 500 }
  )
})

t.test('data may nest 1000 levels, and no more', async (t) => {
  const fields = Object.fromEntries(
    Array.from({ length: 30 }, (_, index) => [`field${index}`, Type.Optional(Type.String())])
  )
  const api = defineApi({ versions: ['v1'], replyCheck: 'full' })
  const [Input, Output] = [api.input('Link'), api.output('Link')]
  for (const Link of [Input, Output]) {
    Link.version('v1', {
      schema: Type.Object({ next: Type.Optional(nullable(Link)), ...fields }),
      map: (link) => ({ ...link })
    })
  }
  const app = await createApp(t, { api })
  app.post(
    '/links',
    { schema: { body: Input, response: { 200: Output } } },
    async (request) => request.body
  )
  const post = (payload) =>
    app.inject({
      method: 'POST',
      url: '/v1/links',
      headers: { 'content-type': 'application/json' },
      payload
    })

  const deepest = JSON.stringify(chain(1000))
  t.equal((await post(deepest)).body, deepest)
  t.equal(JSON.stringify(Output.render('v1', Input.parse('v1', chain(1000)))), deepest)
  for (const payload of [
    JSON.stringify(chain(1001)),
    `{"junk":${'['.repeat(100_000)}${']'.repeat(100_000)}}`
  ]) {
    t.match((await post(payload)).json(), {
      statusCode: 400,
      message: 'body must not be cyclic or nest deeper than 1000 levels'
    })
  }
  t.throws(() => Input.parse('v1', chain(1001)), {
    code: 'LNK_INVALID_INPUT',
    message: /deeper than 1000/
  })
  t.throws(() => Output.render('v1', chain(1001)), {
    code: 'LNK_INVALID_REPLY',
    message:
      /^Link in version v1: reply(\/next){20}\/… is cyclic, or nests deeper than 1000 levels$/
  })
})

t.test('cyclic data gets a clear error, and shared data none', async (t) => {
  class Link {
    next = [this]
  }
  const cyclic = { next: [] }
  cyclic.next.push(cyclic, cyclic)
  const schema = Type.Recursive((This) => Type.Object({ next: Type.Array(This) }))
  for (const value of [cyclic, new Link()]) {
    t.throws(() => parser(schema)(value), {
      code: 'LNK_INVALID_INPUT',
      message: /must not be cyclic/
    })
    for (const replyCheck of ['types', 'full', 'off']) {
      t.throws(() => renderer(schema, { replyCheck })(value), {
        code: 'LNK_INVALID_REPLY',
        message: /is cyclic/
      })
    }
  }
  t.throws(() => renderer(Type.Object({ next: Type.Any() }))(cyclic), {
    code: 'LNK_INVALID_REPLY',
    message: /reply\/next .*circular/
  })
  t.strictSame(
    renderer(Type.Object({ next: Type.Array(Type.Object({})) }))(cyclic),
    { next: [{}, {}] },
    'the schema may end before the cycle'
  )
  const leaf = { next: [] }
  t.strictSame(renderer(schema)({ next: [leaf, leaf] }), { next: [leaf, leaf] })
})
