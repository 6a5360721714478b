import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'
import { parser, renderer } from '../support.js'

const CHECKS = ['types', 'full', 'off']
const when = (role) => ({ properties: { role: { const: role } } })
const staff = (keywords) => ({ type: 'object', properties: { role: Type.String() }, ...keywords })
const PAID = { properties: { salary: Type.Integer() } }

t.test('a reply holds the fields of a condition only where it is met', async (t) => {
  const schema = staff({
    if: when('admin'),
    then: PAID,
    else: { if: when('guest'), then: { properties: { host: Type.String() } } }
  })
  for (const replyCheck of CHECKS) {
    const render = renderer(schema, { replyCheck })
    t.strictSame(render({ role: 'admin', salary: 100, host: 'a' }), { role: 'admin', salary: 100 })
    t.strictSame(render({ role: 'guest', salary: 100, host: 'a' }), { role: 'guest', host: 'a' })
    t.strictSame(render({ role: 'other', salary: null, host: 'a' }), { role: 'other' })
  }
  t.throws(() => renderer(schema)({ role: 'admin', salary: '100' }), {
    message: 'reply/salary must be integer, but is a string'
  })
})

t.test('a field that several conditions declare is written by one that is met', async (t) => {
  const about = (role, schema) => ({ if: when(role), then: { properties: { about: schema } } })
  const render = renderer(
    staff({
      required: ['about'],
      allOf: [
        about('admin', Type.Object({ salary: Type.Integer() })),
        about('guest', Type.Object({ n: Type.Integer() })),
        about('guest', { minProperties: 1 })
      ]
    })
  )
  t.strictSame(render({ role: 'guest', about: { n: 1, salary: 100 } }), {
    role: 'guest',
    about: { n: 1 }
  })
  t.strictSame(render({ role: 'admin', about: { n: 1, salary: 100 } }), {
    role: 'admin',
    about: { salary: 100 }
  })
  t.throws(() => render({ role: 'admin' }), { message: 'reply/about is required' })
})

t.test('a dependency is a condition, and an allowed extra needs none', async (t) => {
  const render = renderer(staff({ dependencies: { role: PAID } }))
  t.strictSame(
    [render({ role: 'a', salary: 1 }), render({ salary: 1 })],
    [{ role: 'a', salary: 1 }, {}]
  )
  t.strictSame(
    renderer(staff({ additionalProperties: true, if: when('admin'), then: PAID }))({
      role: 'guest',
      salary: 'none'
    }),
    { role: 'guest', salary: 'none' }
  )
})

t.test('a condition tests the wire value, and each map runs once', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  let calls = 0
  const Role = api.output('Role').version('v1', {
    schema: Type.String(),
    map: (level) => {
      calls++
      return level > 1 ? 'admin' : 'guest'
    }
  })
  const Staff = api.output('Staff').version('v1', {
    schema: Type.Array({ properties: { role: Role }, if: when('admin'), then: PAID })
  })
  t.strictSame(
    Staff.render('v1', [
      { role: 1, salary: 1 },
      { role: 2, salary: 2 }
    ]),
    [{ role: 'guest' }, { role: 'admin', salary: 2 }]
  )
  t.equal(calls, 2)
})

t.test('a condition on a field that the reply does not hold fails at boot', async (t) => {
  const schemas = [
    { type: 'object', if: when('admin'), then: PAID },
    { type: 'object', if: { not: { required: ['role'] } }, then: PAID },
    {
      properties: { users: Type.Array(Type.Object({})) },
      if: { properties: { users: { contains: when('admin') } } },
      then: PAID
    },
    { type: 'object', if: when('admin'), then: { properties: { role: Type.String() } } }
  ]
  for (const schema of schemas) {
    const app = await createApp(t, { api: defineApi({ versions: ['v1'] }) })
    app.get('/staff', { version: true, schema: { response: { 200: schema } } }, async () => ({}))
    await t.rejects(app.ready(), {
      code: 'LNK_UNSUPPORTED_SCHEMA',
      message: /a condition tests "role".*Declare it/
    })
  }
})

