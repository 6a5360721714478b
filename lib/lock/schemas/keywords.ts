import { isObject, type JsonSchema, type SchemaObject } from '../../contracts/schema/json-schema.js'
import { byKey, isProse } from '../../openapi/canonical.js'

const HOLDS_SCHEMAS = new Set([
  'items',
  'prefixItems',
  'contains',
  'unevaluatedItems',
  'additionalProperties',
  'propertyNames',
  'unevaluatedProperties',
  'allOf',
  'anyOf',
  'oneOf',
  'not',
  'if',
  'then',
  'else',
  'contentSchema'
])
const HOLDS_SCHEMAS_BY_NAME = new Set(['properties', 'patternProperties', 'dependentSchemas'])

/** The resolver applies these, so nothing is left to do about them in a branch. */
const RESOLVED = new Set([
  '$ref',
  'allOf',
  'anyOf',
  'oneOf',
  'default',
  'discriminator',
  'nullable',
  'readOnly',
  'writeOnly',
  'unevaluatedProperties',
  'unevaluatedItems'
])

/** The keywords whose effect on the allowed values is known. */
const JUDGED = new Set([
  'type',
  'const',
  'enum',
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'multipleOf',
  'minLength',
  'maxLength',
  'pattern',
  'format',
  'items',
  'prefixItems',
  'minItems',
  'maxItems',
  'uniqueItems',
  'properties',
  'required',
  'additionalProperties',
  'patternProperties',
  'minProperties',
  'maxProperties'
])

/** Whether a keyword limits the values of a branch. */
export function isConstraint(keyword: string): boolean {
  return !RESOLVED.has(keyword) && !isProse(keyword)
}

/** Such as `not`, `if` and an app's own keywords. All that can be told is whether they changed. */
export function unjudgedKeywordsOf(schemas: readonly SchemaObject[]): string[] {
  const keywords = new Set(schemas.flatMap((schema) => Object.keys(schema)))
  return [...keywords].filter((keyword) => isConstraint(keyword) && !JUDGED.has(keyword))
}

/** The value of a keyword in each of the schemas that has it. */
export function valuesOf<Value>(schemas: readonly SchemaObject[], keyword: string): Value[] {
  return schemas
    .filter((schema) => Object.hasOwn(schema, keyword))
    .map((schema) => schema[keyword] as Value)
}

/**
 * Copies a JSON Schema 2020-12 without its prose and with sorted keys, at every depth.
 * `replaceReference` gives the value to write for each `$ref`.
 */
export function withoutProse(
  schema: JsonSchema,
  replaceReference: (reference: string) => unknown = (reference) => reference
): JsonSchema {
  if (!isObject(schema)) return schema
  const copySchema = (subschema: unknown): JsonSchema =>
    withoutProse(subschema as JsonSchema, replaceReference)

  function copyValue(keyword: string, value: unknown): unknown {
    if (keyword === '$ref' && typeof value === 'string') return replaceReference(value)
    if (keyword === 'required' && Array.isArray(value)) return value.toSorted()
    if (HOLDS_SCHEMAS.has(keyword)) {
      return Array.isArray(value) ? value.map(copySchema) : copySchema(value)
    }
    if (HOLDS_SCHEMAS_BY_NAME.has(keyword) && isObject(value)) {
      const entries = Object.entries(value).sort(byKey)
      return Object.fromEntries(entries.map(([name, item]) => [name, copySchema(item)]))
    }
    return value
  }

  const entries = Object.entries(schema)
    .filter(([keyword]) => !isProse(keyword))
    .sort(byKey)
  return Object.fromEntries(entries.map(([keyword, value]) => [keyword, copyValue(keyword, value)]))
}
