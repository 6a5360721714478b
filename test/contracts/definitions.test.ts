import t from 'tap'
import { Ajv } from 'ajv'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../index.js'
import { createApp } from '../support/app.js'
import { parser, renderer } from './support.js'

const versions = ['v1', 'v2', 'v3', 'v4']
const field = (name) => Type.Object({ [name]: Type.String() })

t.test('an output migrates from newer to older, and an input from older to newer', async (t) => {
  const api = defineApi({ versions })
  const User = api
    .output('User')
    .version('v4', { schema: field('d'), map: (row) => ({ d: `${row.name} map` }) })
    .version('v2', { schema: field('b'), migrate: ({ d }) => ({ b: `${d} 4>2` }) })
    .version('v1', {
      schema: field('a'),
      migrate: (v2, { version }) => ({ ...v2, a: `${v2.b} 2>${version}` })
    })
  const NewUser = api
    .input('NewUser')
    .version('v4', { schema: field('d'), map: ({ d }) => ({ name: `${d} map` }) })
    .version('v2', {
      schema: field('b'),
      migrate: ({ b }, { version }) => ({ d: `${b} ${version}>4` })
    })
    .version('v1', { schema: field('a'), migrate: ({ a }) => ({ b: `${a} 1>2` }) })

  t.strictSame(
    versions.map((version) => User.render(version, { name: 'x' })),
    [{ a: 'x map 4>2 2>v1' }, { b: 'x map 4>2' }, { b: 'x map 4>2' }, { d: 'x map' }]
  )
  t.strictSame(
    versions.map((version) => NewUser.parse(version, { a: 'a', b: 'b', d: 'd' }).name),
    ['a 1>2 v1>4 map', 'b v2>4 map', 'b v3>4 map', 'd map']
  )

  const app = await createApp(t, { api })
  app.post(
    '/users',
    { schema: { body: NewUser, response: { 200: User } } },
    async (request) => request.body
  )
  t.strictSame(
    (await app.inject({ method: 'POST', url: '/v1/users', payload: { a: 'a' } })).json(),
    { a: 'a 1>2 v1>4 map map 4>2 2>v1' }
  )
})

t.test(
  'a map in the middle of a chain starts it afresh, and a chain can go on from the token',
  async (t) => {
    const User = defineApi({ versions }).output('User')
    User.version('v4', { schema: field('d'), map: () => ({ d: 'four' }) }).version('v3', {
      schema: field('name')
    })
    User.version('v1', { schema: field('a'), migrate: ({ name }) => ({ a: name }) })
    t.strictSame(User.render('v1', { name: 'x' }), { a: 'x' })
  }
)

t.test('a mistake in a definition is refused where it is made', async (t) => {
  const schema = field('a')
  const same = (value) => value
  const mistakes = [
    [(User) => User.version('v9', { schema }), /^User names the version "v9"/],
    [(User) => User.version('v1'), /takes an object with the options schema, map, migrate/],
    [(User) => User.version('v1', schema), /has no option "type"/],
    [(User) => User.version('v1', { map: same }), /^User in version v1: it needs a schema/],
    [(User) => User.version('v1', { schema }).version('v1', { schema }), /defined twice/],
    [
      (User) => User.version('v1', { schema, map: async () => ({}) }),
      /must be synchronous functions/
    ],
    [(User) => User.version('v1', { schema, map: {} }), /must be synchronous functions/],
    [
      (User) => User.version('v1', { schema, migrate: same }),
      /needs a newer definition chained before it/
    ],
    [
      (User) => User.version('v2', { schema }).version('v1', { schema, map: same, migrate: same }),
      /not both/
    ],
    [
      (User) => User.version('v1', { schema }).version('v2', { schema, migrate: same }),
      /follows v1. Chain the versions newest first/
    ]
  ]
  for (const [define, message] of mistakes) {
    for (const direction of ['input', 'output']) {
      t.throws(() => define(defineApi({ versions })[direction]('User')), { code: /^LNK_/, message })
    }
  }
})

