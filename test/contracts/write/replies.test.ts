import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'
import { renderer } from '../support.js'

const nullable = (schema) => Type.Union([schema, Type.Null()])
const field = (schema, options = {}) => {
  const render = renderer(Type.Object({ value: schema }), options)
  return (value) => render({ value }).value
}

t.test('a value of the wrong type is refused, never converted', async (t) => {
  const cases = [
    [Type.String(), null, 'must be string, but is null'],
    [Type.String(), 7, 'must be string, but is an integer'],
    [Type.String(), Buffer.from('a'), 'must be string, but is an object'],
    [Type.String(), undefined, 'is required, but missing'],
    [Type.Number(), '7', 'must be number, but is a string'],
    [Type.Number(), NaN, 'must be number, but is NaN'],
    [nullable(Type.Number()), Infinity, 'must be number, but is Infinity'],
    [Type.Integer(), 1.9, 'must be integer, but is a fraction'],
    [Type.Integer(), 2 ** 53, 'must be an integer within ±2^53, but is an integer'],
    [Type.Integer(), 2n ** 53n + 1n, 'must be integer, but is a bigint'],
    [Type.Boolean(), 'false', 'must be boolean, but is a string'],
    [Type.Boolean(), 1, 'must be boolean, but is an integer'],
    [Type.Null(), false, 'must be null, but is a boolean'],
    [Type.Optional(Type.String()), null, 'must be string, but is null'],
    [nullable(Type.String()), [], 'must be string or null, but is an array'],
    [Type.Never(), 1, 'must be absent, but is an integer'],
    [Type.Array(Type.String()), new Set(['a']), 'must be array, but is a Set'],
    [Type.Tuple([Type.Null(), Type.Null()]), [null], 'must have 2 items'],
    [Type.Object({}), [], 'must be a plain object, but is an array'],
    [Type.Object({}), new Date(0), 'must be a plain object, but is a Date'],
    [
      Type.Partial(Type.Object({ a: Type.Null() })),
      Promise.resolve({ a: null }),
      'must be a plain object, but is a Promise'
    ],
    [
      Type.Record(Type.String(), Type.Null()),
      new Map([['a', null]]),
      'must be a plain object, but is a Map'
    ],
    [nullable(Type.String()), new Date(NaN), 'must be string or null, but is an invalid Date'],
    [Type.String({ format: 'date' }), new Date(0), 'must be string, but is a Date'],
    [nullable(Type.String({ format: 'date' })), new Date(0), 'must be string, but is a Date']
  ]
  for (const [schema, value, reason] of cases) {
    t.throws(() => field(schema)(value), {
      code: 'LNK_INVALID_REPLY',
      statusCode: 500,
      message: `Reply in version v1: reply/value ${reason}`
    })
  }
  t.throws(() => renderer(Type.Tuple([Type.Null()]))([null, 1]), {
    message: 'reply/1 must be absent'
  })
  t.throws(() => renderer(Type.Array(Type.String()))(['a', undefined]), {
    message: 'reply/1 must be string, but is undefined'
  })
})

t.test('a value is written as its JSON form where that loses nothing', async (t) => {
  const iso = '1970-01-01T00:00:00.000Z'
  const asJson = (value) => ({ toJSON: () => value, secret: 1 })
  class Row {
    get a() {
      return 1
    }
  }
  const cases = [
    [Type.String({ format: 'date-time' }), new Date(0), iso],
    [nullable(Type.String()), new Date(0), iso],
    [
      Type.Union([Type.String(), Type.Object({})]),
      new URL('https://example.com'),
      'https://example.com/'
    ],
    [Type.Any(), { at: new Date(0) }, { at: iso }],
    [Type.Integer(), 7n, 7],
    [nullable(Type.Number()), -7n, -7],
    [Type.Integer(), asJson(7), 7],
    [Type.Number(), asJson(0.5), 0.5],
    [Type.Array(Type.Integer()), asJson([7]), [7]],
    [Type.Object({ a: Type.Integer() }), asJson({ a: 1, b: 2 }), { a: 1 }],
    [Type.Object({ a: Type.Integer() }), new Row(), { a: 1 }],
    [{ type: 'array', items: [Type.Null(), Type.Null()], minItems: 1 }, [null], [null]],
    [{ enum: ['a', 1, null] }, 1, 1]
  ]
  for (const [schema, value, wire] of cases) t.strictSame(field(schema)(value), wire)
})

