import { createHash } from 'node:crypto'
import { DEFINITIONS, type Bundle } from '../../contracts/schema/bundle.js'
import type { Direction } from '../../contracts/contract.js'
import {
  isObject,
  mapSubschemas,
  type JsonSchema,
  type SchemaObject
} from '../../contracts/schema/json-schema.js'
import { firstContractIn } from '../../contracts/schema/references.js'
import { schemasByContentType, schemasIn } from '../../http/route-schemas.js'
import type { OpenApiParameter } from '../../../types/openapi.js'
import { signatureOf } from '../components.js'
import { withEnum } from '../dialect.js'
import { fieldsOf, keywordsOf, mustBeSent } from '../fields.js'
import { lifecycleOf, type RouteView } from '../route-view.js'
import { versionParameter } from '../selection.js'

const PARTS = { params: 'path', querystring: 'query', headers: 'header' } as const

/** A route's schema as it would be written for one version without contracts. Parts that hold none stay as they are. */
export function plainSchemaOf(view: RouteView): SchemaObject {
  const { schema, runtime, route } = view
  const holdsContract = (entry: unknown): boolean =>
    schemasIn(entry).some((part) => firstContractIn(part, route.shared))
  const plain: SchemaObject = { ...schema, ...lifecycleOf(view), query: undefined }

  const needsName =
    runtime.api.versions.default !== view.version || runtime.selector.options.pin !== undefined
  const selecting = needsName ? versionParameter(view) : undefined
  for (const [part, place] of Object.entries(PARTS)) {
    const extra = selecting?.in === place ? selecting : undefined
    if (extra !== undefined || holdsContract(plain[part])) {
      plain[part] = plainParameters(view.bundle(plain[part], 'input'), extra)
    }
  }
  if (holdsContract(schema.body)) plain.body = plainEntry(view, schema.body, 'input')
  plain.response &&= Object.fromEntries(
    Object.entries(plain.response).map(([status, entry]) => [
      status,
      holdsContract(entry) ? plainEntry(view, entry, 'output') : entry
    ])
  )
  return Object.fromEntries(Object.entries(plain).filter(([, value]) => value !== undefined))
}

function plainEntry(view: RouteView, entry: unknown, direction: Direction): SchemaObject {
  const byType = schemasByContentType(entry)
  if (byType !== undefined) {
    return {
      ...(entry as object),
      content: Object.fromEntries(
        [...byType].map(([type, schema]) => [type, { schema: plainEntry(view, schema, direction) }])
      )
    }
  }
  const bundle = view.bundle(entry, direction)
  return embed(bundle, keywordsOf(bundle))
}

/** @fastify/swagger takes one `style` and one `explode` for all parameters of a part, so those of the first list must do. */
function plainParameters(bundle: Bundle, extra: OpenApiParameter | undefined): SchemaObject {
  const fields = [...fieldsOf(bundle)].map(([name, field]) => ({
    name,
    required: mustBeSent(bundle, field),
    keywords: keywordsOf(bundle, field.schema)
  }))
  if (extra !== undefined) {
    fields.push({
      name: extra.name,
      required: true,
      keywords: { ...(extra.schema as object), description: extra.description }
    })
  }
  const { style, explode } = {
    ...keywordsOf(bundle),
    ...fields.find(({ keywords }) => 'style' in keywords || 'explode' in keywords)?.keywords
  }
  return embed(bundle, {
    type: 'object',
    properties: Object.fromEntries(
      fields.map(({ name, keywords: { style, explode, ...keywords } }) => [name, keywords])
    ),
    required: fields.filter(({ required }) => required).map(({ name }) => name),
    style,
    explode
  })
}

/** Writes each definition in where it is first used, under an `$id`, from which @fastify/swagger makes a component. */
function embed(bundle: Bundle, root: SchemaObject): SchemaObject {
  const ids = new Map<string, string>()
  function visit(schema: SchemaObject): SchemaObject {
    if (typeof schema.$ref !== 'string') return withEnum(withoutTuple(mapSubschemas(schema, visit)))
    const key = schema.$ref.slice(DEFINITIONS.length)
    if (ids.has(key)) return { $ref: ids.get(key) }
    // Ids are shared by all routes and APIs of the app, and the first schema with an id stands for all later ones.
    const $id = `${key}-${createHash('sha256').update(signatureOf(bundle, key)).digest('hex').slice(0, 8)}`
    ids.set(key, $id)
    return { $id, title: key, ...visit(keywordsOf(bundle, bundle.definitions[key])) }
  }
  return visit(root)
}

/** @fastify/swagger passes a list of `items` on, which no version of OpenAPI 3 allows. */
function withoutTuple({ additionalItems, ...schema }: SchemaObject): SchemaObject {
  if (!Array.isArray(schema.items)) {
    return schema.type === 'array' ? { items: {}, ...schema } : schema
  }
  const anyOf: JsonSchema[] = [
    ...schema.items,
    ...(isObject(additionalItems) ? [additionalItems] : [])
  ]
  return { ...schema, items: { anyOf } }
}
