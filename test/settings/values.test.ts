import { execFileSync } from 'node:child_process'
import { Type } from '@sinclair/typebox'
import fc from 'fast-check'
import t from 'tap'
import { defineApi } from '../../index.js'
import { defineSettings, setting } from '../../lib/settings/index.js'

const shape = {
  theme: setting.oneOf(['light', 'dark'], { default: 'light', path: 'display.theme' }),
  size: setting.integer({ default: 25, fromString: true, path: 'display.size' }),
  nickname: setting.string({ default: 'guest', nullable: true }),
  layout: setting.json({ default: { columns: 2 } }),
  formats: setting.array({ of: ['mp3', 'aac'], default: ['mp3'] })
}
const Prefs = defineSettings('Prefs', shape, {
  derived: { isDark: (values) => values.theme === 'dark' }
})
const DEFAULTS = {
  theme: 'light',
  size: 25,
  nickname: 'guest',
  layout: { columns: 2 },
  formats: ['mp3']
}

function thrownBy(action) {
  try {
    action()
  } catch (error) {
    return error
  }
}

t.test('reading lays stored values over the defaults', async (t) => {
  const settings = Prefs.of({ settings: { theme: 'dark', nickname: null } })
  t.strictSame(settings.all(), { ...DEFAULTS, theme: 'dark', nickname: null })
  t.equal(settings.get('size'), 25)
  t.equal(settings.get('isDark'), true)
  t.equal(settings.fill({ theme: 'light' }).values.isDark, false)
  t.doesNotThrow(() => settings.fill(settings.all()), 'derived values stay out of a copy')
  for (const name of ['colour', 'toString']) {
    t.throws(() => settings.get(name), {
      code: 'LNK_UNKNOWN_SETTING',
      message: /Its settings are theme, size/
    })
  }
})

t.test('defaults are not written, so a new default reaches whoever never chose', async (t) => {
  const model = { prefs: Prefs.toColumn({ size: '25' }) }
  Prefs.of(model, 'prefs').fill({ nickname: 'a' })
  t.strictSame(model, { prefs: '{"size":25,"nickname":"a"}' })
  const Later = defineSettings('Prefs', {
    theme: setting.string({ default: 'dark' }),
    size: setting.integer({ default: 50 })
  })
  t.strictSame(Later.of(model, 'prefs').all(), { theme: 'dark', size: 25 })
  t.equal(Prefs.toColumn(), '{}')
  t.throws(() => Prefs.toColumn({ size: 'x' }), { code: 'LNK_INVALID_SETTINGS' })
})

t.test('fill, update and reset merge into what is stored', async (t) => {
  const model = { settings: null }
  const settings = Prefs.of(model)
  settings.fill({ theme: undefined })
  settings.reset('theme')
  t.equal(model.settings, null, 'a write of nothing changes nothing')

  settings.fill({ theme: 'dark', layout: { a: 1, b: { c: 1 } } })
  settings.update({ display: { size: '7' }, layout: { b: { d: null } }, nickname: null })
  t.strictSame(model.settings, {
    theme: 'dark',
    layout: { b: { d: null } },
    size: 7,
    nickname: null
  })
  t.strictSame(settings.reset('layout', 'nickname'), {
    values: { ...DEFAULTS, theme: 'dark', size: 7 },
    invalid: [],
    skipped: []
  })
  t.throws(() => settings.reset('theme', 'colour'), { code: 'LNK_UNKNOWN_SETTING' })
  t.strictSame(model.settings, { theme: 'dark', size: 7 })
})

t.test('what is stored shares nothing with what was given or read', async (t) => {
  const model = { settings: Object.freeze({ size: 1 }) }
  const layout = { list: [1] }
  Prefs.of(model).fill({ layout }).values.layout.list.push(2)
  Prefs.of(model).get('layout').list.push(3)
  layout.list.push(4)
  t.strictSame(model.settings, { size: 1, layout: { list: [1] } })
})

