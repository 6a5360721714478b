import { channel } from 'node:diagnostics_channel'
import { finished } from 'node:stream'
import type { FastifyReply, RouteOptions } from 'fastify'
import type { RequestMessage } from '../../../types/plugin.js'
import { versionIn, type MountedUrl, type RequestState } from '../request-state.js'
import type { Runtime } from '../runtime.js'

const requests = channel('fastify-laniakea.request')

/** Publishes the request when its reply has ended or its client has left, if anyone listens. */
export function watchUsage(state: RequestState, reply: FastifyReply): void {
  if (!requests.hasSubscribers || !state.startWatching()) return
  const { route } = state.mountedUrl!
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

/** Puts the version on every log line, "incoming request" included. Nothing where the app has no logger. */
export function createLoggerFactory(
  { selector }: Runtime,
  { route: { scope }, inPath }: MountedUrl,
  own: RouteOptions['childLoggerFactory']
): RouteOptions['childLoggerFactory'] {
  // The logger that Fastify uses in place of none is its own child.
  if (own === undefined && scope.log.child({}) === scope.log) return undefined
  return function logInVersion(logger, bindings, options, request) {
    const version = versionIn(selector.select(request, inPath))
    // The bindings are this request's own, and a copy costs more than all the rest.
    if (version !== undefined) bindings.apiVersion = version.name
    return (own ?? scope.childLoggerFactory).call(this, logger, bindings, options, request)
  }
}

/** A pinned version is not known when the request's logger is made. */
export function logPinnedVersion({ request, selected }: RequestState, reply: FastifyReply): void {
  if (selected !== undefined) {
    reply.log = request.log = request.log.child({ apiVersion: selected.name })
  }
}
