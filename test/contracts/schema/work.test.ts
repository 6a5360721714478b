// Work is counted, never timed: as reads of the value, and as calls of a format.
import assert from 'node:assert/strict'
import t from 'tap'
import fc from 'fast-check'
import qs from 'qs'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'
import { chain, parser, renderer } from '../support.js'

const CHECKS = ['types', 'full', 'off']
const LABEL = { type: 'string', format: 'counted' }

/** Counts work, and ends work that explodes before it ends the process. */
function createMeter(limit = 2_000_000) {
  const meter = { work: 0 }
  const count = () => {
    if (++meter.work > limit) throw Object.assign(new Error('too much work'), { statusCode: 599 })
    return true
  }
  // `parse` copies plain objects, but reads instances as they are.
  class Watched {}
  const watch = (value) => {
    if (Array.isArray(value)) return value.map(watch)
    if (typeof value !== 'object' || value === null) return value
    const fields = Object.entries(value).map(([key, item]) => [key, watch(item)])
    return new Proxy(Object.assign(new Watched(), Object.fromEntries(fields)), {
      get: (target, key) => count() && target[key]
    })
  }
  meter.ajv = (ajv) => ajv.addFormat('counted', count)
  meter.measure = (convert, value) => {
    const watched = watch(value)
    meter.work = 0
    try {
      convert(watched)
    } catch (error) {
      assert.match(error.code ?? error.message, /^LNK_INVALID_(INPUT|REPLY)$/)
    }
    return meter.work
  }
  return meter
}

const ref = (index) => ({ $ref: `#/definitions/${index}` })
const DEFINITIONS = 3
const references = fc.nat(DEFINITIONS - 1).map(ref)

/**
 * Objects with a `next`, which comes first, so that a wrong branch fails only after its subtree.
 */
const objects = fc
  .record({
    next: references,
    wrap: fc.constantFrom('plain', 'nullable', 'twice'),
    value: fc.constantFrom({ type: 'number' }, { type: 'string' }, { minimum: 5 }, { const: 1 }),
    extras: fc.option(references, { nil: undefined }),
    isConditional: fc.boolean()
  })
  .map(({ next, wrap, value, extras, isConditional }) => ({
    type: 'object',
    properties: {
      next: {
        plain: next,
        nullable: { anyOf: [{ type: 'null' }, next] },
        twice: { anyOf: [next, { allOf: [next] }] }
      }[wrap],
      label: LABEL,
      value
    },
    ...(extras && { patternProperties: { '^next$': extras } }),
    ...(isConditional && {
      if: { properties: { label: LABEL } },
      then: { properties: { note: LABEL } }
    })
  }))

const definitions = fc
  .tuple(
    fc.constantFrom('anyOf', 'anyOf', 'oneOf', 'behind allOf'),
    fc.array(objects, { minLength: 1, maxLength: 3 })
  )
  .map(([keyword, branches]) =>
    keyword === 'behind allOf'
      ? { anyOf: branches.map((branch) => ({ allOf: [branch, { required: ['label'] }] })) }
      : { [keyword]: branches }
  )

const schemas = fc
  .array(definitions, { minLength: DEFINITIONS, maxLength: DEFINITIONS })
  .map((list) => ({ definitions: { ...list }, ...ref(0) }))

function links(levels, last) {
  let value = last
  while (levels-- > 0) value = { next: value, label: 'a', value: 1, note: 'b' }
  return value
}

t.test('twice the value is twice the work, for any recursive schema', async (t) => {
  const ends = fc.constantFrom({ label: 'a', value: 1 }, { label: 'a', next: 1 }, { label: 7 })
  let busiest = 0
  const outcome = fc.check(
    fc.property(schemas, ends, (schema, last) => {
      const { ajv, measure } = createMeter()
      const converters = [
        parser(schema, { ajv }),
        ...CHECKS.map((replyCheck) => renderer(schema, { ajv, replyCheck }))
      ]
      for (const convert of converters) {
        // The first levels can cost less than the later ones, so the growth is compared.
        const [short, middle, long] = [12, 24, 48].map((levels) =>
          measure(convert, links(levels, last))
        )
        assert.ok(long - middle <= (middle - short) * 2.2, `work grew ${short}, ${middle}, ${long}`)
        busiest = Math.max(busiest, long)
      }
    }),
    { seed: 11, numRuns: 40 }
  )
  t.equal(fc.defaultReportMessage(outcome), undefined)
  t.ok(busiest > 48 * 10, `the meter sees the work: ${busiest}`)
})

