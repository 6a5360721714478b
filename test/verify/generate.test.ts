import t from 'tap'
import Ajv from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import fc from 'fast-check'
import { arbitraryOf } from '../../lib/verify/generate/values.js'

const ajv = addFormats(new Ajv({ strict: false }))
const [text, integer] = [{ type: 'string' }, { type: 'integer' }]
const object = (properties, rest = {}) => ({ type: 'object', properties, ...rest })

function sample(schema) {
  const values = arbitraryOf(schema, (part) => ajv.compile(part))
  return values && fc.sample(values, { seed: 3, numRuns: 300 })
}

const FORMATS = 'date date-time time duration email hostname uri uuid ipv4 ipv6 byte'.split(' ')
const SCHEMAS = [
  ...FORMATS.map((format) => ({ ...text, format })),
  { ...text, pattern: '^[A-Z]{3}-\\d+$', maxLength: 8 },
  { ...text, pattern: '^(?=.*\\d)[a-z\\d]{8,}$' },
  { ...text, pattern: '^\\p{Lu}\\p{Ll}+$' },
  { ...text, minLength: 500 },
  { type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 0.001 },
  { type: 'number', minimum: 1e15 },
  { ...integer, multipleOf: 7, minimum: -20, exclusiveMaximum: 0 },
  { ...integer, not: { enum: [0, 1] } },
  { type: 'array', items: { enum: [1, 2, 3] }, uniqueItems: true, minItems: 3 },
  { type: 'array', prefixItems: [text, integer], items: false, minItems: 2 },
  { type: 'array', items: text, contains: { const: 'main' } },
  object({ a: text, b: text }, { oneOf: [{ required: ['a'] }, { required: ['b'] }] }),
  object({ a: text, b: text }, { dependentRequired: { a: ['b'] }, minProperties: 1 }),
  { type: 'object', patternProperties: { '^x-': integer }, additionalProperties: false },
  { type: 'object', propertyNames: { enum: ['en', 'de'] }, additionalProperties: text },
  { allOf: [object({ a: integer }), object({ a: { minimum: 5 } }, { required: ['a'] })] },
  {
    $ref: '#/definitions/Sum',
    definitions: {
      Sum: { anyOf: [object({ of: { $ref: '#/definitions/Sum' } }, { required: ['of'] }), integer] }
    }
  }
]

t.test('every value fits its schema, as Ajv sees it', async (t) => {
  for (const schema of SCHEMAS) {
    const fits = ajv.compile(schema)
    t.same(
      sample(schema)?.filter((value) => !fits(value)),
      [],
      JSON.stringify(schema)
    )
  }
})

t.test('the edges are among the values', async (t) => {
  const includes = (schema, ...edges) => {
    const made = new Set(sample(schema).map((value) => JSON.stringify(value)))
    t.same(
      edges.filter((edge) => !made.has(JSON.stringify(edge))),
      []
    )
  }
  includes({ ...integer, minimum: -5000, exclusiveMaximum: 70_000 }, -5000, 0, 69_999)
  includes({ ...text, maxLength: 255 }, '', 'a'.repeat(255))
  includes({ type: ['boolean', 'null'] }, true, false, null)
  includes({ type: 'array', items: { const: 1 }, maxItems: 40 }, [], Array(40).fill(1))
  includes(object({ a: { const: 1 }, b: { const: 2 } }), {}, { a: 1 }, { b: 2 }, { a: 1, b: 2 })
  const then = { properties: { number: { const: 4 } }, required: ['number'] }
  includes(
    object(
      { kind: { enum: ['card', 'cash'] } },
      { required: ['kind'], if: { properties: { kind: { const: 'card' } } }, then }
    ),
    { kind: 'cash' },
    { kind: 'card', number: 4 }
  )
})

t.test('a schema that nothing fits gives no values, and does not hang', async (t) => {
  const endless = object({ next: { $ref: '#/definitions/Node' } }, { required: ['next'] })
  for (const schema of [
    { ...text, minLength: 3, maxLength: 2 },
    { ...text, pattern: '^a$', minLength: 2 },
    { ...integer, exclusiveMinimum: 1, exclusiveMaximum: 2 },
    { oneOf: [text, text] },
    { $ref: '#/definitions/Node', definitions: { Node: endless } }
  ]) {
    t.equal(sample(schema), undefined, JSON.stringify(schema))
  }
})