t.test('a map gets the model itself, not its JSON form', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const Year = api
    .output('Year')
    .version('v1', { schema: Type.Integer(), map: (date) => date.getUTCFullYear() })
  t.strictSame(
    api
      .output('Years')
      .version('v1', { schema: Type.Array(nullable(Year)) })
      .render('v1', [new Date(0), null]),
    [1970, null]
  )
})

t.test('a reply holds only declared fields, however closely it is checked', async (t) => {
  const schema = Type.Object({
    plain: Type.Object({ a: Type.Integer() }),
    closed: Type.Object({}, { additionalProperties: false }),
    open: Type.Object({}, { additionalProperties: true }),
    bare: { type: 'object' }
  })
  const value = { a: 1, secret: 2, gone: undefined }
  for (const replyCheck of ['types', 'full', 'off']) {
    t.strictSame(
      renderer(schema, { replyCheck })({
        plain: value,
        closed: value,
        open: value,
        bare: value,
        secret: 2
      }),
      { plain: { a: 1 }, closed: {}, open: { a: 1, secret: 2 }, bare: {} }
    )
  }
})

t.test('any text can be a field name, a tag, a contract name or a value', async (t) => {
  const names = [
    '__proto__',
    'constructor',
    'toJSON',
    '',
    ' ',
    '0',
    'a"b',
    "a'b",
    'a\\',
    // eslint-disable-next-line no-template-curly-in-string
    '`${x}`',
    '*/',
    '$&',
    'a\n  b',
    '\u2028',
    '\0',
    '\ud800',
    '😀',
    'a/b~c',
    '"]; throw 1; //'
  ]
  for (const name of names) {
    const api = defineApi({ versions: ['v1'] })
    const branch = (tag) =>
      Type.Object({
        [name]: Type.Literal(tag),
        rest: Type.Record(Type.String(), Type.String()),
        filled: Type.String({ default: name })
      })
    const Odd = api
      .output(`Odd${name}`)
      .version('v1', { schema: Type.Union([branch(name), branch(1)]) })
    const model = { [name]: name, rest: { [name]: name } }
    t.equal(JSON.stringify(Odd.render('v1', model)), JSON.stringify({ ...model, filled: name }))
    t.equal(
      JSON.stringify(renderer(Type.Object({ [name]: Type.Optional(Type.String()) }))({})),
      '{}'
    )
  }
  t.throws(() => renderer(Type.Object({ 'a/b~c': Type.String() }))({}), {
    message: 'reply/a~1b~0c is required'
  })
})

t.test(
  'a broken reply is a 500 whose log line names the contract, the version and the path',
  async (t) => {
    const lines = []
    const api = defineApi({ versions: ['v1', 'v2'] })
    const Product = api
      .output('Product')
      .version('v1', { schema: Type.Object({ price: Type.Number() }) })
      .version('v2', { schema: Type.Object({ price: nullable(Type.Number()) }) })
    const app = await createApp(
      t,
      { api },
      { logger: { level: 'error', stream: { write: (line) => lines.push(JSON.parse(line)) } } }
    )
    app.get(
      '/products',
      { schema: { response: { 200: Type.Object({ data: Type.Array(Product) }) } } },
      async () => ({ data: [{ price: 1, cost: 1 }, { price: null }] })
    )
    app.get(
      '/plain',
      { version: true, schema: { response: { 200: Type.Object({ name: Type.String() }) } } },
      async () => ({ name: null })
    )

    t.equal((await app.inject('/v2/products')).body, '{"data":[{"price":1},{"price":null}]}')
    for (const url of ['/v1/products', '/v2/plain']) {
      t.match((await app.inject(url)).json(), { statusCode: 500, code: 'LNK_INVALID_REPLY' })
    }
    t.strictSame(
      lines.map(({ msg }) => msg),
      [
        'Product in version v1: reply/data/1/price must be number, but is null',
        'The 200 reply schema of GET /plain in version v2: reply/name must be string, but is null'
      ]
    )
  }
)

