import t from 'tap'
import formbody from '@fastify/formbody'
import qs from 'qs'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'
import { parser } from '../support.js'

const REFUSED = Symbol('refused')
const JSON_TYPE = { 'content-type': 'application/json' }

/** An app with a route per request part, which answers with the model that its handler got. */
async function echo(t, schema, fastifyOptions = {}) {
  const api = defineApi({ versions: ['v1'] })
  const Input = api.input('Input').version('v1', { schema, map: (wire) => ({ model: wire }) })
  const app = await createApp(t, { api }, fastifyOptions)
  app.register(formbody)
  app.post('/body', { schema: { body: Input } }, async (request) => request.body)
  app.get('/query', { schema: { querystring: Input } }, async (request) => request.query)
  app.get('/params/:value', { schema: { params: Input } }, async (request) => request.params)
  app.get('/headers', { schema: { headers: Input } }, async (request) => ({
    model: request.headers.model
  }))
  const outcome = async (request) => {
    const reply = (await app.inject(request)).json()
    return reply.code === 'FST_ERR_VALIDATION' && reply.statusCode === 400
      ? REFUSED
      : (reply.model ?? reply)
  }
  const post = (payload) =>
    app.inject({ method: 'POST', url: '/v1/body', headers: JSON_TYPE, payload })
  return { app, outcome, post }
}

const NOT_DECIMAL = [
  ' ',
  '1 ',
  '0x10',
  '1e3',
  '+1',
  '.5',
  '1.',
  'Infinity',
  'NaN',
  '1,5',
  '1_0',
  '١',
  'true',
  'null'
]
const TEXTS = [
  [
    Type.Integer(),
    { 7: 7, '-7': -7, '007': 7, '-0': 0, '7.0': 7, 9007199254740991: 2 ** 53 - 1 },
    [...NOT_DECIMAL, '1.5', '1.00000000000000000001', '9007199254740992', '-9007199254740993']
  ],
  [Type.Number(), { 19.99: 19.99, '-1': -1 }, [...NOT_DECIMAL, '9007199254740993']],
  [
    Type.Boolean(),
    { true: true, TRUE: true, 1: true, False: false, 0: false },
    ['yes', 'on', '2', '01', 'null', 'constructor']
  ],
  [Type.String(), { '007': '007', true: 'true', null: 'null' }, []],
  [Type.Any(), { 1: '1' }, []],
  [Type.Union([Type.Integer(), Type.Null()]), { 1: 1 }, ['null']],
  [Type.Union([Type.Integer(), Type.String()]), { 1: '1' }, []],
  [Type.Union([Type.Integer(), Type.Number()]), { 1: 1, 1.5: 1.5 }, ['9007199254740993']],
  [
    Type.Union([Type.Literal(10), Type.Literal('all'), Type.Boolean()]),
    { 10: 10, all: 'all', 1: true },
    ['11']
  ],
  [Type.Array(Type.Integer()), { 1: [1] }, ['1,2']],
  [
    Type.Recursive((This) => Type.Union([Type.Array(This), Type.Boolean()])),
    { true: [true] },
    ['x']
  ]
]

t.test('text is coerced only from plain decimals and from true, false, 1 and 0', async (t) => {
  for (const [value, accepted, refused] of TEXTS) {
    const { outcome } = await echo(t, Type.Object({ value }))
    for (const [text, expected] of [
      ...Object.entries(accepted),
      ...refused.map((text) => [text, REFUSED])
    ]) {
      const encoded = encodeURIComponent(text)
      const outcomes = await Promise.all(
        [
          `/v1/query?value=${encoded}`,
          `/v1/params/${encoded}`,
          { url: '/v1/headers', headers: { value: text } },
          {
            method: 'POST',
            url: '/v1/body',
            headers: { 'content-type': 'application/x-www-form-urlencoded' },
            payload: `value=${encoded}`
          }
        ].map(outcome)
      )
      t.strictSame(
        outcomes,
        Array(4).fill(expected === REFUSED ? REFUSED : { value: expected }),
        `"${text}" as ${JSON.stringify(value)}`
      )
    }
  }
})

