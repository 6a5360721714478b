import Fastify from 'fastify'
import type { TypeBoxTypeProvider } from 'type-provider-typebox-6'
import Type from 'typebox'
import { defineApi } from '../../index.js'
import { defineSettings, setting, type SettingsValues } from '../../lib/settings/index.js'

type Equal<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
declare function expectTrue<Holds extends true>(): Holds

const api = defineApi({ versions: ['v1'] })
const Range = Type.Object({ from: Type.Number(), to: Type.Optional(Type.Number()) })
const Prefs = defineSettings(
  'Prefs',
  {
    layout: setting.json({ schema: Range, default: { from: 0 } }),
    ids: setting.array({ of: Type.Integer(), default: [1] }),
    range: setting.custom({
      schema: Range,
      default: { from: 0 },
      isValid: ({ from }) => from >= 0
    }),
    home: setting.custom({
      schema: Type.String(),
      default: () => new URL('https://example.com'),
      toWire: (url) => url.href,
      fromWire: (text) => new URL(text)
    }),
    names: setting.array({ of: { type: 'string' }, default: ['a'] })
  },
  { api }
)

type Values = SettingsValues<typeof Prefs>
expectTrue<Equal<Values['layout']['to'], number | undefined>>()
expectTrue<Equal<Values['range']['from'], number>>()
expectTrue<Equal<Values['ids'], number[]>>()
expectTrue<Equal<Values['home'], URL>>()
expectTrue<Equal<Values['names'], string[]>>()

// @ts-expect-error The items are integers.
Prefs.toColumn({ ids: ['1'] })

Fastify()
  .withTypeProvider<TypeBoxTypeProvider>()
  .patch(
    '/',
    { schema: { body: Type.Object({ prefs: Prefs.input }), response: { 200: Prefs.output } } },
    async (request) => {
      expectTrue<Equal<typeof request.body.prefs.ids, readonly number[] | undefined>>()
      return Prefs.of({}).fill(request.body.prefs).values
    }
  )
