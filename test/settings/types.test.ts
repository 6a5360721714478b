import { inspect } from 'node:util'
import { Type } from '@sinclair/typebox'
import t from 'tap'
import { defineSettings, setting } from '../../lib/settings/index.js'

enum Colour {
  Red = 'red',
  Green = 'green'
}
enum Level {
  Below = -1,
  Low = 0,
  Half = 0.5,
  High = 2
}
const Size = { Small: 's', Large: 10 }

const nested = (levels) => JSON.parse('['.repeat(levels) + ']'.repeat(levels))
const define = (value) => defineSettings('Test', { value })
const cyclic = { a: {} }
cyclic.a.back = cyclic

// For each type: how to declare it, the values that it takes (with what they read as, where that
// differs), and those that it refuses.
const TYPES = {
  boolean: [
    (o) => setting.boolean({ default: true, ...o }),
    [[true], [false]],
    [0, 1, 'true', '', []]
  ],
  integer: [
    (o) => setting.integer({ default: 1, ...o }),
    [[0], [-0, 0], [-7], [2 ** 53 - 1]],
    ['54', 1.5, 2 ** 53, NaN, Infinity, true, 5n, [1]]
  ],
  'integer from a string': [
    (o) => setting.integer({ default: 1, fromString: true, ...o }),
    [[54], ['54', 54], ['-3', -3], ['007', 7], ['-0', 0]],
    ['', ' ', ' 5', '5\n', '0x10', '12abc', '1e3', '3.14', '+5', '٣', '9007199254740993', 1.5]
  ],
  'bounded integer': [
    (o) => setting.integer({ default: 5, minimum: 1, maximum: 100, fromString: true, ...o }),
    [[1], ['100', 100]],
    [0, 101, '0', '101']
  ],
  'bounded float': [
    (o) => setting.float({ default: 0.5, minimum: 0, ...o }),
    [[0], [1e300]],
    [-0.001]
  ],
  float: [
    (o) => setting.float({ default: 1, ...o }),
    [[3.14], [3], [1e300], [5e-324]],
    ['3.14', NaN, -Infinity, false]
  ],
  'float from a string': [
    (o) => setting.float({ default: 1, fromString: true, ...o }),
    [['3.14', 3.14], ['54', 54], ['-0.5', -0.5], [2]],
    ['', '0x10', '12abc', '.5', '5.', '1,5', 'Infinity', 'NaN', '9'.repeat(400)]
  ],
  string: [
    (o) => setting.string({ default: 'x', ...o }),
    [['a'], [' '], ['"\'\\\n🌌'], ['null'], ['[]']],
    ['', 5, ['a'], 'a\0', '\ud800', new Date(0)]
  ],
  'string that may be empty': [
    (o) => setting.string({ default: 'x', allowEmpty: true, ...o }),
    [[''], ['a']],
    [0, false]
  ],
  'string enum': [
    (o) => setting.enum(Colour, { default: Colour.Red, ...o }),
    [[Colour.Green], ['red']],
    ['Red', 'blue', 0, 'toString']
  ],
  'numeric enum': [
    (o) => setting.enum(Level, { default: Level.High, ...o }),
    [[Level.Low], [-1], [0.5]],
    ['Low', 'Half', 'Below', '0', 1, false]
  ],
  'const object': [
    (o) => setting.enum(Size, { default: 's', ...o }),
    [['s'], [10]],
    ['Small', '10']
  ],
  'possible value': [
    (o) => setting.oneOf([1, '2', false], { default: 1, ...o }),
    [[1], ['2'], [false]],
    ['1', 2, 0, true, '', [1]]
  ],
  array: [
    (o) => setting.array({ default: [], ...o }),
    [[[1, 'a', null, { b: [] }]], [['\0']]],
    [[], {}, 'a', '[1]', [undefined], [NaN], new Set([1])]
  ],
  'array of listed values': [
    (o) => setting.array({ default: [1], of: [1, 'b'], ...o }),
    [[[1]], [['b', 1, 1]]],
    [[], ['1'], [1, 2], [null], 1]
  ],
  'array of a schema': [
    (o) =>
      setting.array({ default: [], of: Type.String({ format: 'email' }), allowEmpty: true, ...o }),
    [[[]], [['a@example.com']]],
    [['a'], [1]]
  ],
  'enum array': [
    (o) => setting.enumArray(Level, { default: [], ...o }),
    [[[Level.Low, Level.High]]],
    [[], ['Low'], [1], Level.Low]
  ],
  'enum array that may be empty': [
    (o) => setting.enumArray(Colour, { default: [Colour.Red], allowEmpty: true, ...o }),
    [[[]], [['green']]],
    [['blue']]
  ],
  JSON: [
    (o) => setting.json({ default: {}, ...o }),
    [
      [{}],
      [[]],
      [{ a: [1, { b: null }] }],
      [{ a: undefined }, {}],
      [{ toJSON: () => ({ a: 1 }) }, { a: 1 }],
      [{ at: new Date(0) }, { at: '1970-01-01T00:00:00.000Z' }],
      [{ '\0': '\ud800' }],
      [nested(512)]
    ],
    [
      5,
      'a',
      '{}',
      true,
      nested(513),
      cyclic,
      { a: 1n },
      { a: NaN },
      { a() {} },
      new Map([[1, 2]]),
      { toJSON: () => null },
      { toJSON: () => undefined },
      {
        toJSON() {
          throw new Error('no')
        }
      }
    ]
  ],
  'JSON with a depth limit': [
    (o) => setting.json({ default: {}, maxDepth: 2, ...o }),
    [[{ a: { b: 1 }, c: [1] }]],
    [{ a: { b: {} } }, [[], [[]]]]
  ],
  'JSON with a schema': [
    (o) => setting.json({ default: { x: 0 }, schema: Type.Object({ x: Type.Integer() }), ...o }),
    [[{ x: 1 }], [{ x: 1, undeclared: 2 }, { x: 1 }]],
    [{}, { x: '1' }, []]
  ],
  'JSON whose schema is a scalar': [
    (o) => setting.json({ default: '', schema: Type.String({ format: 'date-time' }), ...o }),
    [[new Date(0), '1970-01-01T00:00:00.000Z']],
    ['today', {}]
  ],
  'custom with a schema': [
    (o) =>
      setting.custom({
        default: 2,
        schema: Type.Integer({ minimum: 1 }),
        isValid: (n) => n % 2 === 0,
        ...o
      }),
    [[4]],
    [0, 3, '4']
  ],
  'custom with a check': [
    (o) => setting.custom({ default: 'a', isValid: (text) => text.startsWith('a'), ...o }),
    [['ab']],
    ['b', 5, 'a\0']
  ]
}