t.test('a migration that skips a definition fails at boot', async (t) => {
  const api = defineApi({ versions })
  const User = api
    .output('User')
    .version('v3', { schema: field('a') })
    .version('v1', { schema: field('a'), migrate: (v3) => v3 })
  User.version('v2', { schema: field('a') })
  const expected = {
    code: 'LNK_INVALID_DEFINITION',
    message: /^User in version v1: it migrates from v3, but the next newer definition is v2/
  }
  t.throws(() => User.render('v1', {}), expected)
  await t.rejects((await createApp(t, { api })).ready(), expected)
})

t.test('a promise from a map is an error, not an empty object', async (t) => {
  const api = defineApi({ versions })
  const definition = {
    schema: Type.Partial(field('a')),
    map: () => Promise.reject(new Error('late'))
  }
  t.throws(() => api.input('In').version('v1', definition).parse('v1', {}), {
    code: 'LNK_INVALID_DEFINITION',
    message: /must not return a promise/
  })
  t.throws(() => api.output('Out').version('v1', definition).render('v1', {}), {
    code: 'LNK_INVALID_REPLY',
    message: /reply is a promise/
  })
  t.throws(() => renderer(definition.schema)(Promise.resolve({})), {
    message: /reply is a promise/
  })
})

t.test('an error in a map names its contract, unless it has a status of its own', async (t) => {
  const api = defineApi({ versions })
  const fail = (error) => () => {
    throw error
  }
  const cause = new TypeError('no name')
  const forbidden = Object.assign(new Error('not yours'), { statusCode: 403 })
  const User = api
    .output('User')
    .version('v1', { schema: field('a'), map: fail(cause) })
    .version('v2', { schema: field('a'), map: fail(forbidden) })
  const NewUser = api
    .input('NewUser')
    .version('v1', { schema: Type.Any(), map: fail(cause) })
    .version('v2', { schema: Type.Any(), map: fail(forbidden) })
  t.throws(() => User.render('v1', {}), {
    message: 'User in version v1: reply could not be written: no name',
    cause
  })
  t.throws(() => NewUser.parse('v1', {}), cause)

  const app = await createApp(t, { api })
  app.get('/users', { schema: { response: { 200: Type.Array(User) } } }, async () => [{}])
  app.post('/users', { schema: { body: NewUser } }, async () => 'reached')
  for (const options of [{ method: 'GET' }, { method: 'POST', payload: {} }]) {
    t.equal((await app.inject({ ...options, url: '/v1/users' })).statusCode, 500)
    t.match((await app.inject({ ...options, url: '/v2/users' })).json(), {
      statusCode: 403,
      message: 'not yours'
    })
  }
})

t.test('parse refuses as a route would, and leaves its argument alone', async (t) => {
  const parse = parser(
    Type.Object({
      price: Type.Number(),
      tags: Type.Array(Type.String()),
      country: Type.String({ default: 'US' })
    })
  )
  const sent = Object.freeze({ price: 1, tags: Object.freeze(['a']), extra: 1 })
  const model = parse(sent)
  t.strictSame(model, { price: 1, tags: ['a'], country: 'US' })
  t.not(model.tags, sent.tags)
  t.throws(() => parse({ price: '1', tags: [] }), {
    code: 'LNK_INVALID_INPUT',
    statusCode: 400,
    message: 'Body in version v1: /price must be number',
    validation: [{ instancePath: '/price', keyword: 'type' }]
  })
  t.throws(() => parse(undefined), { message: 'Body in version v1: must be object' })
  t.throws(() => defineApi({ versions }).input('Body').parse('v9', {}), {
    code: 'LNK_UNDECLARED_VERSION',
    message: /^Body.parse\(\) names/
  })
})

