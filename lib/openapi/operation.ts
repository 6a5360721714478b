import type { OpenApiDocument, OpenApiMethod, OpenApiOperation } from '../../types/openapi.js'
import type { Components } from './components.js'
import { contentOf, notesOn } from './content.js'
import { parametersOf, type Slot } from './parameters.js'
import type { PathTemplate } from './paths.js'
import { responsesOf } from './responses.js'
import { lifecycleOf, type RouteView } from './route-view.js'
import { buildLockExtension, withLockExtension } from './lock-extension.js'

/** What the operations of one document share. */
export interface Surroundings {
  readonly components: Components
  readonly security: OpenApiDocument['security']
  readonly securitySchemes: Record<string, object> | undefined
  /** Whether the document is for comparing, and so holds the terms of each route. */
  readonly isForLock: boolean
}

export function operationOf(
  view: RouteView,
  method: OpenApiMethod,
  template: PathTemplate,
  surroundings: Surroundings
): OpenApiOperation {
  const { components } = surroundings
  const { operationId, summary, description, tags, externalDocs, security, servers, body } =
    view.schema
  const parameters = parametersOf(
    view,
    template,
    credentialsOf(security ?? surroundings.security, surroundings),
    components
  )
  const responses = responsesOf(view, components)
  if (method === 'head') for (const response of Object.values(responses)) delete response.content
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
    requestBody:
      body === undefined || method === 'get' || method === 'head'
        ? undefined
        : {
            description: notesOn(view, body, 'input').description as string | undefined,
            required: true,
            content: contentOf(view, body, 'input', components)
          },
    responses
  }
  return surroundings.isForLock
    ? withLockExtension(operation, buildLockExtension(view, method, template, components))
    : operation
}

export function extensionsOf(object: object): Record<`x-${string}`, unknown> {
  return Object.fromEntries(Object.entries(object).filter(([key]) => key.startsWith('x-')))
}

function credentialsOf(
  security: Surroundings['security'] = [],
  { securitySchemes = {} }: Surroundings
): Slot[] {
  return security.flatMap(Object.keys).flatMap((name) => {
    const scheme = securitySchemes[name] as (Slot & { type: string }) | undefined
    if (scheme === undefined || scheme.type === 'mutualTLS') return []
    return scheme.type === 'apiKey' ? scheme : { in: 'header', name: 'authorization' }
  })
}