t.test('lists and nested objects in a query are coerced item by item', async (t) => {
  const schema = Type.Partial(
    Type.Object({
      n: Type.Integer(),
      ids: Type.Array(Type.Integer()),
      pair: Type.Tuple([Type.String(), Type.Boolean()]),
      range: Type.Union([Type.Integer(), Type.Record(Type.String(), Type.Integer())])
    })
  )
  const { app, outcome } = await echo(t, schema, {
    routerOptions: { querystringParser: (text) => qs.parse(text) }
  })
  t.strictSame(await outcome('/v1/query?ids=1&ids=2&pair=1&pair=1&range[gt]=5&other=1'), {
    ids: [1, 2],
    pair: ['1', true],
    range: { gt: 5 }
  })
  for (const query of ['n=', 'n=1&n=2', 'n[]=1', 'n[a]=1', 'ids[a]=1', `n=${'9'.repeat(400)}`]) {
    t.equal(await outcome(`/v1/query?${query}`), REFUSED, query.slice(0, 20))
  }
  t.match(
    (await app.inject('/v1/query?range=9007199254740993')).json().message,
    'querystring/range must be <= 9007199254740991'
  )
})

t.test('text is coerced for every branch of a union that it can fit', async (t) => {
  const [q, page] = [Type.String(), Type.Integer()]
  const cases = [
    [Type.Union([Type.Object({ q }), Type.Object({ q, page })]), 'q=1&page=2', { q: '1', page: 2 }],
    [
      Type.Intersect([
        Type.Object({ q }),
        Type.Union([Type.Partial(Type.Object({ cursor: q })), Type.Partial(Type.Object({ page }))])
      ]),
      'q=a&page=2',
      { q: 'a', page: 2 }
    ],
    [
      Type.Union([
        Type.Object({ page }),
        Type.Object({ all: Type.Boolean() }),
        Type.Object({ ids: Type.Array(page) })
      ]),
      'page=1&all=1&ids=1',
      { page: 1, all: true, ids: [1] }
    ],
    [Type.Union([Type.Object({ q }), Type.Object({ q: page })]), 'q=007', { q: '007' }]
  ]
  for (const [schema, text, model] of cases) {
    const { outcome } = await echo(t, schema)
    t.strictSame(await outcome(`/v1/query?${text}`), model)
    t.strictSame(
      await outcome({
        method: 'POST',
        url: '/v1/body',
        headers: { 'content-type': 'application/x-www-form-urlencoded' },
        payload: text
      }),
      model
    )
  }
})

t.test('a JSON body is never coerced', async (t) => {
  const { post } = await echo(
    t,
    Type.Partial(
      Type.Object({
        number: Type.Number(),
        integer: Type.Integer(),
        string: Type.String(),
        boolean: Type.Boolean(),
        array: Type.Array(Type.String())
      })
    )
  )
  const wrong = {
    number: ['null', 'true', '"7"', '["7"]', '[7]', '1e999'],
    integer: ['1.5', '"1"'],
    string: ['null', '7', 'false', '["a"]'],
    boolean: ['null', '0', '"true"'],
    array: ['"a"', 'null']
  }
  for (const [type, texts] of Object.entries(wrong)) {
    for (const text of texts) {
      t.match((await post(`{"${type}":${text}}`)).json(), {
        statusCode: 400,
        code: 'FST_ERR_VALIDATION',
        message: `body/${type} must be ${type}`
      })
    }
  }
  t.equal(
    (await post('{"integer":-9007199254740991}')).body,
    '{"model":{"integer":-9007199254740991}}'
  )
  t.match((await post('{"integer":9007199254740993}')).json(), {
    statusCode: 400,
    message: 'body/integer must be <= 9007199254740991'
  })
  t.match((await post('{"integer":-9007199254740992}')).json(), {
    statusCode: 400,
    message: 'body/integer must be >= -9007199254740991'
  })
  t.throws(() => parser(Type.Integer({ maximum: 1e20 }))(2 ** 60), {
    message: /must be <= 9007199254740991/
  })
})

t.test('an undeclared field is dropped, refused or kept, as its object says', async (t) => {
  const fields = { a: Type.Integer() }
  const { post } = await echo(
    t,
    Type.Partial(
      Type.Object({
        plain: Type.Array(Type.Object(fields)),
        closed: Type.Object(fields, { additionalProperties: false }),
        open: Type.Object(fields, { additionalProperties: true }),
        typed: Type.Object(fields, { additionalProperties: Type.Object(fields) }),
        patterned: Type.Record(Type.Integer(), Type.Object(fields))
      })
    )
  )
  const sent = { a: 1, extra: { a: 2, b: 3 } }
  t.strictSame(
    (
      await post({
        isAdmin: true,
        plain: [sent],
        open: sent,
        typed: sent,
        patterned: { 1: sent, x: sent }
      })
    ).json().model,
    { plain: [{ a: 1 }], open: sent, typed: { a: 1, extra: { a: 2 } }, patterned: { 1: { a: 1 } } }
  )
  t.match((await post({ closed: sent })).json(), {
    statusCode: 400,
    message: 'body/closed must NOT have additional properties: extra'
  })
})

