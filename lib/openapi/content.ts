import { isDeepStrictEqual } from 'node:util'
import type { Direction } from '../contracts/contract.js'
import { DEFINITIONS, type Bundle } from '../contracts/schema/bundle.js'
import { isObject, type SchemaObject } from '../contracts/schema/json-schema.js'
import { schemasByContentType } from '../http/route-schemas.js'
import type { OpenApiContent } from '../../types/openapi.js'
import type { Components } from './components.js'
import type { RouteView } from './route-view.js'
import { keywordsOf } from './schemas/fields.js'

/** What a `body` or a `response` entry says about itself, such as its description and headers. */
export function annotationsOf(view: RouteView, entry: unknown, direction: Direction): SchemaObject {
  if (isObject(entry) && schemasByContentType(entry) !== undefined) return entry
  return keywordsOf(view.bundle(entry, direction))
}

/** The schemas of a `body` or a `response` entry by media type. */
export function buildContent(
  view: RouteView,
  entry: unknown,
  direction: Direction,
  components: Components
): OpenApiContent {
  const content: OpenApiContent = {}
  for (const [mediaType, schema] of schemasByMediaType(view, entry, direction)) {
    content[mediaType] = buildMediaType(view.bundle(schema, direction), components)
  }
  return content
}

export function buildMediaType(bundle: Bundle, components: Components): OpenApiContent[string] {
  const reference = isObject(bundle.root) ? bundle.root.$ref : undefined
  const key = typeof reference === 'string' ? reference.slice(DEFINITIONS.length) : undefined
  const ofContract = key === undefined ? undefined : components.examplesOf(bundle, key)
  const inSchema = keywordsOf(bundle)['x-examples']
  return {
    schema: components.convert(bundle),
    examples: ofContract === undefined ? inSchema : { ...ofContract, ...(inSchema as object) }
  }
}

/** The content of a reply that can have either of two bodies. */
export function eitherContent(first: OpenApiContent, second: OpenApiContent): OpenApiContent {
  const content = { ...first }
  for (const [mediaType, media] of Object.entries(second)) {
    const firstSchema = first[mediaType]?.schema
    const isOneBody = firstSchema === undefined || isDeepStrictEqual(firstSchema, media.schema)
    const schema = isOneBody ? media.schema : { anyOf: [firstSchema, media.schema] }
    content[mediaType] = { ...media, ...first[mediaType], schema }
  }
  return content
}

function schemasByMediaType(
  view: RouteView,
  entry: unknown,
  direction: Direction
): Map<string, unknown> {
  const declared = schemasByContentType(entry)
  if (declared !== undefined) return declared
  const listed = (direction === 'input' ? view.schema.consumes : view.schema.produces) ?? []
  const mediaTypes = listed.length > 0 ? listed : ['application/json']
  return new Map(mediaTypes.map((mediaType) => [mediaType, entry]))
}