for (const [name, [declare, valid, invalid]] of Object.entries(TYPES)) {
  t.test(name, async (t) => {
    const Test = define(declare())
    for (const [given, read = given] of valid) {
      const model = { settings: '{}' }
      Test.of(model).fill({ value: given })
      t.strictSame(
        Test.of(model).read(),
        { values: { value: read }, invalid: [] },
        `takes ${inspect(given)}`
      )
    }
    for (const given of [...invalid, null]) {
      const model = {}
      t.throws(
        () => Test.of(model).fill({ value: given }),
        { code: 'LNK_INVALID_SETTINGS', statusCode: 400, message: /: value/ },
        `refuses ${inspect(given)}`
      )
      t.strictSame(model, {})
    }

    const Nullable = define(declare({ nullable: true }))
    const model = {}
    t.equal(Nullable.of(model).fill({ value: null }).values.value, null, 'takes null if nullable')
    t.strictSame(model.settings, { value: null })
    t.throws(() => Nullable.of(model).fill({ value: invalid[0] }), { code: 'LNK_INVALID_SETTINGS' })
    t.equal(
      define(declare({ nullable: true, default: null }))
        .of({})
        .get('value'),
      null
    )
    t.match(Test.of(model).read().invalid, [{ path: 'value', message: 'must not be null' }])
  })
}

