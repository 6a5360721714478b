import type {
  FastifyReply,
  onRequestHookHandler,
  onSendHookHandler,
  preParsingHookHandler
} from 'fastify'
import { RouteGone, VersionGone } from '../../errors/lifecycle.js'
import { isGone, isPastSunset } from '../../versions/lifecycle.js'
import { listNames, type Version } from '../../versions/versions.js'
import { hasErrorFormat } from '../replies/errors/formats.js'
import { callNotFoundInFormat } from '../replies/errors/replies.js'
import { setVersionHeaders, takeVersionHeaders } from '../lifecycle/version-headers.js'
import { enter, type MountedUrl, type RequestState } from '../request-state.js'
import type { Runtime } from '../runtime.js'
import { isPreflight } from '../selection/selector.js'
import { logPinnedVersion, watchUsage } from '../lifecycle/usage.js'

/** The name under which the router captures the version segment. */
export const VERSION_PARAMETER = 'apiVersion'

/** Lets a request go on, or answers it: with the client's mistake, with 410, or with the app's 404 if its version lacks the route. */
function admit(state: RequestState, reply: FastifyReply, done: (error?: Error) => void): void {
  const { selection, runtime } = state
  const { route, inPath } = state.mountedUrl!
  setVersionHeaders(reply, state)
  if (selection === undefined || selection instanceof Error) return done(selection)

  // A browser shows its script the 410 only if the preflight succeeds. Outside the path, a preflight cannot name its version.
  const isAsking = isPreflight(state.request.raw)
  if (isAsking && (!inPath || route.versions!.has(selection))) return done()

  if (hasErrorFormat(runtime, selection)) reply.callNotFound = callNotFoundInFormat
  if (isGone(selection, runtime.clock) && !isAsking) return done(goneError(runtime, selection))
  if (!route.versions!.has(selection)) return reply.callNotFound()
  if (route.deprecation === undefined || !isPastSunset(route.deprecation, runtime.clock)) {
    return done()
  }
  done(new RouteGone(route.label, route.deprecation.sunset!.toISOString()))
}

function goneError({ selector }: Runtime, gone: Version): Error {
  const offered = selector.offered()
  const newer = offered.filter((version) => version.index > gone.index)
  const targets = newer.length > 0 ? newer : offered
  const error = new VersionGone(
    gone.name,
    gone.retired ? 'is retired' : `reached its sunset on ${gone.sunset!.toISOString()}`,
    targets.length === 0
      ? 'No version is served any more'
      : `Move to ${targets.length > 1 ? 'one of ' : ''}${listNames(targets)}`
  )
  return Object.assign(error, { meta: { versions: targets.map(({ name }) => name) } })
}

/** Inherits nothing, as the router's own do. */
class Params {
  [name: string]: unknown
}
Object.setPrototypeOf(Params.prototype, null)
Reflect.deleteProperty(Params.prototype, 'constructor')

/** A copy is far cheaper than `delete`. */
function withoutVersion(captured: Params): Params {
  const params = new Params()
  for (const name in captured) if (name !== VERSION_PARAMETER) params[name] = captured[name]
  return params
}

export function createSelectHook(runtime: Runtime, mountedUrl: MountedUrl): onRequestHookHandler {
  const hasOwnParams = /[:*]/.test(mountedUrl.route.url)
  return function selectVersion(request, reply, done) {
    if (mountedUrl.inPath) {
      request.params = hasOwnParams ? withoutVersion(request.params as Params) : new Params()
    }
    const state = enter(runtime, request, mountedUrl)
    watchUsage(state, reply)
    admit(state, reply, done)
  }
}

/** `preParsing` is the first stage after all `onRequest` hooks, and so after authentication. */
export function createPinHook(runtime: Runtime, mountedUrl: MountedUrl): preParsingHookHandler {
  const { selector } = runtime
  return function pinVersion(request, reply, _payload, done) {
    const state = enter(runtime, request, mountedUrl)
    if (state.selection !== undefined) return done()
    new Promise<string | null | undefined>((resolve) => resolve(selector.options.pin!(request)))
      .then((pin) => {
        // A handler timeout may have answered in the meantime.
        if (reply.sent) return
        state.selection = selector.pinned(pin)
        logPinnedVersion(state, reply)
        admit(state, reply, done)
      })
      .catch((error) => done(error ?? new Error('select.pin failed')))
  }
}

/** Covers replies that an earlier hook sent, and headers that the handler overwrote. */
export function createHeadersHook(runtime: Runtime, mountedUrl: MountedUrl): onSendHookHandler {
  return function nameVersion(request, reply, payload, done) {
    const state = enter(runtime, request, mountedUrl)
    watchUsage(state, reply)
    const sent =
      typeof payload === 'object' && payload !== null
        ? takeVersionHeaders(reply, payload)
        : undefined
    setVersionHeaders(reply, state)
    done(null, sent)
  }
}
