import type { FastifySchema } from 'fastify'
import { isObject, type JsonSchema } from '../contracts/schema/json-schema.js'

/** The key of a `response` entry, and the content type within it where it lists some. */
export type DeclaredReply = [status: string, contentType?: string]

// A schema has an object under these keywords, so a key of this name does not show a short form.
const KEYWORDS_WITH_OBJECT = new Set([
  ...['properties', 'patternProperties', 'additionalProperties', 'unevaluatedProperties'],
  ...['propertyNames', 'dependencies', 'dependentSchemas', 'dependentRequired'],
  ...['items', 'additionalItems', 'unevaluatedItems', 'contains', 'contentSchema'],
  ...['not', 'if', 'then', 'else', 'definitions', '$defs', 'const', 'default'],
  ...['example', 'examples', 'discriminator', 'externalDocs', 'xml', 'headers', 'links']
])
const KEYWORDS_OF_A_FIELD = [
  'type',
  '$ref',
  'enum',
  'const',
  'anyOf',
  'oneOf',
  'allOf',
  'properties'
]

/**
 * Turns the short form `{ total: { type: 'integer' } }` into the schema of an object with those
 * properties. Anything else comes back as it is.
 */
export function expandShortForm<Schema>(schema: Schema): Schema | JsonSchema {
  return isShortForm(schema) ? { type: 'object', properties: schema } : schema
}

function isShortForm(schema: unknown): boolean {
  if (!isObject(schema) || Object.getPrototypeOf(schema) !== Object.prototype) return false
  if (listsContentTypes(schema) || !Object.values(schema).every(isObject)) return false
  return Object.entries(schema).some(
    ([name, field]) => !KEYWORDS_WITH_OBJECT.has(name) && looksLikeSchema(field)
  )
}

function looksLikeSchema(value: unknown): boolean {
  return isObject(value) && KEYWORDS_OF_A_FIELD.some((keyword) => keyword in value)
}

function listsContentTypes(entry: unknown): entry is { content: Record<string, unknown> } {
  return isObject(entry) && isObject(entry.content) && !looksLikeSchema(entry.content)
}

/** The schemas of a `body` or of a `response` entry by content type, where it has them. */
export function schemasByContentType(entry: unknown): Map<string, JsonSchema> | undefined {
  if (!listsContentTypes(entry)) return undefined
  const schemas = new Map<string, JsonSchema>()
  for (const [type, media] of Object.entries(entry.content)) {
    schemas.set(type, expandShortForm((media as { schema: JsonSchema }).schema))
  }
  return schemas
}

/** The one schema of a request part or of a `response` entry, or one for each content type. */
export function schemasIn(entry: unknown): unknown[] {
  if (entry === undefined) return []
  const byContentType = schemasByContentType(entry)
  return byContentType === undefined ? [expandShortForm(entry)] : [...byContentType.values()]
}

export function requestSchemas(schema: FastifySchema & { query?: unknown } = {}): unknown[] {
  const parts = [schema.params, schema.body, schema.querystring, schema.query, schema.headers]
  return parts.flatMap(schemasIn)
}

/** The entries of `response`, as they were declared, by their status in lower case. */
export function replyEntries(schema: FastifySchema = {}): Map<string, unknown> {
  const entries = Object.entries(schema.response ?? {})
  return new Map(entries.map(([status, entry]) => [status.toLowerCase(), entry]))
}

/** The entry that Fastify picks for a reply. */
export function findDeclared(
  entries: Map<string, unknown>,
  statusCode: number,
  mediaType: string
): DeclaredReply | undefined {
  const candidates = [String(statusCode), `${Math.trunc(statusCode / 100)}xx`, 'default']
  const status = candidates.find((candidate) => entries.has(candidate))
  if (status === undefined) return undefined

  const entry = entries.get(status)
  if (!listsContentTypes(entry)) return [status]
  const contentType = [mediaType, '*/*'].find((type) => Object.hasOwn(entry.content, type))
  return contentType === undefined ? undefined : [status, contentType]
}

/** A `Content-Type` without its parameters, in lower case. */
export function mediaTypeOf(contentType: unknown): string {
  const [mediaType = ''] = String(contentType ?? '').split(';', 1)
  return mediaType.trim().toLowerCase()
}
