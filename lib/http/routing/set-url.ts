import type { FastifyInstance, RouteOptions } from 'fastify'
import { readPrivate } from '../internals.js'
import type { LoggerFactory } from '../lifecycle/usage.js'
import type { Runtime } from '../runtime.js'
import { replaceUrl } from '../urls/strip-version.js'

/**
 * Tells the router where to serve a route. `request.routeOptions.url` stays the declared URL,
 * because Fastify notes that before it calls the `onRoute` hooks.
 */
export function setUrl(
  runtime: Runtime,
  scope: FastifyInstance,
  options: RouteOptions,
  { pattern, inPath }: { pattern: string; inPath: boolean }
): void {
  if (!inPath || !runtime.selector.stripsVersion) {
    Object.assign(options, { url: pattern, path: pattern })
    return
  }
  // An `onRoute` hook may guard routes by their URL, so it must not see the version either.
  afterAllOnRouteHooks(scope, options, () => {
    Object.assign(options, { url: pattern, path: pattern })
    options.childLoggerFactory = strippingVersion(runtime, scope, options.childLoggerFactory)
  })
}

/** The logger factory is all that a route can run between the router and the app's first hook. */
function strippingVersion(
  { paths, selector }: Runtime,
  scope: FastifyInstance,
  routesOwn: LoggerFactory
): LoggerFactory {
  return function stripVersion(logger, bindings, options, request) {
    replaceUrl(request, paths.withoutSegment(request.url ?? '', selector.depth))
    const factory = routesOwn ?? scope.childLoggerFactory
    return factory.call(this, logger, bindings, options, request)
  }
}

const lastSteps = new WeakMap<RouteOptions, () => void>()

function runLastStep(options: RouteOptions): void {
  lastSteps.get(options)?.()
}

/** Fastify is looping over the scope's list of `onRoute` hooks. This puts one at its end. */
function afterAllOnRouteHooks(
  scope: FastifyInstance,
  options: RouteOptions,
  step: () => void
): void {
  const { onRoute } = readPrivate(scope, 'fastify.hooks') as { onRoute: unknown[] }
  const position = onRoute.indexOf(runLastStep)
  if (position >= 0) onRoute.splice(position, 1)
  onRoute.push(runLastStep)
  lastSteps.set(options, step)
}
