import type { Direction } from '../contracts/contract.js'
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
    const bundle = view.bundle(schema, direction)
    content[mediaType] = {
      schema: components.convert(bundle),
      examples: keywordsOf(bundle)['x-examples']
    }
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