t.test('a default is not validated, and no caller can change it for the next', async (t) => {
  const given = { list: [], json: { a: [1] }, set: new Set([1]) }
  const Test = defineSettings('Test', {
    text: setting.string({ default: '' }),
    list: setting.array({ default: given.list }),
    json: setting.json({ default: given.json }),
    set: setting.custom({ default: given.set, isValid: () => false }),
    url: setting.custom({ default: () => new URL('https://example.com/'), isValid: () => false })
  })
  for (const values of [given, Test.of({}).all()]) {
    values.list.push(1)
    values.json.a.push(2)
    values.set.add(2)
  }
  Test.of({}).get('url').pathname = '/changed'
  const {
    values: { url, ...values },
    invalid
  } = Test.of({}).read()
  t.strictSame(values, { text: '', list: [], json: { a: [1] }, set: new Set([1]) })
  t.equal(url.href, 'https://example.com/')
  t.strictSame(invalid, [])
})

t.test('a replacer and a reviver convert a JSON setting, each once', async (t) => {
  const Test = defineSettings('Test', {
    seen: setting.json({
      default: { ids: new Set() },
      schema: Type.Object({ ids: Type.Array(Type.Integer()) }),
      replacer: (_key, value) => (value instanceof Set ? [...value] : value),
      reviver: (key, value) => (key === 'ids' ? new Set(value) : value)
    }),
    doubled: setting.json({
      default: [],
      replacer: (_key, value) => (typeof value === 'number' ? value * 2 : value)
    })
  })
  const model = {}
  t.strictSame(Test.of(model).get('seen'), { ids: new Set() })
  Test.of(model).fill({ seen: { ids: new Set([1, 2]) }, doubled: [1] })
  t.strictSame(model.settings, { seen: { ids: [1, 2] }, doubled: [2] })
  t.strictSame(Test.of(model).update({ seen: { ids: [3] }, doubled: [2] }).values, {
    seen: { ids: new Set([3]) },
    doubled: [4]
  })
})

