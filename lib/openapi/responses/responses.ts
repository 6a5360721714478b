import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import { replyEntries } from '../../http/route-schemas.js'
import type { OpenApiContent, OpenApiResponse } from '../../../types/openapi.js'
import { withSortedKeys } from '../canonical.js'
import type { Components } from '../components.js'
import { annotationsOf, buildContent } from '../content.js'
import { addErrorResponses } from './errors.js'
import type { RouteView } from '../route-view.js'
import { replyMediaType } from '../selection.js'
import { canBeSuccess, describeStatus, hasNoBody } from './statuses.js'

type Headers = NonNullable<OpenApiResponse['headers']>

/** The `responses` of an operation: those that its route declares, and those that the plugin adds. */
export function buildResponses(
  view: RouteView,
  components: Components
): Record<string, OpenApiResponse> {
  const { links } = view.route.options as { links?: Record<string, unknown> }
  const responses: Record<string, OpenApiResponse> = {}
  for (const [key, entry] of replyEntries(view.route.options.schema)) {
    const status = key === 'default' ? key : key.toUpperCase()
    responses[status] = {
      ...buildResponse(view, status, entry, components),
      links: links?.[status]
    }
  }
  if (!Object.keys(responses).some(canBeSuccess)) responses['2XX'] = anySuccess(view)

  const isVersioned = view.route.versions !== undefined
  if (isVersioned) {
    addErrorResponses(responses, view, components)
    for (const [status, response] of Object.entries(responses)) {
      if (canBeSuccess(status)) response.headers = { ...versionHeaders(view), ...response.headers }
    }
  }
  return withSortedKeys(responses)
}

function buildResponse(
  view: RouteView,
  status: string,
  entry: unknown,
  components: Components
): OpenApiResponse {
  const annotations = annotationsOf(view, entry, 'output')
  const description = annotations['x-response-description'] ?? annotations.description
  const isEmpty = hasNoBody(status) || annotations.type === 'null'
  return {
    description: String(description ?? describeStatus(status)),
    headers: declaredHeaders(view, annotations, components),
    content: isEmpty ? undefined : replyContent(view, status, entry, components)
  }
}

function declaredHeaders(
  view: RouteView,
  annotations: SchemaObject,
  components: Components
): Headers | undefined {
  const declared = Object.entries((annotations.headers ?? {}) as Record<string, SchemaObject>)
  if (declared.length === 0) return undefined
  const headers: Headers = {}
  for (const [name, { description, ...schema }] of declared) {
    headers[name] = {
      description: description as string | undefined,
      schema: components.convert(view.bundle(schema, 'output'))
    }
  }
  return headers
}

function replyContent(
  view: RouteView,
  status: string,
  entry: unknown,
  components: Components
): OpenApiContent {
  const content = buildContent(view, entry, 'output', components)
  if (!canBeSuccess(status)) return content
  const entries = Object.entries(content)
  return Object.fromEntries(entries.map(([type, media]) => [replyMediaType(view, type), media]))
}

/** Stands in for the reply of a route that declares no success. */
function anySuccess(view: RouteView): OpenApiResponse {
  return {
    description: describeStatus('2XX'),
    content: { [replyMediaType(view, 'application/json')]: { schema: {} } }
  }
}

function versionHeaders({ deprecations }: RouteView): Headers {
  const headers: Headers = { 'Api-Version': textHeader('The version that served the request.') }
  if (deprecations.some(({ deprecated }) => deprecated !== undefined)) {
    headers.Deprecation = textHeader('The time of the deprecation (RFC 9745).')
  }
  if (deprecations.some(({ sunset }) => sunset !== undefined)) {
    headers.Sunset = textHeader('The time of the sunset (RFC 8594).')
  }
  return headers
}

function textHeader(description: string): Headers[string] {
  return { description, schema: { type: 'string' } }
}