const SELF = { $ref: '#' }
const link = (fields = {}) => ({ properties: { next: SELF, label: LABEL, ...fields } })
const listed = (keywords) => ({
  properties: { label: LABEL, next: { type: 'array', ...keywords } }
})

/**
 * Each reaches `next` by two ways, which doubles the work of a validator that remembers nothing.
 */
const TWO_WAYS = {
  allOf: { allOf: [link(), link({ value: {} })] },
  oneOf: { oneOf: [link({ value: { type: 'string' } }), link({ value: { type: 'number' } })] },
  not: { ...link(), not: link({ value: { type: 'string' } }) },
  if: { ...link({ value: {} }), if: link(), then: link(), else: link() },
  dependentSchemas: { ...link(), dependentSchemas: { label: link({ note: LABEL }) } },
  patternProperties: { ...link(), patternProperties: { '^n.xt': SELF, ext$: SELF } },
  unevaluatedProperties: { anyOf: [link(), link({ value: {} })], unevaluatedProperties: true },
  closed: { anyOf: [link({ note: {} }), link({ value: {} })], unevaluatedProperties: LABEL },
  defaults: { allOf: [link({ size: { default: 1 } }), { anyOf: [link(), link({ value: {} })] }] },
  writeOnly: { anyOf: [link({ note: { writeOnly: true } }), link({ value: {} })] },
  contains: listed({ items: SELF, contains: SELF, minContains: 0, uniqueItems: true }),
  unevaluatedItems: listed({
    anyOf: [{ prefixItems: [SELF] }, { items: SELF }],
    unevaluatedItems: SELF
  })
}

for (const [keyword, keywords] of Object.entries(TWO_WAYS)) {
  t.test(`work is linear through ${keyword}`, async (t) => {
    const schema = { type: 'object', ...keywords }
    const isListed = keywords.properties?.next.type === 'array'
    const meter = createMeter()
    const { ajv } = meter
    const api = defineApi({ versions: ['v1'], ajv })
    const app = await createApp(t, { api, validation: { v1: { issues: 'all' } } })
    app.post('/', { version: true, schema: { body: schema } }, async () => 'read')

    for (const [label, status] of [
      ['a', 200],
      [7, 400]
    ]) {
      const valueOf = (levels) => {
        let value = { label, value: 1 }
        while (levels-- > 0) {
          value = { next: isListed ? [value] : value, label: 'a', value: 1, note: 'b' }
        }
        return value
      }
      for (const convert of [
        parser(schema, { ajv }),
        ...CHECKS.map((replyCheck) => renderer(schema, { ajv, replyCheck }))
      ]) {
        const [short, long] = [40, 80].map((levels) => meter.measure(convert, valueOf(levels)))
        t.ok(long <= short * 2.2, `work grew from ${short} to ${long}`)
      }

      meter.work = 0
      const reply = await app.inject({ method: 'POST', url: '/v1/', payload: valueOf(200) })
      t.equal(reply.statusCode, status)
      t.ok(meter.work < 200 * 20 && reply.body.length < 64_000, 'also where all issues are listed')
    }
  })
}

const node = (value) => ({
  type: 'object',
  required: ['kids', 'value'],
  properties: { kids: { type: 'array', items: { $ref: '#' } }, value }
})
const NODE = { anyOf: [node({ type: 'string' }), node({ type: 'number' })] }

function tree(levels, last = { kids: [], value: 1 }) {
  let value = last
  while (--levels > 0) value = { kids: [value], value: 1 }
  return value
}

async function poster(t, body, options = {}) {
  const app = await createApp(t, { api: defineApi({ versions: ['v1'] }), ...options })
  app.post('/', { version: true, schema: { body } }, async (request) => request.body)
  return (payload) => app.inject({ method: 'POST', url: '/v1/', payload })
}

t.test('a union whose branches must be tried may nest to the limit', async (t) => {
  const linked = (fields) => ({
    type: 'object',
    properties: { next: { anyOf: [{ type: 'null' }, { $ref: '#' }] }, ...fields }
  })
  const tried = {
    oneOf: [{ allOf: [linked({ a: { type: 'string' } })] }, linked({ a: { type: 'integer' } })]
  }
  const conditional = {
    ...linked({ a: { type: 'integer' } }),
    if: { required: ['a'] },
    then: { properties: { b: {} } }
  }
  const record = {
    type: 'object',
    additionalProperties: { anyOf: [{ $ref: '#' }, { type: 'integer' }] }
  }
  for (const [schema, value] of [
    [NODE, tree(500)],
    ...[tried, conditional, record].map((one) => [one, chain(1000, { a: 1 })])
  ]) {
    for (const convert of [
      parser(schema),
      renderer(schema),
      renderer(schema, { replyCheck: 'full' })
    ]) {
      t.equal(JSON.stringify(convert(value)), JSON.stringify(value))
    }
  }
})

