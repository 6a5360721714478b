import { InvalidRoute } from '../../errors/routing.js'
import { announcementsOf } from '../lifecycle/announcements.js'
import { planPayloads, type RoutePayloads } from '../payloads/route.js'
import type { MountedUrl } from '../request-state.js'
import type { Runtime, VersionedRoute } from '../runtime.js'
import { countSegments } from '../urls/text.js'
import { isAlsoServedWithSlash } from './route-options.js'
import { VERSION_PARAMETER, VERSION_SEGMENT, withVersionSegment } from './version-parameter.js'

/** Everything that is worked out once for a versioned route. */
export interface RoutePlan {
  readonly route: VersionedRoute
  /** One for `/users` and one for `/:apiVersion/users`, however many versions there are. */
  readonly urls: readonly [MountedUrl, ...MountedUrl[]]
  /** Reads requests and writes replies by each version's schemas. */
  readonly payloads: RoutePayloads
}

const USES_VERSION_PARAMETER = new RegExp(`${VERSION_SEGMENT}\\b`)

export function planRoute(runtime: Runtime, route: VersionedRoute): RoutePlan {
  const { selector, api } = runtime
  const announcements =
    route.deprecation === undefined
      ? runtime.announcements
      : announcementsOf(api.versions, route.deprecation)

  function mountAt(pattern: string, inPath: boolean): MountedUrl {
    const headers = selector.varyFor(inPath)
    const vary = headers.length === 0 ? undefined : headers.join(', ')
    return { route, pattern, inPath, vary, announcements }
  }

  const payloads = planPayloads(runtime, route)
  if (!selector.servesPath) return { route, payloads, urls: [mountAt(route.url, false)] }

  const [pattern, ...otherSpellings] = patternsWithVersion(runtime, route)
  const inPath: RoutePlan['urls'] = [
    mountAt(pattern, true),
    ...otherSpellings.map((spelling) => mountAt(spelling, true))
  ]
  if (!selector.servesBare) return { route, payloads, urls: inPath }
  return { route, payloads, urls: [mountAt(route.url, false), ...inPath] }
}

function patternsWithVersion(
  { selector, paths }: Runtime,
  route: VersionedRoute
): [string, ...string[]] {
  if (USES_VERSION_PARAMETER.test(route.url)) {
    throw new InvalidRoute(
      route.label,
      `the parameter name ${VERSION_PARAMETER} is taken by the version segment. Rename it`
    )
  }
  // The route "*" of the prefix /api is /api*. Nothing can follow a wildcard, so it becomes /api/*.
  const endsAtPrefix = countSegments(route.url) === selector.depth
  const url = endsAtPrefix ? route.url.replace(/\*$/, '/*') : route.url

  const pattern = withVersionSegment(url, selector.depth)
  if (paths.options.ignoreTrailingSlash) return [pattern]
  const otherSpelling = otherSpellingOf(pattern, route)
  return otherSpelling === undefined ? [pattern] : [pattern, otherSpelling]
}

/**
 * The "/" route of a prefix is served with and without its slash, and a version is a prefix too.
 */
function otherSpellingOf(pattern: string, route: VersionedRoute): string | undefined {
  const hasBothSpellings = isAlsoServedWithSlash(route.options)

  // The root of the API: /v1/ is also /v1.
  if (pattern.endsWith(`${VERSION_SEGMENT}/`)) {
    return route.url === '/' || hasBothSpellings ? pattern.slice(0, -1) : undefined
  }

  // The root of a prefix: /v1/users is also /v1/users/. Fastify generates a HEAD route for each.
  const needsSlash = hasBothSpellings && !route.isGenerated && !pattern.endsWith('/')
  return needsSlash ? `${pattern}/` : undefined
}