t.test('an invalid or unknown value refuses the whole write, and each is named', async (t) => {
  const model = { settings: { size: 1 } }
  const payload = {
    display: { theme: 'pink', size: 9, zoom: 2 },
    theme: 'dark',
    formats: ['mp3', 'wav'],
    nickname: 'a'
  }
  const problems = [
    { path: 'display.theme', message: 'must be equal to one of the allowed values: light, dark' },
    { path: 'display.zoom', message: 'is not a setting' },
    { path: 'theme', message: 'is not a setting' },
    { path: 'formats.1', message: 'must be equal to one of the allowed values: mp3, aac' }
  ]
  const error = thrownBy(() => Prefs.of(model).update(payload))
  t.match(error, {
    code: 'LNK_INVALID_SETTINGS',
    statusCode: 400,
    message: /display\.theme must.*display\.zoom is.*, theme is.*formats\.1 must/
  })
  t.strictSame(error.problems, problems)
  t.throws(() => Prefs.of(model).fill({ display: { theme: 'dark' }, isDark: true }), {
    problems: [{ path: 'display' }, { path: 'isDark' }]
  })
  t.throws(() => Prefs.of(model).update({ display: null }), {
    problems: [{ path: 'display', message: 'must be object' }]
  })
  t.throws(() => Prefs.of(model).fill({}, { skip: true }), { code: 'LNK_INVALID_OPTIONS' })
  for (const whole of [null, undefined, [], 'a', new Map()]) {
    t.throws(() => Prefs.of(model).update(whole, { skipInvalid: true }), {
      message: /the settings must be object/
    })
  }
  t.strictSame(model.settings, { size: 1 })

  t.strictSame(Prefs.of(model).update(payload, { skipInvalid: true }).skipped, problems)
  t.strictSame(model.settings, { size: 9, nickname: 'a' })
})

t.test(
  'a stored value that is no longer valid reads as the default, is reported, and stays until it is written',
  async (t) => {
    const model = { settings: '{"theme":"sepia","size":9007199254740993,"layout":"{oops"}' }
    const { values, invalid } = Prefs.of(model).fill({ nickname: 'a' })
    t.strictSame(values, { ...DEFAULTS, nickname: 'a' })
    t.strictSame(
      invalid.map(({ path }) => path),
      ['theme', 'size', 'layout']
    )
    t.strictSame(
      Prefs.of(model)
        .fill({ theme: 'dark', layout: [] })
        .invalid.map(({ path }) => path),
      ['size']
    )
    t.equal(model.settings, '{"theme":"dark","size":9007199254740993,"layout":[],"nickname":"a"}')
  }
)

t.test('unknown keys are kept exactly', async (t) => {
  const model = {
    settings:
      ' { "id" : 12345678901234567890 ,\n"a\\",:{": {"x": [1.0, 1e999, "}\\\\"]}, "size":1, "s\\u0069ze":2 } '
  }
  Prefs.of(model).fill({ size: 3 })
  t.equal(
    model.settings,
    '{"id":12345678901234567890,"a\\",:{":{"x": [1.0, 1e999, "}\\\\"]},"size":3}'
  )

  const other = { settings: { id: 1n, at: new Date(0) } }
  Prefs.of(other).fill({ size: 3 })
  t.strictSame(other.settings, { id: 1n, at: new Date(0), size: 3 })

  fc.assert(
    fc.property(
      fc.dictionary(fc.string({ unit: fc.constantFrom(...'"\\{}[]:, a\n') }), fc.jsonValue()),
      fc.nat(2),
      (stored, indent) => {
        const model = { settings: JSON.stringify(stored, null, indent) }
        Prefs.of(model).fill({ size: 3 })
        return JSON.stringify(JSON.parse(model.settings)) === JSON.stringify({ ...stored, size: 3 })
      }
    ),
    { seed: 4, numRuns: 500 }
  )
})

t.test('a column that is not a JSON object is an error, and is not overwritten', async (t) => {
  for (const content of [
    '',
    'a:1:{s:5:"theme";}',
    '{"theme":',
    '5',
    '"text"',
    '[1]',
    [1],
    5,
    false,
    Buffer.from('{}')
  ]) {
    const model = { settings: content }
    for (const use of [
      (s) => s.all(),
      (s) => s.fill({ size: 1 }, { skipInvalid: true }),
      (s) => s.reset('size')
    ]) {
      t.throws(() => use(Prefs.of(model)), {
        code: 'LNK_UNREADABLE_SETTINGS',
        message: /Prefs cannot be read, because the property "settings"/
      })
    }
    t.equal(model.settings, content)
  }
})

