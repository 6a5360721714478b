// URLs without a route. Most get Fastify's own 404, but a version can change the answer.
import type { IncomingMessage } from 'node:http'
import { inspect } from 'node:util'
import type { FastifyInstance, HTTPMethods, RouteOptions } from 'fastify'
import type { Version } from '../../../versions/versions.js'
import { hasErrorFormat } from '../../replies/errors/formats.js'
import { isVersioned, type Runtime } from '../../runtime.js'
import { CONSTRAINT } from '../constraint.js'
import { CATCH_ALL } from '../route-options.js'

/**
 * Whether a 404 of this version becomes a 410, or gets the headers of a deprecation or a format.
 */
export function changesNotFound(runtime: Runtime, version: Version): boolean {
  const isAnnounced = runtime.announcements[version.index] !== undefined
  return version.retired || isAnnounced || hasErrorFormat(runtime, version)
}

export function changesAnyNotFound(runtime: Runtime): boolean {
  return runtime.api.versions.all.some((version) => changesNotFound(runtime, version))
}

/** Declares the routes that answer for such versions. An API that needs none gets none. */
export function addCatchAllRoutes(app: FastifyInstance, runtime: Runtime): void {
  const { servesPath, stripsVersion } = runtime.selector
  const dependsOnVersion = changesAnyNotFound(runtime)
  const keepsVersionInUrl = servesPath && !stripsVersion

  if (dependsOnVersion) addCatchAll(app)
  if (dependsOnVersion || keepsVersionInUrl) addCatchAllForEachNotFoundHandler(app)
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
