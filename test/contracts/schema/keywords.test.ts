import t from 'tap'
import fc from 'fast-check'
import { Ajv } from 'ajv'
import ajvFormats from 'ajv-formats'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { parser, renderer } from '../support.js'
import { accepts, CHECKS, object, TEXT } from './support.js'

t.test('an input object with no properties key is kept whole', async (t) => {
  const value = { team: 'red', nested: { a: [{ b: 1 }] } }
  for (const schema of [
    { type: 'object' },
    { type: ['object', 'null'], required: ['team'], maxProperties: 5 },
    { allOf: [{ type: 'object' }, { minProperties: 1 }] },
    { anyOf: [object({ team: TEXT }), { type: 'object' }] }
  ]) {
    t.strictSame(parser(schema)(value), value)
    t.strictSame(parser(Type.Array(object({ field: schema })))([{ field: value }]), [
      { field: value }
    ])
  }
  t.strictSame(parser(Type.Object({}))(value), {})
  t.strictSame(parser({ allOf: [{ type: 'object' }, { properties: { team: TEXT } }] })(value), {
    team: 'red'
  })
  t.strictSame(renderer({ type: 'object' })(value), {})
})

t.test('multipleOf judges decimals as they were written', async (t) => {
  const cents = parser({ type: 'number', multipleOf: 0.01 })
  const outcome = fc.check(
    fc.property(
      fc.integer({ min: -1e13, max: 1e13 }),
      (thousandths) => accepts(cents, Number(`${thousandths}e-3`)) === (thousandths % 10 === 0)
    ),
    { seed: 3, numRuns: 2000, examples: [[19990], [19995], [0]] }
  )
  t.equal(fc.defaultReportMessage(outcome), undefined)
  t.strictSame(
    [3e-7, 3.5e-7, 1e300].map((value) => accepts(parser({ multipleOf: 1e-7 }), value)),
    [true, false, true]
  )
  t.equal(renderer({ type: 'number', multipleOf: 0.01 }, { replyCheck: 'full' })(19.99), 19.99)
})

t.test('nullable allows null beside an enum or a const, and alone', async (t) => {
  for (const keywords of [
    { type: 'string', enum: ['lost'] },
    { enum: ['lost'] },
    { const: 'lost' },
    {}
  ]) {
    const schema = object({ state: { ...keywords, nullable: true } })
    const tried = { anyOf: [schema, object({ other: TEXT }, { required: ['other'] })] }
    for (const form of [schema, tried]) {
      for (const convert of [
        parser(form),
        renderer(form),
        renderer(form, { replyCheck: 'full' })
      ]) {
        t.strictSame([{ state: null }, { state: 'lost' }].map(convert), [
          { state: null },
          { state: 'lost' }
        ])
      }
    }
  }
  t.notOk(accepts(parser({ type: 'string', enum: ['lost'], nullable: true }), 'found'))
})

t.test(
  'an output without a type writes values of other types, and still drops fields',
  async (t) => {
    const sized = { properties: { width: { type: 'integer' } } }
    for (const schema of [sized, { anyOf: [sized, { type: 'integer' }] }]) {
      for (const replyCheck of CHECKS) {
        const render = renderer(schema, { replyCheck })
        t.strictSame(['large', 1.5, null, true, [1]].map(render), ['large', 1.5, null, true, [1]])
        t.strictSame([{ width: 1, secret: 2 }, [{ width: 1, secret: 2 }]].map(render), [
          { width: 1 },
          [{ width: 1 }]
        ])
      }
    }
    t.strictSame(['large', { secret: 1 }].map(renderer({ items: TEXT })), ['large', {}])
  }
)

t.test('an output without a type takes any list, whatever it demands of an object', async (t) => {
  const render = renderer({ required: ['width'], properties: { width: { type: 'integer' } } })
  t.strictSame(render([{ width: 'wide', secret: 1 }, {}, 7]), [{ width: 'wide' }, {}, 7])
})

t.test('the international formats are known', async (t) => {
  const cases = {
    iri: ['https://例え.jp/パス?q=é', 'not an iri'],
    'iri-reference': ['/パス#é', '\\\\host\\ファイル'],
    'idn-email': ['실례@실례.테스트', '실례.테스트'],
    'idn-hostname': ['실례.테스트', '실례/테스트']
  }
  for (const [format, values] of Object.entries(cases)) {
    const parse = parser({ type: 'string', format })
    t.strictSame(
      values.map((value) => accepts(parse, value)),
      [true, false],
      format
    )
  }
})

