import type { Route, Runtime } from '../runtime.js'
import { countSegments } from '../urls/text.js'
import { withRule } from './constraint.js'
import { declareCopy } from './copies.js'
import { afterOnRouteHooks } from './last-step.js'
import { createAnyVersionRule } from './rules.js'
import { setUrlForRouter, setUrlForHooks } from './set-url.js'
import { withVersionSegment } from './version-parameter.js'

/** Lets the `OPTIONS /admin/*` that a CORS plugin declares answer under `/v1/admin` too. */
export function mountPreflight(runtime: Runtime, { scope, options, url }: Route): void {
  const { servesPath, depth } = runtime.selector
  const isPreflightRoute = options.method === 'OPTIONS' && url.endsWith('*')
  // A wildcard at the root of the API covers the version segment as it is.
  const hasOwnPrefix = countSegments(scope.prefix) > depth
  if (!servesPath || !isPreflightRoute || !hasOwnPrefix) return

  const withVersion = { pattern: withVersionSegment(url, depth), inPath: true }
  afterOnRouteHooks(scope, options, () => {
    declareCopy(runtime, scope, options, {
      prepareForHooks: (copy) => setUrlForHooks(runtime, copy, withVersion),
      prepareForRouter(copy) {
        copy.constraints = withRule(copy.constraints, createAnyVersionRule(runtime))
        setUrlForRouter(runtime, scope, copy, withVersion)
      }
    })
  })
}
