import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { defineSettings, setting } from '../../../lib/settings/index.js'
import { createApp } from '../../support/app.js'
import { parser, renderer } from '../support.js'
import { warningsOf } from '../../support/warnings.js'

const schemas = [
  Type.String({ $id: 'Currency', default: 'USD' }),
  Type.Object({ currency: Type.String() }, { $id: 'Priced' }),
  Type.Integer({ $id: 'Broken', default: 'none' }),
  { $id: 'Node', type: 'object', default: {}, properties: { next: { $ref: 'Node' } } }
]
const Currency = Type.Ref('Currency')
const defaulted = Type.Object({ currency: Type.Optional(Type.String({ default: 'USD' })) })

t.test(
  'a default is applied from behind a reference, and from the other half of an intersection',
  async (t) => {
    const halves = [
      [Type.Object({ currency: Type.String() }), defaulted],
      [Type.Ref('Priced'), defaulted]
    ]
    const forms = [
      Type.Object({ currency: Currency }),
      Type.Object({ currency: Type.Optional(Currency) }),
      Type.Object({ currency: { allOf: [Currency] } }),
      ...halves.flatMap((allOf) => [{ allOf }, { allOf: allOf.toReversed() }])
    ]
    for (const schema of forms.flatMap((form) => [
      form,
      Type.Union([form, Type.Null()]),
      Type.Union([Type.Object({ other: Type.Null() }), form])
    ])) {
      for (const convert of [parser(schema, { schemas }), renderer(schema, { schemas })]) {
        t.strictSame(
          [convert({}), convert({ currency: 'EUR' })],
          [{ currency: 'USD' }, { currency: 'EUR' }]
        )
        t.throws(() => convert({ currency: 1 }))
      }
    }
  }
)

t.test("a field's own default comes before that of its reference", async (t) => {
  t.strictSame(
    parser(Type.Object({ currency: Type.Ref('Currency', { default: 'EUR' }) }), { schemas })({}),
    { currency: 'EUR' }
  )
})

t.test('a shared schema still requires a field where nothing gives it a default', async (t) => {
  const parse = parser(
    Type.Object({ a: { allOf: [Type.Ref('Priced'), defaulted] }, b: Type.Ref('Priced') }),
    { schemas }
  )
  t.throws(() => parse({ a: {}, b: {} }), { message: "/b must have required property 'currency'" })
})

t.test('a default behind a reference must fit its schema', async (t) => {
  t.throws(() => parser(Type.Object({ size: Type.Ref('Broken') }), { schemas })({}), {
    code: 'LNK_UNSUPPORTED_SCHEMA',
    message: /the default of "size" must be integer/
  })
})

t.test('the default of a recursive schema is not filled into itself', async (t) => {
  t.strictSame(parser(Type.Ref('Node'), { schemas })({ next: {} }), { next: {} })
})

t.test('a condition can give a default to a field that is declared outside it', async (t) => {
  const schema = {
    properties: { paid: Type.Boolean(), currency: Type.String() },
    if: { required: ['paid'] },
    then: Type.Object({ currency: Currency })
  }
  for (const form of [schema, Type.Union([schema, Type.Object({ other: Type.Null() })])]) {
    const parse = parser(form, { schemas })
    t.strictSame([{}, { paid: true }, { paid: true, currency: 'EUR' }].map(parse), [
      {},
      { paid: true, currency: 'USD' },
      { paid: true, currency: 'EUR' }
    ])
  }
})

t.test('a PATCH of settings is not warned of the defaults within one setting', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const schema = Type.Object({ size: Type.Optional(Type.Integer({ default: 3 })) })
  const Settings = defineSettings(
    'Settings',
    { grid: setting.json({ schema, default: {} }) },
    { api }
  )
  const app = await createApp(t, { api })
  const warnings = await warningsOf(async () => {
    app.patch('/settings', { schema: { body: Settings.input } }, async () => 'saved')
    app.patch('/grid', { version: true, schema: { body: schema } }, async () => 'saved')
    await app.ready()
  })
  t.match(warnings, { length: 1, 0: { message: /PATCH \/grid/ } })
})
