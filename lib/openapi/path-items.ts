import type { OpenApiDocument, OpenApiMethod, OpenApiOperation } from '../../types/openapi.js'
import { lockExtensionOf, withLockExtension } from './lock-extension.js'
import { buildOperation, type DocumentContext } from './operation.js'
import { templatesOf, urlIn, withoutBasePath, type PathTemplate } from './paths.js'
import type { RouteView } from './route-view.js'
import { freeName } from './schemas/naming.js'

/** The methods that OpenAPI 3.1 knows, in the order in which a path lists them. */
const METHODS: readonly OpenApiMethod[] = [
  'get',
  'head',
  'post',
  'put',
  'patch',
  'delete',
  'options',
  'trace'
]

/** One method on one path. A route with several methods, or an optional parameter, has several. */
interface Endpoint {
  readonly view: RouteView
  readonly template: PathTemplate
  readonly method: OpenApiMethod
  readonly path: string
  /** Tells its `operationId` from those of the route's other endpoints. */
  readonly idSuffix: string
}

/** The `paths` of a document. */
export function buildPaths(
  views: readonly RouteView[],
  context: DocumentContext
): OpenApiDocument['paths'] {
  // Names are handed out in this order, so it must not depend on how plugins happened to load.
  const endpoints = views.flatMap((view) => endpointsOf(view, context)).sort(byPathAndMethod)
  const paths: OpenApiDocument['paths'] = {}
  const operationIds = new Set<string>()

  for (const { view, template, method, path, idSuffix } of endpoints) {
    const item = (paths[path] ??= {})
    const existing = item[method]
    if (existing === undefined) {
      const operation = buildOperation(view, method, template, context)
      if (operation.operationId !== undefined) {
        operation.operationId = freeName(operation.operationId + idSuffix, operationIds)
        operationIds.add(operation.operationId)
      }
      item[method] = operation
    } else if (context.isForLock) {
      // Routes that differ only in a constraint or a regular expression are one operation to
      // OpenAPI. A published document shows the first, and the lock keeps them all.
      item[method] = withTwin(existing, buildOperation(view, method, template, context))
    }
  }
  return paths
}

function endpointsOf(view: RouteView, { description, isForLock }: DocumentContext): Endpoint[] {
  const declared = view.route.methods.map((method) => method.toLowerCase() as OpenApiMethod)
  const known = declared.filter((method) => METHODS.includes(method))
  // Clients also depend on methods that OpenAPI lacks, such as PROPFIND, so the lock has those too.
  const methods = isForLock ? declared : known

  const templates = templatesOf(urlIn(view.runtime, view.route, view.version))
  return templates.flatMap((template, index) => {
    const path = withoutBasePath(template.path, description.servers)
    const pathSuffix = index > 0 ? '-short' : ''
    return methods.map((method) => {
      const isOnlyMethod = known.length === 1 && known[0] === method
      const methodSuffix = isOnlyMethod ? '' : `-${method}`
      return { view, template, method, path, idSuffix: methodSuffix + pathSuffix }
    })
  })
}

function byPathAndMethod(a: Endpoint, b: Endpoint): number {
  if (a.path !== b.path) return a.path < b.path ? -1 : 1
  const byPosition = METHODS.indexOf(a.method) - METHODS.indexOf(b.method)
  return byPosition || a.method.localeCompare(b.method, 'en')
}

function withTwin(operation: OpenApiOperation, twin: OpenApiOperation): OpenApiOperation {
  const extension = lockExtensionOf(operation)
  const twins = [...(extension.twins ?? []), twin]
  return withLockExtension(operation, { ...extension, twins })
}
