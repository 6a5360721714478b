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
    if (TESTS.has(keyword)) return subschema
    const isBranch = keyword === 'anyOf' || keyword === 'oneOf'
    return isBranch ? structureOfBranch(subschema, original[keyword]) : structureOf(subschema)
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

/** A text that could be coerced to a number or a boolean. */
const COERCIBLE_TEXT = { pattern: '^(-?[\\d.]+|[Tt][Rr][Uu][Ee]|[Ff][Aa][Ll][Ss][Ee])$' }

/**
 * In a union of a UUID and an integer, only the text's format tells that "7" is the integer.
 * So a text keeps its limits wherever it could be coerced for another branch.
 */
function structureOfBranch(branch: SchemaObject, branches: unknown): SchemaObject {
  const structure = structureOf(branch)
  if (branch.type !== 'string' || !Array.isArray(branches)) return structure

  const types = branches.filter(isObject).map(({ type }) => type)
  // Any text can become a list of one, and a branch without a type may be a list.
  if (types.includes('array') || types.includes(undefined)) return branch
  const hasOtherScalar = types.some((type) => type !== 'string' && type !== 'null')
  return hasOtherScalar ? { ...structure, if: COERCIBLE_TEXT, then: branch } : structure
}
