import type { Direction } from '../contracts/contract.js'
import { isObject, type SchemaObject } from '../contracts/schema/json-schema.js'
import { schemasByContentType } from '../http/route-schemas.js'
import type { OpenApiContent } from '../../types/openapi.js'
import type { Components } from './components.js'
import { keywordsOf } from './fields.js'
import type { RouteView } from './route-view.js'

/** What a `body` or a `response` entry says about itself, such as its description and headers. */
export function notesOn(view: RouteView, entry: unknown, direction: Direction): SchemaObject {
  return isObject(entry) && schemasByContentType(entry) !== undefined
    ? entry
    : keywordsOf(view.bundle(entry, direction))
}

/** The schemas of a `body` or a `response` entry by media type. */
export function contentOf(
  view: RouteView,
  entry: unknown,
  direction: Direction,
  components: Components
): OpenApiContent {
  const listed = view.schema[direction === 'input' ? 'consumes' : 'produces'] ?? []
  const schemas =
    schemasByContentType(entry) ??
    (listed.length > 0 ? listed : ['application/json']).map((type) => [type, entry] as const)
  return Object.fromEntries(
    [...schemas].map(([type, schema]) => {
      const bundle = view.bundle(schema, direction)
      return [
        type,
        { schema: components.convert(bundle), examples: keywordsOf(bundle)['x-examples'] }
      ]
    })
  )
}
