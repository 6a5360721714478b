import { STATUS_CODES } from 'node:http'
import { isDeepStrictEqual } from 'node:util'
import { findContract } from '../contracts/contract.js'
import type { SchemaObject } from '../contracts/schema/json-schema.js'
import { errorSchemaOf, hasErrorFormat } from '../http/replies/errors/formats.js'
import { replyEntries, requestSchemas } from '../http/route-schemas.js'
import type { OpenApiContent, OpenApiResponse } from '../../types/openapi.js'
import type { Components } from './components.js'
import { contentOf, notesOn } from './content.js'
import type { RouteView } from './route-view.js'
import { replyMediaType } from './selection.js'

type Responses = Record<string, OpenApiResponse>

const CLASSES: Record<string, string> = {
  1: 'Information',
  2: 'Success',
  3: 'Redirection',
  4: 'Client error',
  5: 'Server error'
}
const WITHOUT_BODY = /^(1..|204|304)$/

export function responsesOf(view: RouteView, components: Components): Responses {
  const { links } = view.route.options as { links?: Record<string, unknown> }
  const responses: Responses = {}
  for (const [key, entry] of replyEntries(view.route.options.schema)) {
    const status = key === 'default' ? key : key.toUpperCase()
    responses[status] = { ...declared(view, status, entry, components), links: links?.[status] }
  }
  if (!Object.keys(responses).some((status) => /^[123d]/.test(status))) {
    responses['2XX'] = {
      description: CLASSES[2]!,
      content: { [replyMediaType(view, 'application/json')]: { schema: {} } }
    }
  }
  if (view.route.versions !== undefined) {
    addErrors(responses, view, components)
    for (const [status, response] of Object.entries(responses)) {
      if (/^[123d]/.test(status)) {
        response.headers = { ...versionHeaders(view), ...response.headers }
      }
    }
  }
  return Object.fromEntries(Object.entries(responses).sort(([a], [b]) => (a < b ? -1 : 1)))
}

function declared(
  view: RouteView,
  status: string,
  entry: unknown,
  components: Components
): OpenApiResponse {
  const notes = notesOn(view, entry, 'output')
  const headers = Object.entries(
    (notes.headers as Record<string, SchemaObject> | undefined) ?? {}
  ).map(([name, { description, ...schema }]) => [
    name,
    { description, schema: components.convert(view.bundle(schema, 'output')) }
  ])
  const content =
    WITHOUT_BODY.test(status) || notes.type === 'null'
      ? undefined
      : Object.entries(contentOf(view, entry, 'output', components))
  return {
    description: String(
      notes['x-response-description'] ??
        notes.description ??
        STATUS_CODES[status] ??
        CLASSES[status[0]!] ??
        'Any other status'
    ),
    headers: headers.length === 0 ? undefined : Object.fromEntries(headers),
    content:
      content &&
      Object.fromEntries(
        content.map(([type, media]) => [
          /^[123d]/.test(status) ? replyMediaType(view, type) : type,
          media
        ])
      )
  }
}

/** The replies in the version's error format. */
function addErrors(responses: Responses, view: RouteView, components: Components): void {
  // Fastify writes a thrown error by the route's schema for its status. Any other format is used whatever the route declares.
  if (hasErrorFormat(view.runtime, view.version)) {
    for (const [status, response] of Object.entries(responses)) {
      if (/^[45d]/.test(status)) {
        response.content = either(response.content, errorContent(view, components))
      }
    }
  }
  const validates = requestSchemas(view.route.options.schema).length > 0
  const ends = view.deprecations.some(
    ({ sunset, announceOnly }) => sunset !== undefined && !announceOnly
  )
  const errors = Object.entries({
    ...(validates && { 400: 'The request is not valid. The message names the cause.' }),
    ...(ends && { 410: 'The sunset has passed.' }),
    '4XX': CLASSES[4]!,
    '5XX': CLASSES[5]!
  }).filter(([status]) => ![status, `${status[0]}XX`, 'default'].some((key) => key in responses))
  for (const [status, description] of errors) {
    responses[status] = { description, content: errorContent(view, components) }
  }
}

function either(own: OpenApiContent = {}, thrown: OpenApiContent): OpenApiContent {
  const content = { ...own }
  for (const [type, { schema }] of Object.entries(thrown)) {
    const declared = own[type]?.schema
    content[type] = {
      ...own[type],
      schema:
        declared === undefined || isDeepStrictEqual(declared, schema)
          ? schema
          : { anyOf: [declared, schema] }
    }
  }
  return content
}

function errorContent(view: RouteView, components: Components): OpenApiContent {
  const { contentType, schema } = errorSchemaOf(view.runtime, view.version)
  const converted = components.convert(view.bundle(schema, 'output'))
  return {
    [contentType]: {
      schema:
        findContract(schema) === undefined ? components.builtIn('ErrorReply', converted) : converted
    }
  }
}

function versionHeaders({ deprecations }: RouteView): OpenApiResponse['headers'] {
  const text = (description: string): { description: string; schema: SchemaObject } => ({
    description,
    schema: { type: 'string' }
  })
  return {
    'Api-Version': text('The version that served the request.'),
    ...(deprecations.some(({ deprecated }) => deprecated) && {
      Deprecation: text('The time of the deprecation (RFC 9745).')
    }),
    ...(deprecations.some(({ sunset }) => sunset) && {
      Sunset: text('The time of the sunset (RFC 8594).')
    })
  }
}
