import { listNames } from '../../versions/versions.js'
import { needsCatchAll } from './catch-all.js'
import { Rule, type Match } from './constraint.js'
import { versionIn, type MountedUrl } from '../request-state.js'
import type { Route, Runtime } from '../runtime.js'
import type { Selection } from '../selection/selector.js'
import type { RawRequest } from '../selection/sources.js'
import { countSegments, segmentAt } from '../urls/text.js'

/** Decides which requests the router gives to one URL of a versioned route. */
export function ruleOf(runtime: Runtime, { route, inPath }: MountedUrl): Rule {
  if (route.isCatchAll) return catchAllRule(runtime, route, inPath)
  const { selector, api } = runtime
  const versions = route.versions!
  // A generated HEAD route can have yielded all its versions.
  if (versions.size === 0) return new Rule('no version', () => 'no')

  const isEverywhere = versions.size === api.versions.all.length
  const label = isEverywhere ? 'every version' : listNames(versions)
  // A request without a version yet, or with a wrong one, needs some route to answer it.
  const inRange = (selection: Selection): Match =>
    selection === undefined || selection instanceof Error || versions.has(selection)
      ? 'yes'
      : 'elsewhere'
  const couldSwallowVersion =
    selector.servesPath &&
    (/[:*]/.test(segmentAt(route.url, selector.depth)) ||
      (route.url.endsWith('*') && countSegments(route.url) === selector.depth))
  if (inPath) {
    const isTooShort = couldSwallowVersion ? shorterThan(route) : undefined
    return new Rule(label, (request) => {
      const version = selector.inPath(request)
      return version === undefined || isTooShort?.(request) === true ? 'no' : inRange(version)
    })
  }
  return new Rule(label, (request) => {
    if (couldSwallowVersion && selector.inPath(request) !== undefined) return 'no'
    return isEverywhere ? 'yes' : inRange(selector.select(request, false))
  })
}

/** Fastify adds the "/" of a prefix a second time, with our rule and without our segment. There `/:tenant/` would take `/v1/`. */
function shorterThan({ url, options }: Route): ((request: RawRequest) => boolean) | undefined {
  if ((options as { routePath?: string }).routePath !== '') return undefined
  const last = countSegments(url)
  return (request) => segmentAt(request.url ?? '', last) === ''
}

function catchAllRule(runtime: Runtime, route: Route, inPath: boolean): Rule {
  const { selector } = runtime
  const hasOwnNotFound = inPath && countSegments(route.scope.prefix) > selector.depth
  return new Rule('no other route', (request) => {
    const inSegment = selector.servesPath ? selector.inPath(request) : undefined
    if (inPath !== (inSegment !== undefined)) return 'no'
    const version = inSegment ?? versionIn(selector.named(request, false))
    return version !== undefined && (hasOwnNotFound || needsCatchAll(runtime, version))
      ? 'last'
      : 'no'
  })
}