t.test('a mistake at the bottom of a recursive union gets a short 400', async (t) => {
  for (const options of [{}, { validation: { v1: { issues: 'all' } } }]) {
    const post = await poster(t, NODE, options)
    const reply = await post(tree(20, { kids: 1, value: 1 }))
    t.equal(reply.statusCode, 400)
    t.ok(reply.json().message.startsWith(`body${'/kids/0'.repeat(19)}/kids must be array`))
    t.ok(reply.body.length < 10_000)
  }
})

t.test('a wrong value under 400 nullable levels is named first', async (t) => {
  const post = await poster(t, {
    type: 'object',
    properties: { next: { anyOf: [{ type: 'null' }, { $ref: '#' }] }, size: { type: 'integer' } }
  })
  let body = { size: 'large' }
  for (let level = 0; level < 400; level++) body = { next: body }
  const reply = await post(body)
  t.ok(reply.json().message.startsWith(`body${'/next'.repeat(400)}/size must be integer`))
  t.ok(reply.body.length < 64_000)
})

t.test('the issues of the branch that the tag names come first', async (t) => {
  const pet = (kind, fields) => ({
    allOf: [
      { properties: { kind: { const: kind } } },
      { properties: fields, required: Object.keys(fields) }
    ]
  })
  const parse = parser({
    anyOf: [pet('cat', { lives: { type: 'integer' } }), pet('dog', { bark: { type: 'string' } })]
  })
  t.throws(() => parse({ kind: 'dog' }), {
    message: /^Body in version v1: must have required property 'bark'/
  })
})

t.test('uniqueItems reads each item once, also in nested lists', async (t) => {
  const { measure } = createMeter()
  const parse = parser({
    type: 'array',
    uniqueItems: true,
    items: { anyOf: [{ $ref: '#' }, { type: 'object' }] }
  })
  const items = Array.from({ length: 10_000 }, (_, id) => ({ id }))
  let nested = items
  for (let level = 0; level < 100; level++) nested = [nested, { id: level }]
  t.ok(measure(parse, nested) < 10 * items.length)
  t.throws(() => parse([...items, { id: 5 }]), { message: 'items ## 5 and 10000 are identical' })
  t.throws(
    () =>
      parse([
        { a: 1, b: [2] },
        { b: [2], a: 1 }
      ]),
    { message: 'must NOT have duplicate items' }
  )
  t.equal(
    parser({ uniqueItems: true })([1, '1', [1], { 0: 1 }, [[1]], true, null, {}, []]).length,
    9
  )
})

t.test('the text of a nested query is coerced in linear time', async (t) => {
  const meter = createMeter()
  const branch = (value) => ({
    type: 'object',
    properties: { next: { $ref: '#' }, label: LABEL, value }
  })
  const querystring = {
    anyOf: [branch({ type: 'boolean' }), branch({ type: 'integer' }), branch({ type: 'number' })]
  }
  const app = await createApp(
    t,
    { api: defineApi({ versions: ['v1'], ajv: meter.ajv }) },
    { routerOptions: { querystringParser: (text) => qs.parse(text, { depth: 100 }) } }
  )
  app.get('/', { version: true, schema: { querystring } }, async (request) => request.query)
  const workFor = async (levels) => {
    const value = chain(levels, { label: 'a', value: 7 })
    meter.work = 0
    t.strictSame((await app.inject(`/v1/?${qs.stringify(value, { encode: false })}`)).json(), value)
    return meter.work
  }
  t.ok((await workFor(40)) <= (await workFor(20)) * 2.2)
})

t.test('many unions on one object do not multiply', async (t) => {
  const either = (index) => ({
    anyOf: ['a', 'b'].map((name) => ({
      properties: { [name + index]: { type: 'integer' } },
      required: [name + index]
    }))
  })
  const parse = parser({
    type: 'object',
    allOf: Array.from({ length: 30 }, (_, index) => either(index))
  })
  const value = Object.fromEntries(
    Array.from({ length: 30 }, (_, index) => [`${'ab'[index % 2]}${index}`, index])
  )
  t.strictSame(parse({ ...value, b0: 'unchecked', secret: 1 }), value)
  t.throws(() => parse({ ...value, b29: undefined }), {
    message: "must have required property 'a29'"
  })
})