t.test(
  'a contract is applied under prefixItems, and through an anchor or a relative $id',
  async (t) => {
    const api = defineApi({ versions: ['v1'], replyCheck: 'full' })
    const Id = api.output('Id').version('v1', { schema: TEXT, map: (id) => `#${id}` })
    const schema = {
      $id: 'https://example.com/schemas/row.json',
      $defs: {
        first: { $id: 'parts/first.json', allOf: [Id] },
        rest: { $anchor: 'rest', allOf: [Id] }
      },
      prefixItems: [{ $ref: 'parts/first.json' }, true],
      items: { $ref: '#rest' }
    }
    t.strictSame(api.output('Row').version('v1', { schema }).render('v1', [1, 2, 3]), [
      '#1',
      2,
      '#3'
    ])
  }
)

t.test('an intersection may close itself with unevaluatedProperties', async (t) => {
  const halves = [
    Type.Object({ a: Type.Integer() }),
    Type.Union([Type.Object({ b: Type.Integer() }), Type.Object({ c: Type.Integer() })])
  ]
  const parse = parser(Type.Intersect(halves, { unevaluatedProperties: false }))
  t.strictSame(parse({ a: 1, c: 2 }), { a: 1, c: 2 })
  t.throws(() => parse({ a: 1, c: 2, d: 3 }), {
    message: 'must NOT have unevaluated properties: d'
  })
})

t.test('a schema that cannot work is refused by the name of its keyword', async (t) => {
  const cases = [
    [{ items: { $recursiveRef: '#' } }, /"\$recursiveRef" is not supported/],
    [object({ a: { minLength: -1 } }), /data\/properties\/a\/minLength must be >= 0/],
    [{ contains: TEXT, maxContains: 'two' }, /data\/maxContains must be an integer >= 0/],
    [object({ a: { pattern: '(' } }), /Invalid regular expression/]
  ]
  for (const [schema, message] of cases) {
    t.throws(() => parser(schema)({}), { code: 'LNK_UNSUPPORTED_SCHEMA', message })
  }
  t.ok(accepts(parser({ pattern: '^[a-z\\_]+$' }), 'a_b'), 'a needless escape is no mistake')
})

t.test("the app's own keywords see their siblings, and may change a value", async (t) => {
  const ajv = (instance) =>
    instance
      .addKeyword({
        keyword: 'trim',
        modifying: true,
        before: 'enum',
        validate: (_, text, __, { parentData, parentDataProperty }) => {
          parentData[parentDataProperty] = text.trim()
          return true
        }
      })
      .addKeyword({
        keyword: 'ordered',
        type: 'object',
        validate: ([a, b], value) => value[a] <= value[b]
      })
  const day = { type: 'string', format: 'date', formatMinimum: '2020-01-01' }
  const parse = parser(
    object(
      { name: { type: 'string', trim: true, minLength: 1 }, from: day, to: day },
      { ordered: ['from', 'to'] }
    ),
    { ajv }
  )
  const days = { from: '2021-01-01', to: '2022-01-01' }
  t.strictSame(parse({ name: ' a ', ...days }), { name: 'a', ...days })
  t.throws(() => parse({ name: ' ', ...days }), {
    message: '/name must NOT have fewer than 1 characters'
  })
  t.throws(() => parse({ ...days, from: '2019-01-01' }), {
    message: '/from should be >= 2020-01-01'
  })
  t.throws(() => parse({ ...days, from: '2023-01-01' }), {
    message: 'must pass "ordered" keyword validation'
  })
})

