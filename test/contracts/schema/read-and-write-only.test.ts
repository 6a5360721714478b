import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'
import { warningsOf } from '../../support/warnings.js'
import { parser, renderer } from '../support.js'
import { accepts, CHECKS, object, TEXT } from './support.js'

t.test('a writeOnly field is never sent', async (t) => {
  const secret = { type: 'string', writeOnly: true }
  const schemas = [{ $id: 'Secret', ...secret }]
  const user = (password, keywords = {}) =>
    object({ name: TEXT, password }, { required: ['name', 'password'], ...keywords })
  const forms = [
    user(secret),
    user({ ...secret, default: 'changeme' }),
    user({ $ref: 'Secret' }),
    user({ anyOf: [secret, { type: 'null' }] }),
    user(secret, { additionalProperties: true }),
    user(TEXT, { patternProperties: { '^pass': secret } }),
    { allOf: [user(TEXT), { properties: { password: { writeOnly: true } } }] },
    { anyOf: [user(secret), { type: 'object', additionalProperties: true }] },
    object({ name: TEXT }, { additionalProperties: secret }),
    { type: 'object', patternProperties: { '^': TEXT, '^pass': secret } },
    object(
      { name: TEXT },
      { if: { required: ['name'] }, then: { properties: { password: secret } } }
    )
  ]
  for (const schema of forms) {
    for (const replyCheck of CHECKS) {
      const render = renderer(Type.Array(schema), { schemas, replyCheck })
      t.strictSame(render([{ name: 'a', password: 'x' }, { name: 'b' }]), [
        { name: 'a' },
        { name: 'b' }
      ])
    }
  }
  t.strictSame(parser(user(secret))({ name: 'a', password: 'x' }), { name: 'a', password: 'x' })
})

t.test('a wider branch does not send a writeOnly field, at any depth', async (t) => {
  const login = object({ password: { ...TEXT, writeOnly: true } })
  const value = { logins: [{ name: 'a', password: 'x' }] }
  for (const wider of [{}, { type: 'object', additionalProperties: true }]) {
    const render = renderer({ anyOf: [object({ logins: { type: 'array', items: login } }), wider] })
    t.strictSame(render(value), { logins: [{ name: 'a' }] })
  }
})

t.test('an input may leave out a required readOnly field', async (t) => {
  const id = { type: 'integer', readOnly: true }
  const schemas = [
    { $id: 'Id', ...id },
    object({ id: {}, name: TEXT }, { $id: 'Row', required: ['id', 'name'] })
  ]
  for (const schema of [
    object({ id, name: TEXT }, { required: ['id', 'name'] }),
    object({ id: { $ref: 'Id' }, name: TEXT }, { required: ['id', 'name'] }),
    object({ id: { $ref: 'Id', nullable: true }, name: TEXT }, { required: ['id', 'name'] }),
    { allOf: [{ $ref: 'Row' }, { properties: { id } }] }
  ]) {
    const parse = parser(schema, { schemas })
    t.strictSame([{ name: 'a' }, { id: 1, name: 'a' }].map(parse), [
      { name: 'a' },
      { id: 1, name: 'a' }
    ])
    t.notOk(accepts(parse, { id: 'x', name: 'a' }) || accepts(parse, { id: 1 }))
    t.notOk(accepts(renderer(schema, { schemas }), { name: 'a' }), 'a reply must have it')
  }
})

t.test('a oneOf is not made ambiguous by a field that may be left out', async (t) => {
  const parse = parser(
    object(
      { id: { readOnly: true }, name: TEXT },
      { oneOf: [{ required: ['id'] }, { required: ['name'] }] }
    )
  )
  t.strictSame(parse({ name: 'a' }), { name: 'a' })
  t.notOk(accepts(parse, { id: 1, name: 'a' }))
})

t.test('a writeOnly that a condition cannot apply gets a warning at boot', async (t) => {
  const plain = { type: 'string' }
  const secret = { type: 'string', writeOnly: true }
  const holding = (properties) => ({ type: 'object', properties })
  const when = (schema, then) => ({ ...schema, if: { type: schema.type }, then })
  const Card = { $id: 'Card', ...holding({ pin: secret }) }
  const schemas = {
    Nested: when(holding({ card: holding({ pin: plain }) }), holding({ card: Card })),
    Items: when({ type: 'array', items: holding({ pin: plain }) }, { items: Card }),
    Extras: when(
      { type: 'object', additionalProperties: plain },
      { patternProperties: { '^pin': secret } }
    ),
    OwnField: when(holding({ pin: plain }), holding({ pin: secret })),
    OnlyInCondition: when(holding({}), holding({ card: Card })),
    MarkedInBoth: when(holding({ card: Card }), holding({ card: Card }))
  }

  const api = defineApi({ versions: ['v1', 'v2'] })
  const app = await createApp(t, { api })
  for (const [name, schema] of Object.entries(schemas)) {
    const output = api.output(name).version('v1', { schema })
    app.get(`/${name}`, { schema: { response: { 200: output } } }, () => ({}))
  }
  const warnings = await warningsOf(() => app.ready())
  t.strictSame(
    warnings.map(({ code, message }) => [
      code,
      /Nested|Items|Extras|Own|Only|Both/.exec(message)[0]
    ]),
    ['Nested', 'Items', 'Extras'].map((name) => ['LNK_IGNORED_WRITE_ONLY', name])
  )
})
