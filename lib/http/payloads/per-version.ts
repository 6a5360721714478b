import { VersionNotKnown } from '../../errors/core.js'
import { UnsupportedSchema } from '../../errors/schemas.js'
import type { Version } from '../../versions/versions.js'
import type { RequestState } from '../request-state.js'
import type { Route, Runtime } from '../runtime.js'
import { isCompat } from './options.js'

/** Gives what was compiled for a request's version. Without a request, all versions must agree. */
export type PerVersion<Compiled> = (state: RequestState | undefined) => Compiled

/** The versions in which a route's schemas are used. */
export function servedVersions(route: Route): Version[] {
  return [...(route.versions ?? [])].filter((version) => !version.retired)
}

/** Compiles something for each version of a route, once the app is ready. */
export function compilePerVersion<Compiled>(
  runtime: Runtime,
  route: Route,
  compile: (version: Version) => Compiled
): PerVersion<Compiled> {
  const byIndex: Array<Compiled | undefined> = runtime.api.versions.all.map(() => undefined)
  let newest: Compiled | undefined
  let differsByVersion = false
  runtime.whenReady(() => {
    for (const version of servedVersions(route)) {
      const compiled = explainingCompat(runtime, version, compile)
      differsByVersion ||= newest !== undefined && compiled !== newest
      byIndex[version.index] = compiled
      newest = compiled
    }
  })

  return (state) => {
    if (newest === undefined || (state === undefined && differsByVersion)) {
      throw new VersionNotKnown(
        `The schema of ${route.label}`,
        'use request.resolve(contract) to parse or render by hand'
      )
    }
    // An error reply can be due in a version that the route does not have.
    return state === undefined ? newest : (byIndex[state.served.index] ?? newest)
  }
}

/**
 * A schema that worked until a version was added would otherwise be refused without a visible
 * reason.
 */
function explainingCompat<Compiled>(
  runtime: Runtime,
  version: Version,
  compile: (version: Version) => Compiled
): Compiled {
  try {
    return compile(version)
  } catch (error) {
    const isOutsideCompat = runtime.payloads.hasCompat && !isCompat(runtime, version)
    if (isOutsideCompat && error instanceof UnsupportedSchema) {
      error.message += `. The route also serves ${version.name}, which is outside compat`
    }
    throw error
  }
}

/** Compiles for each version when a request first needs it. For schemas that a handler brings. */
export function compileOnDemand<Compiled>(
  runtime: Runtime,
  compile: (version: Version) => Compiled
): PerVersion<Compiled> {
  const byVersion = new Map<Version, Compiled>()
  return (state) => {
    const version = state?.served ?? runtime.api.versions.current
    const compiled = byVersion.get(version) ?? compile(version)
    byVersion.set(version, compiled)
    return compiled
  }
}
