import type { FastifyInstance, RouteOptions } from 'fastify'
import { MOUNTED_URL, type MountedUrl } from '../../http/request-state.js'
import type { Route, Runtime } from '../../http/runtime.js'
import type { Version } from '../../versions/versions.js'
import { urlIn } from '../paths.js'
import { viewOf, type RouteView } from '../route-view.js'
import { readSwagger } from './description.js'
import {
  hideRoute,
  watchListedRoute,
  watchUnlistedRoute,
  type HiddenTest,
  type SwaggerConfig
} from './hiding.js'
import { setLazySchema } from './lazy-schema.js'
import { plainSchemaOf } from './schema.js'

type Config = SwaggerConfig & { [MOUNTED_URL]?: MountedUrl }

/**
 * Makes the app's own @fastify/swagger show the default version, and gives the way to ask which
 * routes it hides.
 *
 * It keeps the options that its `onRoute` hook got, and reads them when asked for its document.
 * Fastify is done with them once the app is ready, so they are then rewritten as a plain route's.
 * Giving each route a `swaggerTransform` instead would switch off the app's own `transform`.
 */
export function cooperateWithSwagger(
  app: FastifyInstance,
  runtime: Runtime
): (route: Route) => boolean {
  const hiddenTests = new Map<Route, HiddenTest>()
  const furtherUrls: Config[] = []

  app.addHook('onRoute', (options) => {
    const config = (options.config ?? {}) as Config
    const route = config[MOUNTED_URL]?.route
    if (route !== undefined && route.options !== options) furtherUrls.push(config)
  })

  app.addHook('onReady', async () => {
    for (const config of furtherUrls.splice(0)) config.swaggerTransform = hideRoute
    for (const route of runtime.routes) {
      if (route.scope.hasPlugin('@fastify/swagger')) {
        hiddenTests.set(route, rewriteForSwagger(runtime, route))
      }
    }
  })

  return function isHidden(route) {
    const test = hiddenTests.get(route)
    if (test === undefined) return false
    const document = readSwagger(route.scope)
    return document !== undefined && test(document)
  }
}

function rewriteForSwagger(runtime: Runtime, route: Route): HiddenTest {
  // The original object now belongs to @fastify/swagger, and the plugin goes on with a copy.
  const { options } = route
  Object.assign(route, { options: { ...options } })
  if (route.versions === undefined) {
    return watchListedRoute(options, route.label, () => route.options.schema)
  }

  const config = options.config as Config
  const version = versionToShow(runtime, route.versions)
  if (version === undefined) {
    config.swaggerTransform = hideRoute
    return () => true
  }

  const url = urlToShow(runtime, route, version) ?? options.url
  Object.assign(options, { url, path: url })
  const view = viewOf(runtime, route, version)
  if (version !== runtime.api.versions.current) {
    setLazySchema(options, () => plainSchemaOf(view))
    return watchUnlistedRoute(config)
  }

  const test = watchListedRoute(options, route.label, () => plainSchemaOf(view))
  rewriteHeadCopy(config, options, view)
  return test
}

function versionToShow(runtime: Runtime, served: ReadonlySet<Version>): Version | undefined {
  const { current, live } = runtime.api.versions
  return served.has(current) ? current : live.findLast((version) => served.has(version))
}

/** Nothing where the route keeps the URL that it has without the plugin. */
function urlToShow(runtime: Runtime, route: Route, version: Version): string | undefined {
  const { servesPath, options } = runtime.selector
  const isDefault = version === runtime.api.versions.default
  if (!servesPath || (options.path === 'optional' && isDefault)) return undefined
  return urlIn(runtime, route, version)
}

/** Of a HEAD route with an operationId, @fastify/swagger keeps a copy that shares only `config`. */
function rewriteHeadCopy(config: Config, { method, url }: RouteOptions, view: RouteView): void {
  if (method !== 'HEAD' || view.schema.operationId === undefined) return
  const operationId = `${view.schema.operationId}-head`
  config.swaggerTransform = () => ({ url, schema: { ...plainSchemaOf(view), operationId } })
}