t.test('a custom setting', async (t) => {
  const Shop = defineSettings('Shop', {
    limit: setting.custom({
      schema: Type.Object({ amount: Type.Number(), note: Type.Optional(Type.String()) }),
      default: { amount: 0 },
      nullable: true,
      keys: ['limit_minor', 'limit_note'],
      toStored: ({ amount, note }, { digits }) => ({
        limit_minor: amount * 10 ** digits,
        limit_note: note
      }),
      fromStored: (stored, { digits }) => ({
        amount: stored.limit_minor / 10 ** digits,
        note: stored.limit_note
      })
    }),
    digits: setting.integer({ default: 2 }),
    tags: setting.custom({
      default: new Set(),
      isValid: (value) => value instanceof Set,
      toStored: (value) => [...value].join(','),
      fromStored: (text) => new Set(text.split(','))
    })
  })
  const model = {}
  const settings = Shop.of(model)

  settings.fill({ limit: { amount: 5, note: 'a' } })
  t.strictSame(
    model.settings,
    { limit_minor: 500, limit_note: 'a' },
    'writes several keys, and sees a default'
  )
  settings.fill({ limit: { amount: 5 }, digits: 3 })
  t.strictSame(
    model.settings,
    { limit_minor: 5000, digits: 3 },
    'sees the rest of the write, and removes a key that it leaves out'
  )
  t.strictSame(
    settings.get('limit'),
    { amount: 5 },
    'sees a stored value, also of a setting declared after it'
  )
  t.equal(settings.fill({ limit: null }).values.limit, null)
  t.strictSame(model.settings, { limit_minor: null, limit_note: null, digits: 3 })
  settings.reset('limit', 'digits')
  t.strictSame(model.settings, {}, 'is reset with all its keys')

  t.strictSame(
    settings.fill({ tags: new Set(['a', 'b']) }).values.tags,
    new Set(['a', 'b']),
    'needs no JSON form'
  )
  t.throws(() => settings.fill({ digits: 1, tags: new Set(['\0']) }), {
    code: 'LNK_INVALID_SETTINGS',
    message: /tags must not contain a NUL/
  })
  t.strictSame(model.settings, { tags: 'a,b' })
  t.match(
    Shop.of({ settings: { tags: 5, limit_minor: 'x' } }).read(),
    {
      values: { limit: { amount: 0 } },
      invalid: [
        { path: 'limit.amount' },
        { path: 'tags', message: 'is not valid', cause: TypeError }
      ]
    },
    'reads as its default where its conversion fails'
  )

  const custom = (options) =>
    define(setting.custom({ default: 1, isValid: () => true, fromStored: () => 1, ...options })).of(
      model
    )
  t.throws(() => custom({ keys: ['a'], toStored: () => ({ tags: 1 }) }).fill({ value: 1 }), {
    code: 'LNK_INVALID_SETTING_DEFINITION',
    message: /no keys but a/
  })
  t.throws(() => custom({ toStored: () => {} }).fill({ value: 1 }), {
    code: 'LNK_INVALID_SETTING_DEFINITION',
    message: /must give a value/
  })
  t.throws(() => custom({ toStored: () => nested(31) }).fill({ value: 1 }), {
    code: 'LNK_INVALID_SETTINGS',
    message: /deeper than 30/
  })
  t.throws(() => custom({ toStored: () => 1, isValid: async () => false }).fill({ value: 1 }), {
    code: 'LNK_INVALID_SETTINGS'
  })
  t.strictSame(model.settings, { tags: 'a,b' })
})

t.test('a mistake in a setting fails where it is declared', async (t) => {
  const valid = () => true
  for (const [declare, message] of [
    [() => setting.boolean({}), /setting.boolean\(\): it needs a default/],
    [() => setting.boolean(true), /takes an object/],
    [() => setting.string({ default: '', allowempty: true }), /has no option "allowempty"/],
    [() => setting.integer({ default: 1, nullable: 'yes' }), /nullable must be of type boolean/],
    [() => setting.integer({ default: 1, minimum: 2, maximum: 1 }), /minimum must not pass/],
    [() => setting.float({ default: 1, maximum: NaN }), /minimum must not pass/],
    [() => setting.oneOf([], { default: 1 }), /one or more values/],
    [() => setting.oneOf(['a', null], { default: 'a' }), /set nullable/],
    [() => setting.enum(undefined, { default: 1 }), /needs an enum/],
    [() => setting.json({ default: cyclic }), /default must be something that JSON can hold/],
    [() => setting.json({ default: valid }), /default must be something that JSON can hold/],
    [() => setting.json({ default: {}, maxDepth: 901 }), /from 1 to 900/],
    [() => setting.custom({ default: 1 }), /needs a schema, isValid or both/],
    [
      () => setting.custom({ default: 1, isValid: valid, toStored: valid }),
      /both toStored and fromStored/
    ],
    [() => setting.custom({ default: 1, isValid: valid, keys: [] }), /one or more names/],
    [() => setting.custom({ default: 1, isValid: valid, keys: ['a'] }), /keys needs toStored/],
    [() => setting.custom({ default: new (class Money {})(), isValid: valid }), /Give a function/],
    [() => setting.custom({ default: { valid }, isValid: valid }), /Give a function/],
    [
      () => define(setting.json({ default: {}, schema: Type.String({ format: 'nonesuch' }) })),
      /Test.value: unknown format/
    ]
  ]) {
    t.throws(declare, { code: /^LNK_/, message })
  }
})
