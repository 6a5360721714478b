import { FIELD_VERSIONS } from '../../libraries/keyword.js'
import { isObject, setField, type SchemaObject } from '../json-schema.js'
import type { ResolvedObject } from '../resolved.js'

/** These only serve to find schemas, and have done their work once references are resolved. */
const LOCATING_KEYWORDS = new Set([
  '$id',
  '$schema',
  '$vocabulary',
  '$defs',
  'definitions',
  '$anchor',
  '$dynamicAnchor',
  '$ref',
  '$dynamicRef'
])

const COMBINING_KEYWORDS = ['$ref', 'allOf', 'anyOf', 'oneOf']

const ANNOTATIONS = new Set([
  'default',
  'title',
  'description',
  'deprecated',
  'readOnly',
  'writeOnly',
  'examples'
])

/** Copies the keywords that describe a value, spelled as in draft 7. Subschemas are not copied. */
export function describingKeywords(source: SchemaObject, keepsDefault: boolean): SchemaObject {
  const keywords: SchemaObject = {}
  for (const keyword of Object.keys(source)) {
    // TypeBox 1 keeps its own notes under keys that start with a tilde.
    const isInternal = keyword === FIELD_VERSIONS || keyword.startsWith('~')
    if (isInternal || LOCATING_KEYWORDS.has(keyword) || source[keyword] === undefined) continue
    if (keepsDefault || keyword !== 'default') setField(keywords, keyword, source[keyword])
  }
  return withDependencies(withTuple(keywords))
}

function withTuple(schema: SchemaObject): SchemaObject {
  if (!Array.isArray(schema.prefixItems)) return schema
  const { prefixItems, items, additionalItems, ...rest } = schema
  const tuple = { ...rest, items: prefixItems }
  return items === undefined ? tuple : { ...tuple, additionalItems: items }
}

function withDependencies(schema: SchemaObject): SchemaObject {
  if (!isObject(schema.dependentRequired) && !isObject(schema.dependentSchemas)) return schema
  const { dependencies, dependentRequired, dependentSchemas, ...rest } = schema
  const asSchema = (dependent: unknown): unknown =>
    Array.isArray(dependent) ? { required: dependent } : dependent

  const merged = new Map<string, unknown>()
  const lists = [dependencies, dependentRequired, dependentSchemas].filter(isObject)
  for (const [name, dependent] of lists.flatMap((list) => Object.entries(list))) {
    const earlier = merged.get(name)
    const both = { allOf: [asSchema(earlier), asSchema(dependent)] }
    merged.set(name, earlier === undefined ? dependent : both)
  }
  return { ...rest, dependencies: Object.fromEntries(merged) }
}

/**
 * `nullable` widens only the `type` beside it, so a schema made of others becomes a union with
 * null.
 */
export function spellOutNullable(schema: ResolvedObject): ResolvedObject {
  if (schema.nullable !== true) return schema
  if (!COMBINING_KEYWORDS.some((keyword) => keyword in schema)) return schema

  const { nullable, ...notNull } = schema
  const annotations: ResolvedObject = {}
  for (const keyword of Object.keys(notNull).filter((key) => ANNOTATIONS.has(key))) {
    annotations[keyword] = notNull[keyword]
    delete notNull[keyword]
  }
  return { ...annotations, anyOf: [notNull, { type: 'null' }] }
}
