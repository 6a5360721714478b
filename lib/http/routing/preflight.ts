import type { Route, Runtime } from '../runtime.js'
import { countSegments } from '../urls/text.js'
import { withRule } from './constraint.js'
import { declareCopy } from './copies.js'
import { createAnyVersionRule } from './rules.js'
import { setUrl } from './set-url.js'
import { withVersionSegment } from './version-parameter.js'

/** Lets the `OPTIONS /admin/*` that a CORS plugin declares answer under `/v1/admin` too. */
export function mountPreflight(runtime: Runtime, { scope, options, url }: Route): void {
  const { servesPath, depth } = runtime.selector
  const isPreflightRoute = options.method === 'OPTIONS' && url.endsWith('*')
  // A wildcard at the root of the API covers the version segment as it is.
  const hasOwnPrefix = countSegments(scope.prefix) > depth
  if (!servesPath || !isPreflightRoute || !hasOwnPrefix) return

  declareCopy(scope, options, (copy) => {
    copy.constraints = withRule(options.constraints, createAnyVersionRule(runtime))
    setUrl(runtime, scope, copy, { pattern: withVersionSegment(url, depth), inPath: true })
  })
}
