import type { ReplyHeader } from '../../contracts/reply-options.js'
import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import type { OpenApiResponse } from '../../../types/openapi.js'
import type { Components } from '../components.js'
import type { RouteView } from '../route-view.js'

type Headers = NonNullable<OpenApiResponse['headers']>

/** The headers that a `response` entry lists, and those that its output sends. */
export function declaredHeaders(
  view: RouteView,
  annotations: SchemaObject,
  ofOutput: readonly ReplyHeader[],
  components: Components
): Headers | undefined {
  const sent = new Set(ofOutput.map(({ name }) => name))
  const listed = Object.entries((annotations.headers ?? {}) as Record<string, SchemaObject>)
  const schemas = [
    ...listed.filter(([name]) => !sent.has(name.toLowerCase())),
    ...ofOutput.map(({ name, schema }) => [name, schema] as const)
  ]
  if (schemas.length === 0) return undefined

  const headers: Headers = {}
  for (const [name, { description, ...schema }] of schemas) {
    headers[name] = {
      description: description as string | undefined,
      schema: components.convert(view.bundle(schema, 'output'))
    }
  }
  return headers
}

/** The headers that the plugin adds to a versioned reply. */
export function versionHeaders({ runtime, deprecations }: RouteView): Headers {
  const headers: Headers = { 'Api-Version': textHeader('The version that served the request.') }
  if (deprecations.some(({ deprecated }) => deprecated !== undefined)) {
    headers.Deprecation = textHeader('The time of the deprecation (RFC 9745).')
  }
  if (deprecations.some(({ sunset }) => sunset !== undefined)) {
    headers.Sunset = textHeader('The time of the sunset (RFC 8594).')
  }
  if (runtime.reportVersions) {
    headers['Api-Supported-Versions'] = textHeader('The versions that are not deprecated.')
    headers['Api-Deprecated-Versions'] = textHeader('The deprecated versions that still answer.')
  }
  return headers
}

function textHeader(description: string): Headers[string] {
  return { description, schema: { type: 'string' } }
}
