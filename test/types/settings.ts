import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import type { Kysely } from 'kysely'
import { defineApi } from 'fastify-laniakea'
import {
  defineSettings,
  setting,
  type JsonValue,
  type SettingsPatch,
  type SettingsValues
} from 'fastify-laniakea/settings'
import { defineRepositories } from 'fastify-laniakea/sql'

type Same<A, B> = 0 extends 1 & A ? false : [A, B] extends [B, A] ? true : false
const exactly =
  <Wanted>() =>
  <Actual>(_value: Actual, ..._proof: Same<Actual, Wanted> extends true ? [] : [never]): void => {}

enum Level {
  Low,
  High
}
const Size = { Small: 's', Large: 'l' } as const
const api = defineApi({ versions: ['v1', 'v2'] })

const Prefs = defineSettings(
  'Prefs',
  {
    mail: setting.boolean({ default: false }),
    size: setting.integer({ default: 25, fromString: true }),
    volume: setting.float({ default: 1 }),
    nickname: setting.string({ default: null, nullable: true }),
    level: setting.enum(Level, { default: Level.Low }),
    shirt: setting.enum(Size, { default: 's', nullable: true }),
    theme: setting.oneOf(['light', 'dark', 0], { default: 'light' }),
    anything: setting.array({ default: [] }),
    formats: setting.array({ of: ['mp3', 'aac'], default: ['mp3'] }),
    tags: setting.array({ of: Type.String(), default: [] }),
    levels: setting.enumArray(Level, { default: [] }),
    free: setting.json({ default: {} }),
    point: setting.json({
      schema: Type.Object({ x: Type.Number() }),
      default: null,
      nullable: true
    }),
    seen: setting.json<{ at: Date }>({
      default: { at: new Date(0) },
      reviver: (key, value) => (key === 'at' ? new Date(String(value)) : value)
    }),
    even: setting.custom({
      schema: Type.Integer(),
      default: 2,
      isValid: (value) => value % 2 === 0
    }),
    range: setting.custom({
      schema: Type.Object({ from: Type.Number(), to: Type.Number() }),
      default: null,
      nullable: true,
      keys: ['from', 'to'],
      toStored: (range) => ({ from: range.from, to: range.to }),
      fromStored: (stored) => ({ from: Number(stored.from), to: Number(stored.to) })
    }),
    code: setting.custom({ default: 'a', isValid: (value) => value.length === 1 }),
    home: setting.custom({
      default: () => new URL('https://example.com'),
      schema: Type.String(),
      toWire: (url) => url.href,
      fromWire: (text) => new URL(text)
    }),
    away: setting.custom({
      default: null,
      nullable: true,
      schema: Type.String(),
      fromWire: (text) => new URL(text),
      toWire: (url) => url.href
    })
  },
  {
    api,
    paths: { v2: { theme: 'display.theme' } },
    derived: { isDark: (values) => values.theme === 'dark' }
  }
)

const settings = Prefs.of({ id: 1, prefs: null }, 'prefs')

interface Expected {
  mail: boolean
  size: number
  volume: number
  nickname: string | null
  level: Level
  shirt: 's' | 'l' | null
  theme: 'light' | 'dark' | 0
  anything: JsonValue[]
  formats: Array<'mp3' | 'aac'>
  tags: string[]
  levels: Level[]
  free: JsonValue[] | { [key: string]: JsonValue }
  point: { x: number } | null
  seen: { at: Date }
  even: number
  range: { from: number; to: number } | null
  code: string
  home: URL
  away: URL | null
}
type Values = SettingsValues<typeof Prefs>
type Differing = {
  [Name in keyof Values]: Same<Values[Name], Expected[Name]> extends true ? never : Name
}[keyof Expected]
export const differing: never = 'none' as Differing
exactly<boolean>()(settings.get('isDark'))
exactly<boolean>()(settings.all().isDark)
exactly<string | null>()(settings.fill({}).values.nickname)
exactly<number | string | undefined>()(({} as SettingsPatch<typeof Prefs>).size)

settings.fill({ size: '5', nickname: null, free: { toJSON: () => [] }, formats: ['aac'] as const })
settings.fill(settings.all())
settings.update({}, { version: 'v1' })
settings.update({}, { version: String('only known at run time') })

// @ts-expect-error: no such setting
settings.get('colour')
// @ts-expect-error: no such setting
settings.fill({ colour: 'red' })
// @ts-expect-error: a derived value cannot be reset
settings.reset('isDark')
// @ts-expect-error: not a listed value
settings.fill({ theme: 'pink' })
// @ts-expect-error: not a listed item
settings.fill({ formats: ['wav'] })
// @ts-expect-error: not nullable
settings.fill({ mail: null })
// @ts-expect-error: not from a string
settings.fill({ volume: '1' })
// @ts-expect-error: breaks the schema
settings.fill({ point: { x: '1' } })
// @ts-expect-error: no object or array
settings.fill({ free: 5 })
// @ts-expect-error: no such version
settings.update({}, { version: 'v3' })
// @ts-expect-error: no such property
Prefs.of({ id: 1 }, 'prefs')
// @ts-expect-error: wrong type
Prefs.toColumn({ mail: 1 })
// @ts-expect-error: null is a default only where it is valid
setting.string({ default: null })
// @ts-expect-error: the default is not listed
setting.oneOf(['a'], { default: 'b' })
// @ts-expect-error: the default is not listed
setting.array({ of: ['a'], default: ['b'] })
// @ts-expect-error: the default breaks the schema
setting.custom({ schema: Type.Integer(), default: 'a' })
// @ts-expect-error: no such version
defineSettings('A', { a: setting.boolean({ default: true }) }, { api, paths: { v3: {} } })
// @ts-expect-error: no such setting
defineSettings('A', { a: setting.boolean({ default: true }) }, { api, paths: { v2: { b: 'b' } } })

declare const db: Kysely<{ account: { id: number; settings: string | null } }>
const { account } = defineRepositories<{ account: { id: number; settings: string | null } }>()({
  account: { key: 'id' }
})
exactly<Promise<number>>()(Prefs.ofRow(account.using(db), 1).get('size'))
// @ts-expect-error: the repository has no database yet
Prefs.ofRow(account, 1)
// @ts-expect-error: not an id
Prefs.ofRow(account.using(db), { id: 1 })

Fastify()
  .withTypeProvider<TypeBoxTypeProvider>()
  .patch(
    '/',
    { schema: { body: Prefs.input, response: { 200: Prefs.output } } },
    async (request, reply) => {
      exactly<boolean | undefined>()(request.body.mail)
      // @ts-expect-error: a reply needs every value
      reply.send({ mail: true })
      return settings.fill(request.body).values
    }
  )

declare const withoutColumn: { id: number }
// @ts-expect-error: the row was read without its settings, which would all read as their defaults
Prefs.of(withoutColumn)
