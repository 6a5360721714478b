import type { FastifyInstance, HTTPMethods, RouteOptions } from 'fastify'
import type { Version } from '../../versions/versions.js'
import { hasErrorFormat } from '../replies/errors/formats.js'
import type { Runtime } from '../runtime.js'

export const CATCH_ALL = Symbol('fastify-laniakea.catch-all')

/** Whether a URL without a route needs more than the app's 404 in this version: a 410, the headers of a deprecation, or an error format. */
export function needsCatchAll(runtime: Runtime, version: Version): boolean {
  return (
    version.retired ||
    runtime.announcements[version.index] !== undefined ||
    hasErrorFormat(runtime, version)
  )
}

/** Declares the routes that answer, in a version, for URLs that have no route. An API that needs none gets none. */
export function addCatchAlls(app: FastifyInstance, runtime: Runtime): void {
  const isNeeded = runtime.api.versions.all.some((version) => needsCatchAll(runtime, version))
  if (isNeeded) addCatchAll(app)
  if (!isNeeded && !runtime.selector.servesPath) return

  // Fastify picks a not-found handler by the prefix of the URL, and would miss that of /admin for /v1/admin/nothing.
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

function addCatchAll(scope: FastifyInstance): void {
  const { errorHandler } = scope
  for (const url of ['/', '/*']) {
    scope.route({
      [CATCH_ALL]: true,
      method: [...scope.supportedMethods] as HTTPMethods[],
      url,
      prefixTrailingSlash: 'no-slash',
      schema: { hide: true },
      // A route knows only the error handler that was set before it, and the app's comes after the plugin.
      errorHandler: (error, request, reply) =>
        scope.errorHandler === errorHandler
          ? Promise.reject(error)
          : scope.errorHandler(error, request, reply),
      handler: (_request, reply) => reply.callNotFound()
    } as RouteOptions)
  }
}