t.test("an issue is the same as Ajv's", async (t) => {
  const ajv = ajvFormats.default(new Ajv({ strict: false }))
  const cases = [
    [{ type: ['string', 'null'] }, 1],
    [{ const: 'a' }, 'b'],
    [{ maximum: 1 }, 2],
    [{ exclusiveMinimum: 1 }, 1],
    [{ multipleOf: 2 }, 3],
    [{ maxLength: 1 }, '😀😀'],
    [{ pattern: '^a' }, 'b'],
    [{ format: 'email' }, 'b'],
    [{ minItems: 1 }, []],
    [{ items: [TEXT], additionalItems: false }, ['a', 'b']],
    [{ items: [TEXT, TEXT] }, ['a', 1]],
    [{ items: TEXT, uniqueItems: true }, ['a', 'b', 'a']],
    [{ uniqueItems: true }, [{}, 1, {}]],
    [{ maxProperties: 0 }, { a: 1 }],
    [{ dependencies: { a: ['b', 'c'] } }, { a: 1 }],
    [{ additionalProperties: TEXT }, { 'a/b': 1 }],
    [{ properties: { a: false } }, { a: 1 }],
    [{ not: TEXT }, 'a'],
    [{ if: TEXT, then: { minLength: 2 } }, 'a'],
    [{ anyOf: [{ type: 'null' }, { ...TEXT, minLength: 2 }] }, 'a'],
    [{ anyOf: [TEXT, { type: 'null' }] }, 1],
    [{ oneOf: [TEXT, { minLength: 1 }] }, 'a']
  ]
  for (const [field, value] of cases) {
    const schema = object({ field })
    ajv.validate(schema, { field: value })
    const issues = await Promise.resolve({ field: value })
      .then(parser(schema))
      .catch((error) => error.validation)
    t.strictSame(issues, ajv.errors, JSON.stringify(field))
  }
})

t.test('the defaults of a tuple are filled in', async (t) => {
  const parse = parser({
    type: 'array',
    items: [TEXT, { type: 'integer', default: 1 }],
    minItems: 2
  })
  t.strictSame([['a'], ['a', 2]].map(parse), [
    ['a', 1],
    ['a', 2]
  ])
})

t.test('a union under a condition keeps the fields of the branch that an input fits', async (t) => {
  const payment = (name) => ({ properties: { [name]: TEXT }, required: [name] })
  const parse = parser(
    object(
      { paid: {} },
      { if: { required: ['paid'] }, then: { anyOf: [payment('card'), payment('iban')] } }
    )
  )
  t.strictSame(parse({ paid: true, card: 1, iban: 'a' }), { paid: true, iban: 'a' })
})

t.test('a keyword that compares fields or items sees their defaults', async (t) => {
  const payment = object({ kind: { ...TEXT, default: 'cash' }, card: TEXT })
  const needsCard = {
    if: { properties: { kind: { const: 'card' } } },
    then: { required: ['card'] }
  }
  t.strictSame(parser({ allOf: [payment, needsCard] })({}), { kind: 'cash' })
  t.notOk(accepts(parser({ ...payment, dependencies: { kind: ['card'] } }), {}))
  t.strictSame(parser({ ...payment, minProperties: 1 })({}), { kind: 'cash' })
  t.notOk(accepts(parser({ items: payment, uniqueItems: true }), [{}, { kind: 'cash' }]))
  t.notOk(accepts(parser({ allOf: [payment, { properties: { kind: { maxLength: 1 } } }] }), {}))

  const tried = {
    allOf: [{ anyOf: [{ ...payment, required: ['card'] }, object({ other: TEXT })] }]
  }
  t.strictSame(parser(tried)({ other: 'a' }), { other: 'a' }, 'but not those of a wrong branch')
})

t.test('any text may be the name of a field', async (t) => {
  const names = [
    '__proto__',
    'constructor',
    'toJSON',
    '',
    '"]); throw 1 //',
    '\\',
    'a\n  b',
    '\u2028'
  ]
  const fields = (value) => Object.fromEntries(names.map((name) => [name, value]))
  const named = object(fields(TEXT), { required: names })
  const forms = [
    named,
    { anyOf: [named, object({})] },
    { type: 'object', additionalProperties: TEXT }
  ]
  for (const schema of forms) {
    for (const convert of [parser(schema), renderer(schema, { replyCheck: 'full' })]) {
      t.strictSame(Object.entries(convert(fields('a'))), Object.entries(fields('a')))
    }
  }
  for (const convert of [parser, renderer]) {
    t.notOk(accepts(convert(named), {}), 'an inherited name is not taken for sent')
    const filled = convert(object(fields({ ...TEXT, default: 'a' })))({})
    t.strictSame(Object.entries(filled), Object.entries(fields('a')))
  }
})

t.test('a bigint is written by the branch that takes a number', async (t) => {
  const render = renderer({ anyOf: [object({ id: {} }), object({ id: { type: 'integer' } })] })
  t.strictSame(render({ id: 5n }), { id: 5 })
})