t.test('an output can describe an error status', async (t) => {
  const api = defineApi({ versions: ['v1', 'v2'] })
  const Problem = api
    .output('Problem')
    .version('v1', {
      schema: Type.Object({ error: Type.String() }),
      map: ({ message }) => ({ error: message })
    })
    .version('v2', {
      schema: Type.Object({ detail: Type.String() }),
      map: ({ message }) => ({ detail: message })
    })
  const app = await createApp(t, { api })
  app.get('/sent', { schema: { response: { '4xx': Problem } } }, async (_, reply) =>
    reply.code(404).send({ message: 'gone' })
  )
  app.get('/thrown', { schema: { response: { 404: Problem } } }, async () => {
    throw Object.assign(new Error('gone'), { statusCode: 404 })
  })
  for (const url of ['sent', 'thrown']) {
    t.strictSame(
      [(await app.inject(`/v1/${url}`)).json(), (await app.inject(`/v2/${url}`)).json()],
      [{ error: 'gone' }, { detail: 'gone' }]
    )
  }
})

t.test('"full" checks every keyword, and names the innermost contract', async (t) => {
  const define = (replyCheck) => {
    const api = defineApi({ versions: ['v1'], replyCheck })
    const Name = api.output('Name').version('v1', { schema: Type.String({ minLength: 1 }) })
    const [User, Team] = [api.output('User'), api.output('Team')]
    User.version('v1', {
      schema: Type.Object({
        name: Name,
        age: Type.Optional(Type.Integer({ minimum: 0 })),
        role: Type.Optional(Type.Literal('admin'))
      })
    })
    const members = Type.Array(
      Type.Union([
        Type.Null(),
        Type.Object({ kind: Type.Literal('team'), is: Team }),
        Type.Object({ kind: Type.Literal('user'), is: User })
      ])
    )
    Team.version('v1', {
      schema: Type.Partial(
        Type.Object({
          mail: Type.String({ format: 'email' }),
          members,
          leads: Type.Record(Type.String(), Type.Union([Type.Null(), User]))
        })
      )
    })
    return Team
  }
  const cases = [
    [{ mail: 'x' }, 'Team in version v1: reply/mail must match format "email"'],
    [
      { members: [null, { kind: 'user', is: { name: '' } }] },
      'Name in version v1: reply/members/1/is/name must NOT have fewer than 1 characters'
    ],
    [
      { members: [{ kind: 'user', is: { name: 'a', age: -1 } }] },
      'User in version v1: reply/members/0/is/age must be >= 0'
    ],
    [
      { leads: { 'a/b': { name: 'a', role: 'root' } } },
      'User in version v1: reply/leads/a~1b/role must be equal to constant'
    ]
  ]
  for (const [model, message] of cases) {
    t.throws(() => define('full').render('v1', model), { code: 'LNK_INVALID_REPLY', message })
    t.strictSame(define('types').render('v1', model), model)
  }
})

t.test('"off" writes a wrong value as it is, but never an undescribed object', async (t) => {
  const render = renderer(
    Type.Object({
      a: Type.String(),
      b: Type.Integer(),
      c: Type.Array(Type.Null()),
      d: nullable(Type.Boolean())
    }),
    { replyCheck: 'off' }
  )
  t.strictSame(render({}), {})
  t.strictSame(render({ b: 1.9, d: 'false' }), { b: 1.9, d: 'false' })
  t.strictSame(render({ a: null, b: 2n ** 64n, c: 'x' }), {
    a: null,
    b: '18446744073709551616',
    c: 'x'
  })
  t.strictSame(render({ a: { secret: 1 }, c: [{ secret: 1 }, undefined], d: [{ secret: 1 }] }), {
    a: null,
    c: [null, null],
    d: null
  })
})
