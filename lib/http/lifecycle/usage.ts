import { channel } from 'node:diagnostics_channel'
import { finished } from 'node:stream'
import type { FastifyReply, RouteOptions } from 'fastify'
import type { RequestMessage } from '../../../types/plugin.js'
import type { MountedUrl, RequestState } from '../request-state.js'
import type { Runtime } from '../runtime.js'
import { versionIn } from '../selection/selector.js'

export type LoggerFactory = RouteOptions['childLoggerFactory']

const requests = channel('fastify-laniakea.request')

/** Publishes the request when its reply has ended or its client has left, if anyone listens. */
export function publishWhenDone(
  reply: FastifyReply,
  state: RequestState,
  { route }: MountedUrl
): void {
  if (!requests.hasSubscribers || !state.startWatching()) return
  finished(reply.raw, () => {
    const message: RequestMessage = {
      version: state.selected?.name,
      route: route.isCatchAll ? undefined : route.url,
      request: state.request,
      reply
    }
    requests.publish(message)
  })
}

/**
 * Puts the version on every log line, "incoming request" included. Nothing if nothing is logged.
 */
export function createLoggerFactory(
  { selector }: Runtime,
  { route: { scope }, inPath }: MountedUrl,
  routesOwn: LoggerFactory
): LoggerFactory {
  // Without a logger, Fastify uses a stand-in that is its own child.
  const hasLogger = scope.log.child({}) !== scope.log
  if (!hasLogger && routesOwn === undefined) return undefined

  return function logInVersion(logger, bindings, options, request) {
    const version = versionIn(selector.select(request, inPath))
    // Fastify makes `bindings` anew for each request, so they need no copy.
    if (version !== undefined) bindings.apiVersion = version.name
    const factory = routesOwn ?? scope.childLoggerFactory
    return factory.call(this, logger, bindings, options, request)
  }
}

/** A pinned version is not known when the request's logger is made. */
export function logPinnedVersion(reply: FastifyReply, { request, selected }: RequestState): void {
  if (selected === undefined) return
  request.log = request.log.child({ apiVersion: selected.name })
  reply.log = request.log
}
