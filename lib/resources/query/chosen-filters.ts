import type { ResourceVersion } from '../definition/resource-version.js'
import { BARE, type FilterCore, type FilterValue } from '../filters/filter.js'
import type { Parameter } from './parameters.js'

/** A filter that runs for a request, with its values. */
export interface ChosenFilter {
  readonly name: string
  readonly core: FilterCore
  readonly values: FilterValue[]
}

export interface ChosenFilters {
  /** All of these must hold. */
  readonly required: readonly ChosenFilter[]
  /** If there are any, one of these must hold too. */
  readonly alternatives: readonly ChosenFilter[]
}

export const NO_FILTERS: ChosenFilters = { required: [], alternatives: [] }

/**
 * Gives the function that finds the filters in a validated query, and adds their defaults to it.
 */
export function createFilterChooser(
  version: ResourceVersion,
  parameters: ReadonlyMap<string, Parameter>
): (values: Record<string, unknown>) => ChosenFilters {
  const withDefaults = [...version.filters].filter(([, core]) => core.default !== undefined)

  /** Each parameter is an alternative of its own, so two operators of one filter are two. */
  function chooseAlternatives(values: Record<string, unknown> = {}): ChosenFilter[] {
    const alternatives: ChosenFilter[] = []
    for (const key in values) {
      const filter = parameters.get(key)?.filter
      if (filter === undefined) continue
      const { name, core, operator } = filter
      alternatives.push({ name, core, values: [{ operator, value: values[key] }] })
    }
    return alternatives
  }

  return function chooseFilters(values) {
    const required: ChosenFilter[] = []
    for (const key in values) {
      const filter = parameters.get(key)?.filter
      if (filter === undefined) continue
      const { name, core, operator } = filter
      const given = { operator, value: values[key] }
      const chosen = required.find((other) => other.name === name)
      if (chosen === undefined) required.push({ name, core, values: [given] })
      else chosen.values.push(given)
    }

    // Any one of a filter's operators takes the place of its default. An alternative does not.
    for (const [name, core] of withDefaults) {
      if (required.some((chosen) => chosen.name === name)) continue
      values[name] = structuredClone(core.default)
      required.push({ name, core, values: [{ operator: BARE, value: values[name] }] })
    }

    const any = version.hasAny ? values[version.names.any] : undefined
    return {
      required,
      alternatives: chooseAlternatives(any as Record<string, unknown> | undefined)
    }
  }
}
