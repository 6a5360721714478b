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
import { definitionsOf, statusesSentFor } from '../responses/responses.js'
import { withEnum } from '../schemas/dialect.js'
import { fieldsOf, keywordsOf, mustBeSent, type Field } from '../schemas/fields.js'
import { lifecycleOf, type RouteView } from '../route-view.js'
import { hashOf } from '../schemas/signature.js'
import { versionParameter } from '../selection.js'

const PARAMETER_PARTS = { params: 'path', querystring: 'query', headers: 'header' } as const

interface PlainParameter {
  name: string
  required: boolean
  keywords: SchemaObject
}

/** A route's schema as one would write it for one version, without contracts. */
export function plainSchemaOf(view: RouteView): SchemaObject {
  const plain: SchemaObject = { ...view.schema, ...lifecycleOf(view), query: undefined }

  const selecting = isServedUnnamed(view) ? undefined : versionParameter(view)
  for (const [part, location] of Object.entries(PARAMETER_PARTS)) {
    const added = selecting?.in === location ? selecting : undefined
    if (added !== undefined || holdsContract(view, plain[part])) {
      plain[part] = plainParameters(view.bundle(plain[part], 'input'), added)
    }
  }

  if (holdsContract(view, plain.body)) plain.body = plainEntry(view, plain.body, 'input')
  if (isObject(plain.response)) plain.response = plainResponses(view, plain.response)
  return Object.fromEntries(Object.entries(plain).filter(([, value]) => value !== undefined))
}

/** Whether every request that names no version gets this one. */
function isServedUnnamed({ runtime, version }: RouteView): boolean {
  return runtime.api.versions.default === version && runtime.selector.options.pin === undefined
}

function holdsContract(view: RouteView, entry: unknown): boolean {
  return schemasIn(entry).some((schema) => firstContractIn(schema, view.route.shared) !== undefined)
}

function plainResponses(view: RouteView, responses: SchemaObject): SchemaObject {
  const plain: SchemaObject = {}
  for (const [key, entry] of Object.entries(responses)) {
    if (!holdsContract(view, entry)) {
      plain[key] = entry
      continue
    }
    const response = withOutputHeaders(view, entry, plainEntry(view, entry, 'output'))
    for (const status of statusesSentFor(view, key.toLowerCase(), entry)) {
      const isDeclaredKey = status.toLowerCase() === key.toLowerCase()
      plain[isDeclaredKey ? key : status] ??= response
    }
  }
  return plain
}

function withOutputHeaders(view: RouteView, entry: unknown, response: SchemaObject): SchemaObject {
  const sent = definitionsOf(view, entry).flatMap((definition) => definition?.headers ?? [])
  if (sent.length === 0) return response
  const headers = Object.fromEntries(sent.map(({ name, schema }) => [name, schema]))
  return { ...response, headers: { ...(response.headers as object), ...headers } }
}

function plainEntry(view: RouteView, entry: unknown, direction: Direction): SchemaObject {
  const byMediaType = schemasByContentType(entry)
  if (byMediaType === undefined) {
    const bundle = view.bundle(entry, direction)
    return inlineDefinitions(bundle, keywordsOf(bundle))
  }
  const content: SchemaObject = {}
  for (const [mediaType, schema] of byMediaType) {
    content[mediaType] = { schema: plainEntry(view, schema, direction) }
  }
  return { ...(entry as object), content }
}

function plainParameters(bundle: Bundle, added: OpenApiParameter | undefined): SchemaObject {
  const fields = [...fieldsOf(bundle)].flatMap(([name, field]) =>
    parametersFor(bundle, name, field)
  )
  if (added !== undefined) {
    const keywords = { ...(added.schema as object), description: added.description }
    fields.push({ name: added.name, required: true, keywords })
  }

  // @fastify/swagger takes one `style` and one `explode` for all parameters, so the first must do.
  const firstStyled = fields.find(({ keywords }) => 'style' in keywords || 'explode' in keywords)
  const { style, explode } = { ...keywordsOf(bundle), ...firstStyled?.keywords }
  const properties = Object.fromEntries(
    fields.map(({ name, keywords }) => [name, withoutStyle(keywords)])
  )
  const required = fields.filter((field) => field.required).map(({ name }) => name)
  return inlineDefinitions(bundle, { type: 'object', properties, required, style, explode })
}

/** An object in the deepObject style becomes one parameter for each field, which needs no style. */
function parametersFor(bundle: Bundle, name: string, field: Field): PlainParameter[] {
  const keywords = keywordsOf(bundle, field.schema)
  const inner = keywords.style === 'deepObject' ? [...fieldsOf(bundle, field.schema)] : []
  if (inner.length === 0) return [{ name, required: mustBeSent(bundle, field), keywords }]
  return inner.map(([key, innerField]) => ({
    name: `${name}[${key}]`,
    required: mustBeSent(bundle, field) && mustBeSent(bundle, innerField),
    keywords: keywordsOf(bundle, innerField.schema)
  }))
}

function withoutStyle({ style, explode, ...keywords }: SchemaObject): SchemaObject {
  return keywords
}

/** Puts each definition where it is first used. @fastify/swagger makes a component of its `$id`. */
function inlineDefinitions(bundle: Bundle, root: SchemaObject): SchemaObject {
  const ids = new Map<string, string>()
  function visit(schema: SchemaObject): SchemaObject {
    if (typeof schema.$ref !== 'string') return withEnum(withoutTuple(mapSubschemas(schema, visit)))
    const key = schema.$ref.slice(DEFINITIONS.length)
    if (ids.has(key)) return { $ref: ids.get(key) }
    // All routes and APIs of the app share these ids, so two different schemas must not get one.
    const $id = `${key}-${hashOf(bundle, key).slice(0, 8)}`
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
