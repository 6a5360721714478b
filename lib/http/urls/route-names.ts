import { InvalidRoute, UrlNotBuilt } from '../../errors/routing.js'
import type { Version } from '../../versions/versions.js'
import type { Route } from '../runtime.js'

/** The routes by `schema.operationId`. Routes may share a name if no version has both. */
export class RouteNames {
  readonly #byName = new Map<string, Route[]>()

  add(route: Route): void {
    const name = route.options.schema?.operationId
    if (name === undefined || route.isGenerated) return
    const namesakes = this.#byName.get(name) ?? []
    const clash = namesakes.find((other) => other.url !== route.url && shareVersion(route, other))
    if (clash !== undefined) {
      throw new InvalidRoute(
        route.label,
        `its operationId "${name}" also names ${clash.label} in the same version. Rename one`
      )
    }
    this.#byName.set(name, [...namesakes, route])
  }

  /** The version's route of that name or, failing that, one that is not versioned. */
  get(name: string, version: Version): Route {
    const namesakes = this.#byName.get(name)
    if (namesakes === undefined) throw new UrlNotBuilt(name, 'no route has that operationId')
    const route =
      namesakes.find(({ versions }) => versions?.has(version)) ??
      namesakes.find(({ versions }) => versions === undefined)
    if (route === undefined) {
      throw new UrlNotBuilt(name, `version ${version.name} does not have the route`)
    }
    return route
  }
}

function shareVersion({ versions = new Set() }: Route, other: Route): boolean {
  return [...versions].some((version) => other.versions?.has(version))
}
