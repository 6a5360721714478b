import { reachedFrom } from '../../contracts/schema/graph.js'
import {
  isObject,
  mapSubschemas,
  subschemasOf,
  type JsonSchema,
  type SchemaObject
} from '../../contracts/schema/json-schema.js'

// As TypeBox 0.34 and TypeBox 1 write it.
const ANY_KEY = ['^(.*)$', '^.*$']
const REFERENCE_KEYWORDS = ['$ref', '$dynamicRef']

/** Keywords that describe the parameter or the reply around a schema, and are moved there. */
const WRAPPER_KEYWORDS = [
  'style',
  'explode',
  'allowReserved',
  'headers',
  'x-response-description',
  'x-examples',
  'x-consume'
]

const CONVERSIONS = [
  withNullType,
  withPrefixItems,
  withSplitDependencies,
  withEnum,
  withPlainRecord
]

/** Turns a bundled draft-07 schema into JSON Schema 2020-12 that accepts the same values. */
export function toOpenApiSchema(
  schema: JsonSchema,
  relink: (reference: string) => string
): JsonSchema {
  if (!isObject(schema)) return schema
  let result = mapSubschemas(schema, (subschema) => toOpenApiSchema(subschema, relink))
  if (typeof result.$ref === 'string') result.$ref = relink(result.$ref)
  for (const keyword of WRAPPER_KEYWORDS) delete result[keyword]
  for (const convert of CONVERSIONS) result = convert(result)
  return result
}

function withNullType({ nullable, ...schema }: SchemaObject): SchemaObject {
  if (nullable !== true || schema.type === undefined) return schema
  const type = [...new Set([schema.type, 'null'].flat())]
  const { const: constant, ...others } = schema
  const values = 'const' in schema ? [constant] : schema.enum
  if (!Array.isArray(values) || values.includes(null)) return { ...schema, type }
  return { ...others, type, enum: [...values, null] }
}

/** The values of a bundled schema's enums that allow null only by `nullable: true`. */
export function nullableEnumValuesIn(schema: JsonSchema): unknown[] {
  if (!isObject(schema)) return []
  return reachedFrom([schema], subschemasOf).flatMap((part) => {
    const { enum: values } = withNullType(part)
    const hasGainedNull = values !== part.enum
    return hasGainedNull ? (values as unknown[]) : []
  })
}

function withPrefixItems({ additionalItems, ...schema }: SchemaObject): SchemaObject {
  const { items, ...rest } = schema
  if (!Array.isArray(items)) return schema
  return {
    ...rest,
    ...(items.length > 0 && { prefixItems: items }),
    ...(additionalItems !== undefined && { items: additionalItems })
  }
}

function withSplitDependencies({ dependencies, ...schema }: SchemaObject): SchemaObject {
  const entries = Object.entries(dependencies ?? {})
  const names = entries.filter(([, value]) => Array.isArray(value))
  const schemas = entries.filter(([, value]) => !Array.isArray(value))
  return {
    ...schema,
    ...(names.length > 0 && { dependentRequired: Object.fromEntries(names) }),
    ...(schemas.length > 0 && { dependentSchemas: Object.fromEntries(schemas) })
  }
}

/**
 * TypeBox writes an enum as a union of literals, for which no tool offers a list to choose from.
 */
export function withEnum(schema: SchemaObject): SchemaObject {
  const { anyOf, ...rest } = schema
  if (!Array.isArray(anyOf) || !anyOf.every(isBareLiteral)) return schema
  if ('enum' in rest || 'type' in rest) return schema
  const types = [...new Set(anyOf.map((branch) => branch.type))]
  const values = [...new Set(anyOf.map((branch) => branch.const))]
  return types.length === 1 ? { ...rest, type: types[0], enum: values } : schema
}

function isBareLiteral(branch: unknown): branch is SchemaObject {
  return (
    isObject(branch) &&
    'const' in branch &&
    typeof branch.type === 'string' &&
    Object.keys(branch).length === 2
  )
}

/**
 * TypeBox writes a record as a pattern for any key. Client generators know a record by
 * `additionalProperties`.
 */
function withPlainRecord(schema: SchemaObject): SchemaObject {
  const { patternProperties: patterns, ...rest } = schema
  if (!isObject(patterns) || 'properties' in rest) return schema
  const pattern = Object.keys(patterns).join()
  return ANY_KEY.includes(pattern) ? { ...rest, additionalProperties: patterns[pattern] } : schema
}

/**
 * Many tools take every key named `$ref` for a reference, even the name of a field. A pattern that
 * matches that name alone says the same, and misleads none of them.
 */
export function withoutReferenceFields(schema: JsonSchema): JsonSchema {
  if (!isObject(schema)) return schema
  const result = mapSubschemas(schema, withoutReferenceFields)
  const { properties } = result
  for (const name of REFERENCE_KEYWORDS) {
    if (!isObject(properties) || !(name in properties)) continue
    const patterns = result.patternProperties as object | undefined
    result.patternProperties = { ...patterns, [`^\\${name}$`]: properties[name] }
    delete properties[name]
  }
  return result
}