t.test('request.resolve gives a contract in the version of the request', async (t) => {
  const api = defineApi({ versions })
  const Name = api.output('Name').version('v1', {
    schema: Type.String({ maxLength: 20 }),
    map: (name, { request }) => `${name} ${request?.url}`
  })
  const User = api
    .output('User')
    .version('v1', { schema: Type.Object({ name: Name }) })
    .version('v2', { schema: field('id') })
  const NewUser = api.input('NewUser').version('v1', {
    schema: field('a'),
    map: ({ a }, { request }) => ({ name: `${a} ${request.method}` })
  })
  const app = await createApp(t, { api })
  app.get('/hook', { version: true }, async (request) => {
    request.resolve(User).schema.definitions.User.required.push('spoilt')
    return {
      schema: request.resolve(User).schema,
      wire: request.resolve(User).render({ id: '7', ...request.resolve(NewUser).parse({ a: 'x' }) })
    }
  })

  const [v1, v2] = [(await app.inject('/v1/hook')).json(), (await app.inject('/v2/hook')).json()]
  t.strictSame([v1.wire, v2.wire], [{ name: 'x GET /v1/hook' }, { id: '7' }])
  const fitsV1 = new Ajv().compile(v1.schema)
  t.strictSame(
    [v1.wire, v2.wire, { name: 'x'.repeat(21) }].map((wire) => fitsV1(wire)),
    [true, false, false],
    'its schema stands alone'
  )
  t.equal(Name.render('v1', 'x'), 'x undefined', 'render has no request')
})

t.test('the ajv option adds formats and keywords', async (t) => {
  const schema = Type.String({ format: 'sku', example: 'A1', 'x-internal': true })
  t.throws(() => parser(schema)('A1'), {
    code: 'LNK_UNSUPPORTED_SCHEMA',
    message: /^Body: unknown format "sku".*the ajv option/
  })
  t.throws(() => parser(Type.String({ maxlength: 1 }))('A1'), {
    message: /unknown keyword: "maxlength"/
  })
  const parse = parser(schema, { ajv: (ajv) => ajv.addFormat('sku', /^[A-Z]\d$/) })
  t.equal(parse('A1'), 'A1')
  t.throws(() => parse('a'), { message: /must match format "sku"/ })
})

t.test('a schema that could not be applied faithfully fails at boot', async (t) => {
  const mistakes = [
    [() => Type.Object({ at: Type.Date() }), /JSON has no type "Date"/],
    [() => Type.Ref('Nowhere'), /cannot resolve the reference "Nowhere"/],
    [({ Inner }) => Type.Intersect([Inner, field('b')]), /Inner cannot be intersected/],
    [({ Inner }) => Type.Not(Inner), /Inner cannot be applied under "not"/],
    [
      ({ Inner }) => ({ properties: { a: {} }, if: {}, then: { properties: { a: Inner } } }),
      /Inner cannot be applied under "then"/
    ],
    [
      ({ Inner }) => ({ type: 'array', unevaluatedItems: Inner }),
      /Inner cannot be applied under "unevaluatedItems"/
    ],
    [
      ({ Opposite }) => Type.Array(Opposite),
      /Opposite is an (in|out)put, but stands where an (out|in)put belongs/
    ],
    [({ Outer }) => Outer, /Outer is defined as itself/],
    [({ Outer }) => Type.Union([Outer, Type.Null()]), /Outer is defined as itself/]
  ]
  for (const [schemaOf, message] of mistakes) {
    for (const [direction, opposite] of [
      ['input', 'output'],
      ['output', 'input']
    ]) {
      const api = defineApi({ versions })
      const Outer = api[direction]('Outer')
      const Inner = api[direction]('Inner').version('v1', { schema: field('a') })
      Outer.version('v1', { schema: field('a') }).version('v3', {
        schema: schemaOf({ Outer, Inner, Opposite: api[opposite]('Opposite') })
      })
      const app = await createApp(t, { api })
      app.post(
        '/',
        { schema: direction === 'input' ? { body: Outer } : { response: { 200: Outer } } },
        async () => ({})
      )
      await t.rejects(app.ready(), { code: 'LNK_UNSUPPORTED_SCHEMA', message })
    }
  }
  t.throws(() => parser({ $async: true, type: 'string' })(''), { message: /cannot be \$async/ })
  t.throws(() => parser(Type.Object({ size: Type.Integer({ default: '10' }) }))({ size: 1 }), {
    code: 'LNK_UNSUPPORTED_SCHEMA',
    message: /the default of "size" must be integer/
  })
})
