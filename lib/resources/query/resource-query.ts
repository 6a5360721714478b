import type { ResourceVersion } from '../definition/resource-version.js'
import type { ChosenFilters } from './chosen-filters.js'
import type { RouteKind } from './parameters.js'

/** A request's validated query: what `request.query` is on a resource's route. */
export class ResourceQuery {
  /** By parameter name, with defaults. */
  readonly values: Record<string, unknown>
  // Private, so that a log of the query shows its values alone.
  readonly #version: ResourceVersion
  readonly #kind: RouteKind
  readonly #filters: ChosenFilters

  constructor(
    version: ResourceVersion,
    kind: RouteKind,
    values: Record<string, unknown>,
    filters: ChosenFilters
  ) {
    this.values = values
    this.#version = version
    this.#kind = kind
    this.#filters = filters
  }

  get version(): ResourceVersion {
    return this.#version
  }

  get kind(): RouteKind {
    return this.#kind
  }

  get filters(): ChosenFilters {
    return this.#filters
  }
}
