// The hooks that the plugin puts on each URL of a versioned route.
import type {
  FastifyReply,
  onRequestHookHandler,
  onSendHookHandler,
  preParsingHookHandler
} from 'fastify'
import { RouteGone, VersionGone } from '../../errors/lifecycle.js'
import { isGone, isPastSunset } from '../../versions/lifecycle.js'
import { listNames, type Version } from '../../versions/versions.js'
import { logPinnedVersion, publishWhenDone } from '../lifecycle/usage.js'
import { moveResponseHeaders, setVersionHeaders } from '../lifecycle/version-headers.js'
import { hasErrorFormat } from '../replies/errors/formats.js'
import { callNotFoundInFormat } from '../replies/errors/replies.js'
import { stateOf, type MountedUrl, type RequestState } from '../request-state.js'
import type { Route, Runtime } from '../runtime.js'
import { isPreflight } from '../selection/selector.js'
import { hasParameter } from '../urls/text.js'
import { callNotFound, type Stage } from './not-found/call.js'
import { Params, withoutVersionParameter } from './version-parameter.js'

type Done = (error?: Error) => void

/** The route's first `onRequest` hook. */
export function createSelectHook(runtime: Runtime, url: MountedUrl): onRequestHookHandler {
  const { inPath } = url
  const hasOwnParams = hasParameter(url.route.url)

  return function selectVersion(request, reply, done) {
    if (inPath) {
      const captured = request.params as Params
      request.params = hasOwnParams ? withoutVersionParameter(captured) : new Params()
    }
    const state = stateOf(runtime, request, url)
    publishWhenDone(reply, state, url)
    admit(reply, state, url, 'onRequest', done)
  }
}

/** `preParsing` is the first stage after all `onRequest` hooks, and so after authentication. */
export function createPinHook(
  runtime: Runtime,
  url: MountedUrl
): preParsingHookHandler | undefined {
  const { selector } = runtime
  const { pin } = selector.options
  if (pin === undefined || url.inPath) return undefined

  const applyPin = async (reply: FastifyReply, state: RequestState, done: Done): Promise<void> => {
    const pinned = await pin.call(selector.options, state.request)
    // A handler timeout may have answered in the meantime.
    if (reply.sent) return
    state.selection = selector.selectPinned(pinned)
    logPinnedVersion(reply, state)
    admit(reply, state, url, 'preParsing', done)
  }

  return function pinVersion(request, reply, _payload, done) {
    const state = stateOf(runtime, request, url)
    if (state.selection !== undefined) return done()
    applyPin(reply, state, done).catch((error) => done(error ?? new Error('select.pin failed')))
  }
}

/** The route's last `onSend` hook. An earlier hook may have answered, or overwritten a header. */
export function createHeadersHook(runtime: Runtime, url: MountedUrl): onSendHookHandler {
  return function nameVersion(request, reply, payload, done) {
    const state = stateOf(runtime, request, url)
    publishWhenDone(reply, state, url)
    const body = moveResponseHeaders(reply, payload)
    setVersionHeaders(reply, state, url)
    done(null, body)
  }
}

/** Lets a request go on, or answers it: with 400, with 410, or with the app's 404. */
function admit(
  reply: FastifyReply,
  state: RequestState,
  url: MountedUrl,
  stage: Stage,
  done: Done
): void {
  const { runtime, selection, selected: version } = state
  const { route, inPath } = url
  setVersionHeaders(reply, state, url)
  // Without a version, the request has an error or still waits for `pin`.
  if (version === undefined) return done(selection instanceof Error ? selection : undefined)

  // A browser shows its script a 410 only if the preflight has succeeded.
  const isPreflightRequest = isPreflight(state.request.raw)
  const hasRoute = route.versions.has(version)
  // Outside the path, a preflight cannot name the version that it asks about.
  if (isPreflightRequest && (hasRoute || !inPath)) return done()

  if (hasErrorFormat(runtime, version)) reply.callNotFound = callNotFoundInFormat
  if (!isPreflightRequest && isGone(version, runtime.clock)) {
    return done(versionGoneError(runtime, version))
  }
  if (!hasRoute) return callNotFound(reply, stage, done)
  done(routeGoneError(runtime, route))
}

function versionGoneError({ selector }: Runtime, gone: Version): Error {
  const available = selector.available()
  const newer = available.filter((version) => version.index > gone.index)
  const successors = newer.length > 0 ? newer : available
  const reason = gone.retired ? 'is retired' : `reached its sunset on ${gone.sunset?.toISOString()}`
  const error = new VersionGone(gone.name, reason, adviseMoveTo(successors))
  return Object.assign(error, { meta: { versions: successors.map(({ name }) => name) } })
}

function adviseMoveTo(successors: Version[]): string {
  if (successors.length === 0) return 'No version is served any more'
  if (successors.length === 1) return `Move to ${listNames(successors)}`
  return `Move to one of ${listNames(successors)}`
}

/** Nothing until the route's own sunset. */
function routeGoneError({ clock }: Runtime, { label, deprecation }: Route): Error | undefined {
  if (deprecation?.sunset === undefined || !isPastSunset(deprecation, clock)) return undefined
  return new RouteGone(label, deprecation.sunset.toISOString())
}