t.test('branches that differ by a constraint are told by validation', async (t) => {
  const admin = Type.Object(
    { role: Type.String({ pattern: '^admin-' }), salary: Type.Integer() },
    { $id: 'Admin' }
  )
  for (const replyCheck of CHECKS) {
    const render = renderer(Type.Union([admin, Type.Object({ role: Type.String() })]), {
      replyCheck
    })
    t.strictSame(render({ role: 'guest', salary: 100 }), { role: 'guest' })
    t.strictSame(render({ role: 'admin-1', salary: 100 }), { role: 'admin-1', salary: 100 })
  }
  const render = renderer(
    Type.Union([admin, Type.Object({ role: Type.String(), team: Type.String() })])
  )
  t.throws(
    () => render({ role: 'guest', team: null, salary: 100 }),
    { message: /must be a branch of its union/ },
    'a broken value does not fall into the other branch'
  )
})

t.test('a literal tells branches apart in its JSON form too', async (t) => {
  const render = renderer(
    Type.Union([
      Type.Object({ level: Type.Literal(9), salary: Type.Integer() }),
      Type.Object({ level: Type.Integer() })
    ])
  )
  for (const level of [1n, { toJSON: () => 1 }]) {
    t.strictSame(render({ level, salary: 100 }), { level: 1 })
  }
  t.strictSame(render({ level: 9n, salary: 100 }), { level: 9, salary: 100 })
})

t.test('branches that types or a tag tell apart are not validated', async (t) => {
  const ajv = (ajv) => ajv.addFormat('watched', () => t.fail('validated'))
  const name = Type.String({ format: 'watched' })
  const tagged = (kind) => Type.Object({ kind: Type.Literal(kind), name })
  t.strictSame(
    renderer(Type.Union([tagged('a'), tagged('b')]), { ajv })({ kind: 'b', name: 'x' }),
    { kind: 'b', name: 'x' }
  )
  t.strictSame(
    renderer(Type.Union([Type.Object({ name }), Type.Object({ error: Type.String() })]), { ajv })({
      name: 'x'
    }),
    { name: 'x' }
  )
})

t.test('a default does not make its branch win', async (t) => {
  const failure = Type.Object({ error: Type.String({ default: 'Something went wrong' }) })
  const found = Type.Object({ id: Type.Optional(Type.Integer()) })
  for (const replyCheck of CHECKS) {
    for (const branches of [
      [found, failure],
      [failure, found]
    ]) {
      const render = renderer(Type.Union(branches), { replyCheck })
      for (const value of [{ id: 7 }, { error: 'no' }, {}]) t.strictSame(render(value), value)
      t.strictSame(
        renderer(Type.Union(branches.map((branch) => Type.Array(branch))), { replyCheck })([
          { id: 7 }
        ]),
        [{ id: 7 }]
      )
    }
  }
  t.strictSame(
    renderer(Type.Union([found, Type.Composite([failure, Type.Object({ code: Type.Integer() })])]))(
      { code: 1 }
    ),
    { error: 'Something went wrong', code: 1 }
  )
})

t.test('an input keeps the fields of a condition only where it is met', async (t) => {
  const schemas = [Type.String({ $id: 'Currency', default: 'USD' })]
  const pay = Type.Object({
    salary: Type.Integer({ default: 500 }),
    currency: Type.Ref('Currency')
  })
  const schema = staff({ if: when('admin'), then: pay })
  for (const form of [schema, Type.Union([schema, Type.Object({ other: Type.Null() })])]) {
    const parse = parser(form, { schemas })
    t.strictSame(parse({ role: 'guest', salary: { any: 'thing' }, currency: 'EUR' }), {
      role: 'guest'
    })
    t.strictSame(parse({ role: 'admin', salary: 1 }), { role: 'admin', salary: 1, currency: 'USD' })
    t.strictSame(parse({ role: 'admin' }), { role: 'admin', salary: 500, currency: 'USD' })
    t.throws(() => parse({ role: 'admin', salary: '1' }), { message: /salary must be integer/ })
  }
})

t.test('a condition that only a default meets lets no unchecked field through', async (t) => {
  const parse = parser({
    properties: { role: Type.String({ default: 'admin' }) },
    if: { ...when('admin'), required: ['role'] },
    then: PAID
  })
  t.strictSame(
    [parse({ salary: 'x' }), parse({ salary: 1 })],
    [{ role: 'admin' }, { role: 'admin', salary: 1 }]
  )
})
