// Routes, requests and handler results as an app that grew without the plugin might have them.
import fc from 'fast-check'

export const SHARED = [
  {
    $id: 'owner',
    type: 'object',
    required: ['id'],
    properties: { id: { type: 'integer' }, nick: { type: 'string', default: 'anon' } },
    definitions: { level: { type: 'integer', minimum: 1, maximum: 9 } }
  },
  {
    $id: 'tree',
    type: 'object',
    properties: { a: { type: 'number' }, b: { type: 'array', items: { $ref: 'tree#' } } }
  }
]

const NAMES = ['a', 'b', 'id', 'nick']

const scalarSchema = fc.constantFrom(
  { type: 'string' },
  { type: 'string', minLength: 2, maxLength: 5 },
  { type: 'string', format: 'date' },
  { type: 'string', format: 'date-time' },
  { type: 'string', enum: ['7', 'x'] },
  { type: 'string', nullable: true },
  { type: 'integer' },
  { type: 'integer', minimum: 1 },
  { type: ['integer', 'null'] },
  { type: 'number' },
  { type: 'boolean' },
  { $ref: 'owner#/definitions/level' },
  {}
)
const defaultedSchema = fc.constantFrom(
  { type: 'integer', default: 3 },
  { type: 'string', default: 'x' },
  { type: 'boolean', default: false }
)

/** A schema is drawn as a function of `contract`, which may wrap some of its parts. */
const fixed = (schema) => () => structuredClone(schema)
const maybeContract = (arbitrary) =>
  fc
    .tuple(arbitrary, fc.nat(2))
    .map(([build, choice]) => (choice > 0 ? build : (contract) => contract(build(contract))))

function objectOf(field, names = NAMES) {
  const fields = fc.dictionary(
    fc.constantFrom(...names),
    fc.oneof(field, field, defaultedSchema.map(fixed)),
    { minKeys: 1, noNullPrototype: true }
  )
  const extras = fc.constantFrom(
    {},
    {},
    { additionalProperties: false },
    { additionalProperties: true }
  )
  return fc
    .tuple(fields, fc.nat(3), extras)
    .map(([builders, requiredCount, extra]) => (contract) => ({
      type: 'object',
      properties: Object.fromEntries(
        Object.entries(builders).map(([name, build]) => [name, build(contract)])
      ),
      required: Object.keys(builders).slice(0, requiredCount > 1 ? 0 : 1),
      ...extra
    }))
}

const scalar = maybeContract(scalarSchema.map(fixed))
const arrayOf = (item) =>
  item.map((build) => (contract) => ({ type: 'array', items: build(contract) }))
// Ajv refuses a default inside a union.
const unionBranch = maybeContract(
  scalar.map((build) => (contract) => ({ type: 'object', properties: { a: build(contract) } }))
)
const { nested, object } = fc.letrec((tie) => ({
  object: maybeContract(objectOf(tie('nested'))),
  nested: fc.oneof(
    { maxDepth: 2 },
    { arbitrary: scalar, weight: 4 },
    tie('object'),
    arrayOf(tie('nested')),
    fc.constantFrom({ $ref: 'owner#' }, { $ref: 'tree#' }).map(fixed),
    unionBranch.map((build) => (contract) => ({ anyOf: [build(contract), { type: 'null' }] }))
  )
}))
const flat = (names) => maybeContract(objectOf(fc.oneof(scalar, scalar, arrayOf(scalar)), names))
const headerScalar = fc
  .constantFrom({ type: 'integer' }, { type: 'string', minLength: 2 })
  .map(fixed)

const byContentType = (types) =>
  fc.tuple(object, object).map((builders) => (contract) => ({
    content: Object.fromEntries(
      types.map((type, index) => [type, { schema: builders[index](contract) }])
    )
  }))

const shortForm = fixed({ a: { type: 'integer' }, nick: { type: 'string' } })
const replySchema = fc.oneof(
  { arbitrary: object, weight: 4 },
  arrayOf(nested),
  fc.constant(shortForm),
  byContentType(['application/json', 'application/vnd.pots+json'])
)

const sentScalar = fc.constantFrom(
  7,
  7,
  '7',
  'x',
  '1.50',
  0,
  1.5,
  true,
  'true',
  null,
  '',
  '2026-03-07',
  'café'
)
const sloppyScalar = fc.oneof(
  sentScalar,
  sentScalar,
  fc.constantFrom(new Date('2026-03-07T12:00:00Z'), Buffer.from('hi'), undefined, NaN, 12n, {
    toJSON: () => 5
  })
)
const valueOf = (leaf) =>
  fc.letrec((tie) => ({
    object: fc.record(
      Object.fromEntries([...NAMES, 'extra'].reverse().map((name) => [name, tie('any')])),
      { requiredKeys: [], noNullPrototype: true }
    ),
    any: fc.oneof(
      { maxDepth: 2 },
      { arbitrary: leaf, weight: 4 },
      tie('object'),
      fc.array(tie('any'), { maxLength: 2 })
    )
  }))
const sent = valueOf(sentScalar)
const sloppy = valueOf(sloppyScalar)
const text = fc.constantFrom('7', '7', '7', 'x', '0x10', 'true', '1.5', '2026-03-07')

const request = fc.record({
  id: text,
  query: fc.array(fc.tuple(fc.constantFrom(...NAMES, 'key'), text), { maxLength: 4 }),
  headers: fc.dictionary(fc.constantFrom('x-count', 'x-key'), text, { noNullPrototype: true }),
  contentType: fc.constantFrom(
    ...Array(8).fill('application/json'),
    'text/plain',
    'application/vnd.pots+json',
    'text/csv'
  ),
  body: fc.oneof(
    { arbitrary: sent.object.map((value) => JSON.stringify(value)), weight: 10 },
    sent.any.map((value) => JSON.stringify(value)),
    fc.constantFrom('{', '', Buffer.from('{"a":"caf\xe9"}', 'latin1'))
  ),
  reply: fc.record({
    status: fc.constantFrom(200, 200, 200, 200, 201, 202, 204, 304, 409),
    type: fc.constantFrom(undefined, undefined, 'application/vnd.pots+json'),
    how: fc.constantFrom(
      'return',
      'return',
      'return',
      'return',
      'throw',
      'serialize',
      'serializer'
    ),
    value: fc.oneof(
      { arbitrary: sloppy.object, weight: 4 },
      fc.array(sloppy.any, { maxLength: 2 }),
      fc.constant(null)
    )
  })
})

export const route = fc.record({
  parts: fc.record(
    {
      params: flat(['id']),
      querystring: flat(NAMES),
      headers: maybeContract(objectOf(headerScalar, ['X-Count', 'x-key'])),
      body: fc.oneof(
        { arbitrary: object, weight: 4 },
        nested,
        byContentType(['application/json', 'application/vnd.pots+json'])
      )
    },
    { requiredKeys: [] }
  ),
  replies: fc.dictionary(
    fc.constantFrom('200', '200', '2xx', '204', '4xx', 'default'),
    replySchema,
    { minKeys: 1, maxKeys: 2 }
  ),
  attachValidation: fc.constantFrom(false, false, false, true),
  requests: fc.array(request, { minLength: 12, maxLength: 12 })
})