t.test('what PHP wrote opens', async (t) => {
  for (const settings of ['[]', [], 'null']) {
    t.strictSame(Prefs.of({ settings }).read(), { values: DEFAULTS, invalid: [] })
  }
  const model = { settings: '[]' }
  Prefs.of(model).fill({ size: 1 })
  t.equal(model.settings, '{"size":1}')
  const settings = String.raw`{"nickname":"Zo\u00eb\/1","layout":"{\"url\":\"a\\\/b\",\"rows\":[]}","formats":["aac"]}`
  t.strictSame(Prefs.of({ settings }).read(), {
    values: { ...DEFAULTS, nickname: 'Zoë/1', layout: { url: 'a/b', rows: [] }, formats: ['aac'] },
    invalid: []
  })
})

t.test('keys such as __proto__, and names with dots or quotes, are harmless', async (t) => {
  const names = [
    '__proto__',
    'constructor',
    'toString',
    'toJSON',
    'a.b',
    'it\'s "x"',
    '$[0]',
    'a/~b'
  ]
  const Odd = defineSettings(
    'Odd',
    Object.fromEntries(names.map((name) => [name, setting.json({ default: [] })]))
  )
  for (const model of [{}, { settings: '{}' }]) {
    for (const name of names) {
      t.strictSame(Odd.of(model).get(name), [])
      Odd.of(model).update(JSON.parse(`{${JSON.stringify(name)}:{"__proto__":{"polluted":true}}}`))
      t.equal(JSON.stringify(Odd.of(model).get(name)), '{"__proto__":{"polluted":true}}')
    }
    t.strictSame(Object.keys(Odd.of(model).all()), names)
    Odd.of(model).reset(...names)
    t.strictSame(model.settings, typeof model.settings === 'string' ? '{}' : {})
  }
  t.throws(
    () => Prefs.of({}).update(JSON.parse('{"__proto__":{"size":1},"display":{"constructor":1}}')),
    { problems: [{ path: '__proto__' }, { path: 'display.constructor' }] }
  )
  t.equal(Prefs.of({ settings: '{"__proto__":{"size":1}}' }).get('size'), 25)
  t.equal({}.polluted, undefined)
})

t.test('a write past the size limit is refused', async (t) => {
  const Small = defineSettings('Small', shape, { maxBytes: 25 })
  const tooLarge = { code: 'LNK_SETTINGS_TOO_LARGE', statusCode: 413, message: /25 bytes/ }
  for (const model of [{}, { settings: '{}' }]) {
    t.doesNotThrow(() => Small.of(model).fill({ nickname: 'é'.repeat(5) }))
    t.throws(() => Small.of(model).fill({ nickname: `${'é'.repeat(5)}e` }), tooLarge)
    t.throws(
      () => Small.of(model).fill({ size: 1 }, { skipInvalid: true }),
      tooLarge,
      'what is stored counts'
    )
    t.strictSame(Small.of(model).all(), { ...DEFAULTS, nickname: 'ééééé' })
  }
  t.equal(
    Small.of({ settings: { other: 'x'.repeat(99), size: 100 } }).fill({ size: 1 }).values.size,
    1,
    'a column that is too large may shrink'
  )
  t.throws(() => Prefs.toColumn({ nickname: 'x'.repeat(65_535) }), { message: /65535 bytes/ })
  t.throws(() => Small.of({}).update({ ['x'.repeat(99)]: 1 }), tooLarge)

  let visited = 0
  const layout = Array.from({ length: 10_000 }, () => ({ toJSON: () => ++visited }))
  t.throws(() => Small.of({}).fill({ layout }), tooLarge)
  t.ok(visited <= 25, 'without looking at the rest')
})