t.test('a field named like a member of Object.prototype is a field like any other', async (t) => {
  for (const name of ['__proto__', 'constructor', 'toString']) {
    const sent = (value) => ({ [name]: value })
    const required = parser(Type.Object({ [name]: Type.Any() }, { additionalProperties: false }))
    const optional = parser(Type.Object({ [name]: Type.Optional(Type.String()) }))
    t.throws(() => required({}), {
      message: `must have required property '${name}'`,
      validation: [{ keyword: 'required', params: { missingProperty: name } }]
    })
    t.strictSame(Object.entries(required(sent({ isAdmin: true }))), [[name, { isAdmin: true }]])
    t.strictSame(Object.keys(optional({})), [])
    t.throws(() => optional(sent(1)), { message: `/${name} must be string` })
    t.strictSame(
      Object.entries(parser(Type.Object({ [name]: Type.String({ default: 'a' }) }))({})),
      [[name, 'a']]
    )
    t.strictSame(
      Object.entries(parser(Type.Record(Type.String(), Type.Any()))(sent({ isAdmin: true }))),
      [[name, { isAdmin: true }]]
    )
  }
})

t.test('a refusal names its cause', async (t) => {
  const { post } = await echo(
    t,
    Type.Object(
      { name: Type.Optional(Type.String({ pattern: '^[a-z]+$' })) },
      { propertyNames: { pattern: '^[a-z]+$' } }
    )
  )
  t.match((await post({ name: 'a\0' })).json(), {
    statusCode: 400,
    message: 'body/name must not contain a NUL character'
  })
  t.match((await post({ name: 'A\0' })).json(), {
    statusCode: 400,
    message: 'body/name must match pattern'
  })
  t.match((await post({ toString: 1 })).json(), {
    statusCode: 400,
    message: 'property name must be valid'
  })
})

t.test(
  "a failure looks like one of Fastify's own, in the field names of the client's version",
  async (t) => {
    const api = defineApi({ versions: ['v1', 'v2'] })
    const v1 = Type.Object({ title: Type.String({ minLength: 1 }) })
    const Draft = api
      .input('Draft')
      .version('v2', { schema: Type.Object({ name: Type.String() }) })
      .version('v1', { schema: v1, migrate: ({ title }) => ({ name: title }) })
    const app = await createApp(t, { api })
    const errorHandler = (
      { statusCode, code, message, validation, validationContext },
      _,
      reply
    ) => {
      reply.send({ statusCode, code, message, validation, validationContext })
    }
    app.post('/plain', { schema: { body: v1 }, errorHandler }, async () => '')
    app.post('/handled', { schema: { body: Draft }, errorHandler }, async () => '')
    app.post(
      '/attached',
      { schema: { body: Draft }, attachValidation: true },
      async (request) => request.validationError.message
    )
    app.post(
      '/formatted',
      {
        schema: { body: Draft },
        schemaErrorFormatter: ([issue], part) =>
          new Error(`${part} ${issue.params.missingProperty}?`)
      },
      async () => ''
    )
    const post = (url, payload = {}) => app.inject({ method: 'POST', url, payload })

    for (const payload of [{}, { title: '' }]) {
      const error = (await post('/v1/handled', payload)).json()
      t.match(error, { statusCode: 400, code: 'FST_ERR_VALIDATION', message: 'title' })
      t.strictSame(error, (await post('/plain', payload)).json())
    }
    t.equal((await post('/v2/attached')).body, "body must have required property 'name'")
    t.match((await post('/v1/formatted')).json(), { statusCode: 400, message: 'body title?' })
  }
)

t.test('a model may be any value, falsy ones too', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const Value = api
    .input('Value')
    .version('v1', { schema: Type.Object({ value: Type.Any() }), map: ({ value }) => value })
  const app = await createApp(t, { api })
  app.post('/value', { schema: { body: Value } }, async (request) => [request.body])
  for (const value of [0, '', false, null]) {
    t.strictSame(
      (await app.inject({ method: 'POST', url: '/v1/value', payload: { value } })).json(),
      [value]
    )
  }
})
