import { isObject, mapSubschemas, type SchemaObject } from '../schema/json-schema.js'

/**
 * What a library applies better than its JSON Schema can say. It may trim a text before it measures
 * it, have flags on a pattern, compute a default for each value, and have a message of the user's.
 */
const LEFT_TO_LIBRARY = [
  'default',
  'format',
  'pattern',
  'minLength',
  'maxLength',
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'multipleOf',
  'minItems',
  'maxItems'
]

/** Without its limits, a test would hold for other values. */
const TESTS = new Set(['not', 'if'])

/** Keeps of a library's JSON Schema what a reader needs to coerce a value and pick its fields. */
export function structureOf(original: SchemaObject): SchemaObject {
  const schema = mapSubschemas(original, (subschema, keyword) => {
    const isKept = TESTS.has(keyword) || decidesCoercion(subschema, original[keyword])
    return isKept ? subschema : structureOf(subschema)
  })
  for (const keyword of LEFT_TO_LIBRARY) delete schema[keyword]

  const { required, properties } = original
  if (Array.isArray(required) && isObject(properties)) {
    schema.required = required.filter((name) => !hasDefault(properties[name]))
  }

  // Without their limits, several branches may fit a value.
  if (schema.oneOf !== undefined && schema.anyOf === undefined) {
    schema.anyOf = schema.oneOf
    delete schema.oneOf
  }
  return schema
}

function hasDefault(field: unknown): boolean {
  return isObject(field) && field.default !== undefined
}

/** In a union of a UUID and an integer, only the text's format tells that "7" is the integer. */
function decidesCoercion(schema: SchemaObject, siblings: unknown): boolean {
  if (schema.type !== 'string' || !Array.isArray(siblings)) return false
  return siblings.some((other) => isObject(other) && !['string', 'null'].includes(`${other.type}`))
}
