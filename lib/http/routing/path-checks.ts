import { InvalidRoute } from '../../errors/routing.js'
import type { Version } from '../../versions/versions.js'
import { requestSchemas } from '../route-schemas.js'
import type { Route, Runtime } from '../runtime.js'
import { PATTERN_PART } from '../urls/text.js'

const PATH_CHECK = Symbol.for('fastify-laniakea.path-check')

/**
 * Tells what is wrong, if anything, with a route that has these path parameters, in their order.
 */
type PathCheck = (
  parameters: readonly string[],
  version: Version,
  shared: Route['shared']
) => string | undefined

/** Marks a schema or a hook that reads path parameters, so that a wrong name fails the boot. */
export function withPathCheck<Part extends object>(part: Part, check: PathCheck): Part {
  return Object.assign(part, { [PATH_CHECK]: check })
}

/** Runs the checks that the route's schemas and hooks carry, in each of its versions. */
export function checkPathParameters(runtime: Runtime, route: Route): void {
  const checks = checksOf(route)
  if (checks.length === 0) return
  const parameters = parameterNamesOf(route.url)
  const versions = [...(route.versions ?? [runtime.api.versions.current])]

  runtime.whenReady(() => {
    for (const version of versions.filter(({ retired }) => !retired)) {
      for (const check of checks) {
        const reason = check(parameters, version, route.shared)
        if (reason !== undefined) throw new InvalidRoute(route.label, reason)
      }
    }
  })
}

function checksOf({ options }: Route): PathCheck[] {
  const { schema, onRequest, preValidation, preHandler } = options
  const parts = [requestSchemas(schema), onRequest, preValidation, preHandler].flat()
  return (parts as Array<{ [PATH_CHECK]?: PathCheck } | undefined>)
    .map((part) => part?.[PATH_CHECK])
    .filter((check) => check !== undefined)
}

/** The wildcard counts as the parameter "*". */
function parameterNamesOf(pattern: string): string[] {
  const parts = [...pattern.matchAll(PATTERN_PART)].filter(([part]) => part !== '::')
  return parts.map(([wildcard, name]) => name ?? wildcard)
}
