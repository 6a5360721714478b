// URLs without a route. Most get Fastify's own 404, but a version can change the answer.
import type { IncomingMessage, ServerResponse } from 'node:http'
import { inspect } from 'node:util'
import type { FastifyInstance, HTTPMethods, RouteOptions } from 'fastify'
import type { Version } from '../../versions/versions.js'
import { readPrivate } from '../internals.js'
import { joinVary } from '../lifecycle/version-headers.js'
import { hasErrorFormat } from '../replies/errors/formats.js'
import { isVersioned, type Runtime } from '../runtime.js'
import { CONSTRAINT } from './constraint.js'
import { CATCH_ALL } from './route-options.js'

/**
 * Whether a 404 of this version becomes a 410, or gets the headers of a deprecation or a format.
 */
export function changesNotFound(runtime: Runtime, version: Version): boolean {
  const isAnnounced = runtime.announcements[version.index] !== undefined
  return version.retired || isAnnounced || hasErrorFormat(runtime, version)
}

/**
 * Declares the catch-all routes that answer for such versions. An API that needs none gets none.
 */
export function handleUrlsWithoutRoute(app: FastifyInstance, runtime: Runtime): void {
  const { selector, api } = runtime
  const dependsOnVersion = api.versions.all.some((version) => changesNotFound(runtime, version))

  if (dependsOnVersion || selector.stripsVersion) addCatchAll(app)
  if (dependsOnVersion || selector.servesPath) addCatchAllForEachNotFoundHandler(app)

  runtime.whenReady(() => {
    if (selector.sourceHeaders.length === 0) return
    // A request that fails a custom constraint in one version may find a route in another.
    const hasCustomConstraint = runtime.routes.some(
      (route) => isVersioned(route) && route.hasCustomConstraint
    )
    if (dependsOnVersion || hasCustomConstraint) addVaryToNotFound(app, runtime)
  })
}

function addCatchAll(scope: FastifyInstance): void {
  const { errorHandler: handlerSoFar } = scope
  for (const url of ['/', '/*']) {
    scope.route({
      [CATCH_ALL]: true,
      method: [...scope.supportedMethods] as HTTPMethods[],
      url,
      prefixTrailingSlash: 'no-slash',
      schema: { hide: true },
      // A route knows only the error handler that was set before it, and the app's may come later.
      errorHandler(error, request, reply) {
        if (scope.errorHandler === handlerSoFar) return Promise.reject(error)
        return scope.errorHandler(error, request, reply)
      },
      handler: (_request, reply) => reply.callNotFound()
    } as RouteOptions)
  }
}

/** Fastify picks a not-found handler by prefix, and would miss that of /admin for /v1/admin/x. */
function addCatchAllForEachNotFoundHandler(app: FastifyInstance): void {
  const { setNotFoundHandler } = app
  app.addHook('onRegister', (scope) => {
    if (scope.prefix === app.prefix) return
    scope.setNotFoundHandler = function (this: FastifyInstance, ...args: unknown[]) {
      Reflect.apply(setNotFoundHandler, this, args)
      addCatchAll(this)
      return this
    }
  })
}

/**
 * Gives a test of whether a request fits an unversioned route that has a constraint of the app's
 * own. Only the router can tell whether the request meets it, so a catch-all must not come first.
 */
export function createConstrainedRouteTest(
  runtime: Runtime,
  scope: FastifyInstance
): (request: IncomingMessage) => boolean {
  // By their text, so that routes with the same constraints cost one lookup.
  const everyConstraints = new Map<string, object>()
  runtime.whenReady(() => {
    for (const route of runtime.routes) {
      if (isVersioned(route) || !route.hasCustomConstraint) continue
      const { constraints = {} } = route.options
      // Without a value for the plugin's constraint, `findRoute` passes over versioned routes.
      everyConstraints.set(inspect(constraints), { ...constraints, [CONSTRAINT]: undefined })
    }
  })

  return ({ method, url = '' }) => {
    for (const constraints of everyConstraints.values()) {
      const query = { method: method as HTTPMethods, url, constraints: constraints as never }
      if (scope.findRoute(query) !== null) return true
    }
    return false
  }
}

/** Fastify's second router, which picks the not-found handler of a URL. */
interface NotFoundRouter {
  lookup(request: IncomingMessage, response: ServerResponse): unknown
  find(method: string, url: string): { store: { server: FastifyInstance } | null } | null
}

function notFoundRouterOf(app: FastifyInstance): NotFoundRouter {
  return (readPrivate(app, 'fastify.404') as { router: NotFoundRouter }).router
}

/** The prefix of the scope whose not-found handler Fastify would call for the URL. */
export function prefixOfNotFoundHandler(app: FastifyInstance, url: string): string | undefined {
  return notFoundRouterOf(app).find('GET', url)?.store?.server.prefix
}

/**
 * A cache must not reuse Fastify's own 404 for a request whose version header would change it.
 * That 404 runs no route, and may belong to a scope that the plugin's hooks do not reach. So the
 * header is set as the request enters the not-found router.
 */
function addVaryToNotFound(app: FastifyInstance, { selector, paths }: Runtime): void {
  const router = notFoundRouterOf(app)
  const { lookup } = router
  const vary = selector.sourceHeaders.join(', ')

  router.lookup = function (request, response) {
    if (paths.isUnder(request.url ?? '', app.prefix)) {
      response.setHeader('vary', joinVary(String(response.getHeader('vary') ?? ''), vary))
    }
    return lookup.call(this, request, response)
  }
}