t.test('any payload is saved so that it reads back valid, or refused with a 400', async (t) => {
  const value = fc.oneof(
    fc.jsonValue(),
    fc.anything({ withBigInt: true, withDate: true, withMap: true }),
    fc.constantFrom('dark', '7', ['aac'])
  )
  const record = (fields) => fc.record(fields, { requiredKeys: [] })
  const payloads = record({
    display: fc.oneof(value, record({ theme: value, size: value })),
    nickname: value,
    layout: value,
    formats: value
  })
  const outcomes = new Set()
  fc.assert(
    fc.property(payloads, fc.boolean(), (payload, skipInvalid) => {
      const model = { settings: '{}' }
      const error = thrownBy(() => Prefs.of(model).update(payload, { skipInvalid }))
      outcomes.add(error?.code)
      return error === undefined
        ? Prefs.of(model).read().invalid.length === 0
        : !skipInvalid && model.settings === '{}'
    }),
    { seed: 4, numRuns: 1000 }
  )
  t.strictSame([...outcomes].sort(), ['LNK_INVALID_SETTINGS', undefined])
})

t.test('a mistake in a definition fails at once', async (t) => {
  const api = defineApi({ versions: ['v1', 'v2'] })
  const flag = setting.boolean({ default: true })
  const twoKeys = setting.custom({
    default: 1,
    isValid: Boolean,
    keys: ['a', 'b'],
    toStored: Object,
    fromStored: Number
  })
  for (const [settings, options, message] of [
    [undefined, {}, /needs an object of settings/],
    [{ a: true }, {}, /"a" is not a setting/],
    [{ '': flag }, {}, /name of a setting must not be empty/],
    [{ a: flag, c: twoKeys }, {}, /"a" and "c" both store the key "a"/],
    [
      { a: setting.json({ default: {}, schema: Type.Array(api.input('Inner')) }) },
      { api },
      /cannot hold Inner/
    ],
    [
      { a: setting.custom({ default: new Set(), isValid: Boolean }) },
      { api },
      /Test.a: its default cannot be sent as JSON/
    ],
    [shape, { maxbytes: 1 }, /no option "maxbytes"/],
    [shape, { maxBytes: 0 }, /maxBytes must be/],
    [shape, { derived: { theme: () => 1 } }, /both a setting and a derived value/],
    [shape, { derived: { a: 1 } }, /must be a function/],
    [shape, { paths: { v1: {} } }, /paths needs the api option/],
    [shape, { api, paths: { v3: {} } }, /names the version "v3"/],
    [shape, { api, paths: { v2: 'a' } }, /paths.v2 must be an object/],
    [shape, { api, paths: { v2: { colour: 'a' } } }, /no setting "colour"/],
    [
      shape,
      { api, paths: { v2: { theme: 'a..b' } } },
      /in version v2: the path of "theme" must be/
    ],
    [shape, { api, paths: { v2: { nickname: 'display' } } }, /"nickname" overlaps that of "theme"/],
    [
      shape,
      { api, paths: { v2: { layout: 'nickname.layout' } } },
      /"layout" overlaps that of "nickname"/
    ]
  ]) {
    t.throws(() => defineSettings('Test', settings, options), { code: /^LNK_/, message })
  }
  t.throws(() => Prefs.input, { message: /input needs the api option/ })
  t.throws(() => Prefs.of({}).update({}, { version: 'v1' }), {
    message: /a version needs the api option/
  })
})

t.test('the values work where Kysely and Fastify are not installed', async (t) => {
  const hooks =
    'export function resolve (name, context, next) { if (/^(kysely|fastify$)/.test(name)) throw new Error("not installed"); return next(name, context) }'
  const script = `
    import { register } from 'node:module'
    register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hooks)}`)})
    const { defineSettings, setting } = await import(${JSON.stringify(new URL('../../lib/settings/index.ts', import.meta.url))})
    console.log(defineSettings('A', { a: setting.float({ default: 1 }) }).toColumn({ a: 2 }), await import('kysely').catch((error) => error.message))`
  t.equal(
    execFileSync(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script], {
      encoding: 'utf8'
    }),
    '{"a":2} not installed\n'
  )
})
