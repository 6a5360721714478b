// `request.routeOptions.url` stays the declared URL, because Fastify notes that before it calls the
// `onRoute` hooks. What these functions set reaches only later hooks and the router.
import type { FastifyInstance, RouteOptions } from 'fastify'
import type { MountedUrl } from '../request-state.js'
import type { Runtime } from '../runtime.js'
import { stripVersion } from '../urls/strip-version.js'

type Url = Pick<MountedUrl, 'pattern' | 'inPath'>

/** Gives a route its URL while the app's later `onRoute` hooks have still to see it. */
export function setUrlForHooks({ selector }: Runtime, options: RouteOptions, url: Url): void {
  // Such a hook may guard routes by their URL, so `stripVersion` hides the version from it too.
  if (url.inPath && selector.stripsVersion) return
  Object.assign(options, { url: url.pattern, path: url.pattern })
}

/** After those hooks, sets a URL that `setUrlForHooks` kept from them, and has its requests stripped. */
export function setUrlForRouter(
  { selector, paths }: Runtime,
  scope: FastifyInstance,
  options: RouteOptions,
  url: Url
): void {
  if (!url.inPath || !selector.stripsVersion) return
  Object.assign(options, { url: url.pattern, path: url.pattern })

  // The logger factory is all that a route can run between the router and the app's first hook.
  const routesOwn = options.childLoggerFactory
  options.childLoggerFactory = function stripAndLog(logger, bindings, loggerOptions, request) {
    stripVersion(request, paths, selector.depth)
    const factory = routesOwn ?? scope.childLoggerFactory
    return factory.call(this, logger, bindings, loggerOptions, request)
  }
}
