import { InvalidRoute } from '../../errors/routing.js'
import type { Version } from '../../versions/versions.js'
import { requestSchemas } from '../route-schemas.js'
import type { Route, Runtime } from '../runtime.js'
import { PATTERN_PART } from '../urls/text.js'

const PATH_CHECK = Symbol.for('fastify-laniakea.path-check')

/** Tells what is wrong, if anything, with a route that has these path parameters, in their order. */
type PathCheck = (parameters: readonly string[], version: Version) => string | undefined

/** Marks a schema or a hook that reads path parameters, so that a route which misnames them fails at boot. */
export function withPathCheck<Part extends object>(part: Part, check: PathCheck): Part {
  return Object.assign(part, { [PATH_CHECK]: check })
}

export function checkPath(runtime: Runtime, { label, url, options, versions }: Route): void {
  const { schema, onRequest, preValidation, preHandler } = options
  const parts = [requestSchemas(schema), onRequest, preValidation, preHandler].flat()
  const checks = parts.flatMap(
    (part) => (part as { [PATH_CHECK]?: PathCheck } | undefined)?.[PATH_CHECK] ?? []
  )
  if (checks.length === 0) return
  const parameters = Array.from(url.matchAll(PATTERN_PART), ([part, name]) => name ?? part).filter(
    (name) => name !== '::'
  )
  runtime.whenReady(() => {
    for (const version of versions ?? [runtime.api.versions.current]) {
      const reason = version.retired
        ? undefined
        : checks.map((check) => check(parameters, version)).find(Boolean)
      if (reason !== undefined) throw new InvalidRoute(label, reason)
    }
  })
}
