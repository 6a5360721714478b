import fc from 'fast-check'
import { followPointer } from '../../lib/contracts/schema/json-schema.js'

const WORDS = ['love', 'É', 'a,b', '\\', '%', '_', "'; --", '😀', ' ', 'USA', '[', '1']
const INSTANTS = fc
  .date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true })
  .map((date) => date.toISOString())
const FORMATS = {
  uuid: fc.uuid(),
  'date-time': INSTANTS,
  date: INSTANTS.map((text) => text.slice(0, 10))
}

/** Values that fit a schema of an OpenAPI document. */
export function fitting(document, schema) {
  const { $ref, anyOf, ...rest } = schema
  if ($ref !== undefined) return fitting(document, followPointer(document, $ref.slice(1)))
  if (anyOf !== undefined) {
    return fc.oneof(...anyOf.map((branch) => fitting(document, { ...rest, ...branch })))
  }
  if ('const' in schema) return fc.constant(schema.const)
  if (schema.enum !== undefined) return fc.constantFrom(...schema.enum)
  if (Array.isArray(schema.type)) {
    return fc.oneof(...schema.type.map((type) => fitting(document, { ...schema, type })))
  }
  const { minimum: min, maximum: max, minLength = 0, maxLength = 20 } = schema
  switch (schema.type) {
    case 'null':
      return fc.constant(null)
    case 'boolean':
      return fc.boolean()
    case 'integer':
      return fc.oneof(
        { weight: 3, arbitrary: fc.integer({ min: min ?? 1, max: Math.min(max ?? 4, 4) }) },
        {
          weight: 1,
          arbitrary: fc
            .maxSafeInteger()
            .map((value) => Math.min(Math.max(value, min ?? value), max ?? Infinity))
        }
      )
    case 'number':
      return fc.double({ min, max, noNaN: true, noDefaultInfinity: true })
    case 'array':
      return fc.array(fitting(document, schema.items), {
        minLength: schema.minItems ?? 0,
        maxLength: Math.min(schema.maxItems ?? 3, 3)
      })
    case 'object':
      return fc.record(
        Object.fromEntries(
          Object.entries(schema.properties ?? {}).map(([name, property]) => [
            name,
            fitting(document, property)
          ])
        ),
        { requiredKeys: schema.required ?? [] }
      )
  }
  if (schema.format !== undefined) return FORMATS[schema.format]
  const free = fc.oneof(
    fc.constantFrom(...WORDS),
    fc.string({ unit: 'binary', minLength, maxLength }).filter((text) => !text.includes('\0'))
  )
  if (schema.pattern === undefined) return free
  const pattern = new RegExp(schema.pattern, 'u')
  return (pattern.test('love 😀') ? free : fc.stringMatching(new RegExp(schema.pattern))).filter(
    (text) => pattern.test(text) && text.length <= (schema.maxLength ?? Infinity)
  )
}

/** Texts that no parameter or header expects. */
export const hostileText = fc.oneof(
  fc.constantFrom(
    '\0',
    '-1',
    '0',
    '1.5',
    '1e999',
    '0x10',
    '9'.repeat(25),
    'NaN',
    'null',
    '__proto__',
    'constructor',
    '0000-00-00',
    '0000-01-01',
    '2016-12-31T23:59:60Z',
    '9999-12-31T23:59:59-23:59',
    '-',
    ',',
    ',,\\',
    'a'.repeat(300),
    '1,'.repeat(200)
  ),
  fc.string({ unit: 'binary', maxLength: 12 })
)

/** A text with one character changed, removed or added, or cut short. */
export function damagedText(text) {
  return fc
    .tuple(
      fc.nat(text.length),
      fc.constantFrom('', 'A', '"', '%', '[', '\\'),
      fc.constantFrom(0, 1, Infinity)
    )
    .map(([at, insert, removed]) => text.slice(0, at) + insert + text.slice(at + removed))
}

/** A JSON value with one part replaced or removed. */
export function damagedValue(value) {
  const junk = fc.oneof(
    hostileText,
    fc.constantFrom(null, undefined, '\ud800', 1e308, -1, [], {}),
    fc.jsonValue({ maxDepth: 2 })
  )
  const keys = typeof value === 'object' && value !== null ? Object.keys(value) : []
  if (keys.length === 0) return junk
  const inside = fc
    .constantFrom(...keys)
    .chain((key) =>
      damagedValue(value[key]).map((part) => Object.assign(structuredClone(value), { [key]: part }))
    )
  return fc.oneof({ weight: 6, arbitrary: inside }, { weight: 1, arbitrary: junk })
}
