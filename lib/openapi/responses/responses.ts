import type { Definition } from '../../contracts/contract.js'
import { wholeReplyDefinition } from '../../http/replies/reply-options.js'
import { findDeclared, replyEntries, schemasIn } from '../../http/route-schemas.js'
import type { OpenApiContent, OpenApiResponse } from '../../../types/openapi.js'
import { withSortedKeys } from '../canonical.js'
import type { Components } from '../components.js'
import { annotationsOf, buildContent, eitherContent } from '../content.js'
import type { RouteView } from '../route-view.js'
import { replyMediaType } from '../selection.js'
import { addErrorResponses } from './errors.js'
import { declaredHeaders, versionHeaders } from './headers.js'
import { canBeSuccess, describeStatus, hasNoBody } from './statuses.js'

/**
 * The `responses` of an operation: those that its route declares, and those that the plugin adds.
 */
export function buildResponses(
  view: RouteView,
  components: Components
): Record<string, OpenApiResponse> {
  const { links } = view.route.options as { links?: Record<string, unknown> }
  const responses: Record<string, OpenApiResponse> = {}
  for (const [key, entry] of replyEntries(view.route.options.schema)) {
    for (const status of statusesSentFor(view, key, entry)) {
      const response = {
        ...buildResponse(view, status, entry, components),
        links: links?.[toStatus(key)]
      }
      responses[status] = eitherResponse(responses[status], response)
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

/** Fastify writes a class of statuses as `2xx`, and OpenAPI as `2XX`. */
function toStatus(key: string): string {
  return key === 'default' ? key : key.toUpperCase()
}

/** The statuses that clients get for an entry of `response`, after its output's `status`. */
export function statusesSentFor(view: RouteView, key: string, entry: unknown): string[] {
  const entries = replyEntries(view.route.options.schema)
  const statuses = new Set<string>()
  for (const definition of definitionsOf(view, entry)) {
    if (definition?.status.has(Number(key)) !== true) statuses.add(toStatus(key))
    for (const [setByHandler, sent] of definition?.status ?? []) {
      const isThisEntry = entryKeyFor(entries, setByHandler) === key
      if (isThisEntry) statuses.add(String(sent))
    }
  }
  return statuses.size === 0 ? [toStatus(key)] : [...statuses]
}

function entryKeyFor(entries: Map<string, unknown>, status: number): string | undefined {
  const withoutContentTypes = new Map([...entries.keys()].map((key) => [key, {}]))
  return findDeclared(withoutContentTypes, status, '')?.[0]
}

/** For each media type of an entry, the definition of the output that is its whole reply. */
export function definitionsOf(view: RouteView, entry: unknown): Array<Definition | undefined> {
  return schemasIn(entry).map((schema) => wholeReplyDefinition(schema, view.version, view.route))
}

function buildResponse(
  view: RouteView,
  status: string,
  entry: unknown,
  components: Components
): OpenApiResponse {
  const annotations = annotationsOf(view, entry, 'output')
  const description = annotations['x-response-description'] ?? annotations.description
  const sentHeaders = definitionsOf(view, entry).flatMap((definition) => definition?.headers ?? [])
  const isEmpty = hasNoBody(status) || annotations.type === 'null'
  return {
    description: String(description ?? describeStatus(status)),
    headers: declaredHeaders(view, annotations, sentHeaders, components),
    content: isEmpty ? undefined : replyContent(view, status, entry, components)
  }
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

/** Two entries share a status where an output sends one as the other. */
function eitherResponse(
  first: OpenApiResponse | undefined,
  second: OpenApiResponse
): OpenApiResponse {
  if (first === undefined) return second
  const hasContent = first.content !== undefined || second.content !== undefined
  return {
    ...first,
    headers: { ...first.headers, ...second.headers },
    content: hasContent ? eitherContent(first.content ?? {}, second.content ?? {}) : undefined
  }
}

/** Stands in for the reply of a route that declares no success. */
function anySuccess(view: RouteView): OpenApiResponse {
  return {
    description: describeStatus('2XX'),
    content: { [replyMediaType(view, 'application/json')]: { schema: {} } }
  }
}
