import { tableOf } from '../../sql/repository.js'
import type { Filters } from '../../../types/filters.js'
import type { Repository } from '../../../types/repositories.js'
import type { Schema, TableName } from '../../../types/rows.js'
import {
  customFilter,
  exactFilter,
  listFilter,
  operatorsFilter,
  searchFilter
} from './column-filters.js'
import type { FilterCore } from './filter.js'
import type { FilterOptions } from './options.js'
import { hasFilter, relatedFilter } from './relation-filters.js'

type FilterMakers = Record<keyof Filters<Schema, never>, (...args: never[]) => FilterCore>

/**
 * Gives the functions that make a repository's filters.
 *
 * @example
 * const filter = filtersFor(repositories.track)
 * const byGenre = filter.list('genre_id', Type.Integer())
 */
export function filtersFor<S extends Schema, Table extends TableName<S>>(
  repository: Repository<S, Table>
): Filters<S, Table> {
  const table = tableOf(repository)
  const makers: FilterMakers = {
    exact: exactFilter.bind(undefined, table),
    list: listFilter.bind(undefined, table),
    boolean: (path: string, options?: FilterOptions) =>
      exactFilter(table, path, { type: 'boolean' }, options),
    search: searchFilter.bind(undefined, table),
    operators: operatorsFilter.bind(undefined, table),
    custom: customFilter.bind(undefined, table),
    has: hasFilter.bind(undefined, table),
    through: relatedFilter.bind(undefined, 'through', table),
    none: relatedFilter.bind(undefined, 'none', table),
    every: relatedFilter.bind(undefined, 'every', table)
  }
  // To its users a filter is opaque, and known by its table alone.
  return makers as never
}
