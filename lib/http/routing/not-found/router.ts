// A request without a route goes to Fastify's second router, which picks its not-found handler.
// That handler may belong to a scope that the plugin's hooks do not reach. So the plugin does its
// part as the request enters this router.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import {
  hasDefaultNotFoundHandler,
  notFoundRouterOf,
  rewritesUrls,
  type NotFoundContext
} from '../../internals.js'
import { joinVary } from '../../lifecycle/version-headers.js'
import { isVersioned, type Runtime } from '../../runtime.js'
import { versionIn } from '../../selection/selector.js'
import { routedUrlOf, stripVersion } from '../../urls/strip-version.js'
import { isUnrouted, markUnrouted } from '../constraint.js'
import { changesAnyNotFound, changesNotFound } from './catch-all.js'

/** Gives true if it has dealt with the request. */
type Step = (request: IncomingMessage, response: ServerResponse) => boolean | void

export function adaptNotFoundRouter(app: FastifyInstance, runtime: Runtime): void {
  if (runtime.selector.stripsVersion) {
    // Older releases of Fastify copy the default handler into each route before the app is ready.
    quoteRoutedUrls(app)
    runtime.whenReady(() => quoteRoutedUrls(app))
  }
  runtime.whenReady(() => addSteps(app, runtime))
}

function addSteps(app: FastifyInstance, runtime: Runtime): void {
  const { selector, routes } = runtime
  const dependsOnVersion = changesAnyNotFound(runtime)
  const constrained = routes.filter((route) => route.hasCustomConstraint)

  // The step that is added last runs first.
  if (selector.stripsVersion) addStep(app, runtime, createStripStep(app, runtime))
  // A request that fails a custom constraint in one version may find a route in another.
  if (selector.sourceHeaders.length > 0 && (dependsOnVersion || constrained.some(isVersioned))) {
    addStep(app, runtime, createVaryStep(runtime))
  }
  if (dependsOnVersion && constrained.length > 0) {
    addStep(app, runtime, createCatchAllStep(app, runtime))
  }
}

/** Runs a step for the requests that are under the API's prefix. */
function addStep(app: FastifyInstance, { paths }: Runtime, step: Step): void {
  const router = notFoundRouterOf(app)
  const { lookup } = router
  router.lookup = function (request, response) {
    const isDealtWith = paths.isUnder(request.url ?? '', app.prefix) && step(request, response)
    if (isDealtWith !== true) lookup.call(this, request, response)
  }
}

/** `/v1/admin/x` then gets the not-found handler and the hooks that `/admin/x` gets. */
function createStripStep(app: FastifyInstance, { selector, paths }: Runtime): Step {
  const router = notFoundRouterOf(app)
  return (request) => {
    const { url = '' } = request
    const isStrippedByOtherApi = routedUrlOf(request) !== url
    if (isStrippedByOtherApi || selector.versionInPath(url) === undefined) return
    // A scope that is still at /v1 keeps its own 404.
    const prefixOfHandler = router.find('GET', url)?.store?.server.prefix
    if (selector.versionInPath(prefixOfHandler) !== undefined) return
    stripVersion(request, paths, selector.depth)
  }
}

/** Fastify's own 404 quotes the request's URL. The client must see the one that it asked for. */
function quoteRoutedUrls(app: FastifyInstance): void {
  const contexts = new Set(notFoundRouterOf(app).routes.map(({ store }) => store))
  for (const context of contexts) {
    if (hasDefaultNotFoundHandler(context)) giveRoutedUrl(context)
  }
}

function giveRoutedUrl(context: NotFoundContext): void {
  // A proxy keeps the handler's name, by which it is known.
  context.handler = new Proxy(context.handler, {
    apply(handler, scope, [request, reply]) {
      const { raw }: FastifyRequest = request
      const routed = Object.create(raw, { url: { value: routedUrlOf(raw) } })
      return handler.call(scope, Object.create(request, { raw: { value: routed } }), reply)
    }
  })
}

/** A cache must not reuse Fastify's own 404 for a request whose version header would change it. */
function createVaryStep({ selector }: Runtime): Step {
  const vary = selector.sourceHeaders.join(', ')
  return (_request, response) => {
    response.setHeader('vary', joinVary(String(response.getHeader('vary') ?? ''), vary))
  }
}

/**
 * A catch-all leaves a request to any route whose custom constraint it may meet. Once the router
 * has found that it meets none, the request is routed again, for the catch-all to take it.
 */
function createCatchAllStep(app: FastifyInstance, runtime: Runtime): Step {
  const { selector } = runtime
  return (request: IncomingMessage & { originalUrl?: string }, response) => {
    // Fastify has emptied this header by now, which could let another route match.
    if (isUnrouted(request) || 'accept-version' in request.headers) return false
    const version =
      selector.versionInPath(request.url) ?? versionIn(selector.namedBy(request, false))
    if (version === undefined || !changesNotFound(runtime, version)) return false

    markUnrouted(request)
    if (rewritesUrls(app)) request.url = request.originalUrl
    app.routing(request, response)
    return true
  }
}
