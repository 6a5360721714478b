// Which requests the router gives to each URL of a versioned route.
import { listNames } from '../../versions/versions.js'
import type { MountedUrl } from '../request-state.js'
import type { Runtime, VersionedRoute } from '../runtime.js'
import { versionIn } from '../selection/selector.js'
import type { RawRequest } from '../selection/sources.js'
import { countSegments, hasParameter, segmentsOf } from '../urls/text.js'
import { isUnrouted, Rule, type Match } from './constraint.js'
import { changesNotFound, createConstrainedRouteTest } from './not-found/catch-all.js'
import type { DeclaredOptions } from './route-options.js'

export function createRule(runtime: Runtime, { route, inPath }: MountedUrl): Rule {
  if (route.isCatchAll) return createCatchAllRule(runtime, route, inPath)
  return inPath ? createPathRule(runtime, route) : createBareRule(runtime, route)
}

/** For `/:apiVersion/users`. Only the path decides. The first hook finds any conflict with it. */
function createPathRule(runtime: Runtime, route: VersionedRoute): Rule {
  const { selector } = runtime
  const { versions } = route
  const isTooShort = createLengthTest(runtime, route)

  function matchUrl(url = ''): Match {
    const version = selector.versionInPath(url)
    if (version === undefined || isTooShort?.(url) === true) return 'no'
    if (versions.has(version)) return 'yes'
    return versions.size === 0 ? 'no' : 'to-refuse'
  }

  return new Rule({
    label: describeRange(runtime, route),
    inPath: true,
    hasCustomConstraint: route.hasCustomConstraint,
    match: (request) => matchUrl(request.url),
    servesUrl: (url) => matchUrl(url) === 'yes'
  })
}

/** For `/users`, where the version comes from another source or is the default. */
function createBareRule(runtime: Runtime, route: VersionedRoute): Rule {
  const { selector, api } = runtime
  const { versions } = route
  const isInEveryVersion = versions.size === api.versions.all.length
  const mayFitVersion = fitsVersionSegment(runtime, route)

  function servesUrl(url = ''): boolean {
    // A generated HEAD route can have left all its versions to a declared one.
    if (versions.size === 0) return false
    return !mayFitVersion || selector.versionInPath(url) === undefined
  }

  function match(request: RawRequest): Match {
    if (!servesUrl(request.url)) return 'no'
    if (isInEveryVersion) return 'yes'
    // A request with a wrong version, or with none until `pin` has run, needs some route too.
    const version = versionIn(selector.select(request, false))
    return version === undefined || versions.has(version) ? 'yes' : 'to-refuse'
  }

  return new Rule({
    label: describeRange(runtime, route),
    inPath: false,
    hasCustomConstraint: route.hasCustomConstraint,
    match,
    servesUrl
  })
}

/** A catch-all takes a request that names a version, where the app's own 404 would not do. */
function createCatchAllRule(runtime: Runtime, { scope }: VersionedRoute, inPath: boolean): Rule {
  const { selector } = runtime
  const hasOwnNotFoundHandler = countSegments(scope.prefix) > selector.depth
  const mayHaveConstrainedRoute = createConstrainedRouteTest(runtime, scope)
  // Fastify would miss the not-found handler of /admin for /v1/admin/nothing.
  const isNeededInEveryVersion = inPath && hasOwnNotFoundHandler && !selector.stripsVersion

  function match(request: RawRequest): Match {
    const versionInPath = selector.versionInPath(request.url)
    if (inPath !== (versionInPath !== undefined)) return 'no'
    const version = versionInPath ?? versionIn(selector.namedBy(request, false))
    if (version === undefined) return 'no'
    if (!isNeededInEveryVersion && !changesNotFound(runtime, version)) return 'no'
    if (isUnrouted(request)) return 'yes'
    return mayHaveConstrainedRoute(request) ? 'no' : 'as-last-resort'
  }

  return new Rule({
    label: 'no other route',
    inPath,
    hasCustomConstraint: false,
    match,
    servesUrl: () => false
  })
}

/** For a route that is not versioned, but is also served behind any version. */
export function createAnyVersionRule({ selector }: Runtime): Rule {
  const servesUrl = (url = ''): boolean => selector.versionInPath(url) !== undefined
  return new Rule({
    label: 'every version',
    inPath: true,
    hasCustomConstraint: false,
    match: (request) => (servesUrl(request.url) ? 'yes' : 'no'),
    servesUrl
  })
}

function describeRange({ api }: Runtime, { versions }: VersionedRoute): string {
  if (versions.size === 0) return 'no version'
  return versions.size === api.versions.all.length ? 'every version' : listNames(versions)
}

/** Whether the declared URL has a parameter or a wildcard where a path has its version. */
function fitsVersionSegment({ selector }: Runtime, { url }: VersionedRoute): boolean {
  if (!selector.servesPath) return false
  const segments = segmentsOf(url)
  if (segments.length === selector.depth) return url.endsWith('*')
  return hasParameter(segments[selector.depth] ?? '')
}

/**
 * Fastify registers the "/" of the prefix /:tenant again as `/:tenant/`, with this rule but without
 * the version segment. There it would take `/v1/`, which is one segment too short.
 */
function createLengthTest(
  runtime: Runtime,
  route: VersionedRoute
): ((url: string) => boolean) | undefined {
  const { routePath }: DeclaredOptions = route.options
  if (routePath !== '' || !fitsVersionSegment(runtime, route)) return undefined
  const lastDepth = countSegments(route.url)
  return (url) => runtime.paths.segmentAt(url, lastDepth) === ''
}
