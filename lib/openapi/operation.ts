import type { OpenApiMethod, OpenApiOperation } from '../../types/openapi.js'
import type { Components } from './components.js'
import { annotationsOf, buildContent } from './content.js'
import { buildLockExtension, withLockExtension } from './lock-extension.js'
import { extensionsOf, type ApiDescription } from './options.js'
import { buildParameters, type ParameterKey } from './parameters.js'
import type { PathTemplate } from './paths.js'
import { buildResponses } from './responses/responses.js'
import { lifecycleOf, rememberingBundles, type RouteView } from './route-view.js'

/** What the operations of one document share. */
export interface DocumentContext {
  readonly components: Components
  readonly description: ApiDescription
  /** Whether the document is for the lock, which also holds what OpenAPI cannot say. */
  readonly isForLock: boolean
}

export function buildOperation(
  routeView: RouteView,
  method: OpenApiMethod,
  template: PathTemplate,
  context: DocumentContext
): OpenApiOperation {
  const view = rememberingBundles(routeView)
  const { components } = context
  const { operationId, summary, description, tags, externalDocs, security, servers } = view.schema
  const credentials = credentialsOf(view, context.description)
  const parameters = buildParameters(view, template, credentials, components)
  const responses = buildResponses(view, components)
  if (method === 'head') {
    for (const response of Object.values(responses)) delete response.content
  }

  const operation: OpenApiOperation = {
    operationId,
    summary,
    description,
    tags,
    externalDocs,
    security,
    servers,
    ...extensionsOf(view.schema),
    ...lifecycleOf(view),
    parameters: parameters.length === 0 ? undefined : parameters,
    requestBody: buildRequestBody(view, method, components),
    responses
  }
  if (!context.isForLock) return operation
  return withLockExtension(operation, buildLockExtension(view, method, template, components))
}

function buildRequestBody(
  view: RouteView,
  method: OpenApiMethod,
  components: Components
): OpenApiOperation['requestBody'] {
  const { body } = view.schema
  if (body === undefined || method === 'get' || method === 'head') return undefined
  return {
    description: annotationsOf(view, body, 'input').description as string | undefined,
    required: true,
    content: buildContent(view, body, 'input', components)
  }
}

/** The headers and query parameters that carry the route's credentials. */
function credentialsOf(view: RouteView, description: ApiDescription): ParameterKey[] {
  const requirements = view.schema.security ?? description.security ?? []
  const schemeNames = requirements.flatMap((requirement) => Object.keys(requirement))
  return schemeNames.flatMap((name) => {
    const scheme = description.securitySchemes?.[name] as
      (ParameterKey & { type: string }) | undefined
    if (scheme === undefined || scheme.type === 'mutualTLS') return []
    return scheme.type === 'apiKey' ? scheme : { in: 'header', name: 'authorization' }
  })
}
