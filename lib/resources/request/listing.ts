import type { FastifyRequest } from 'fastify'
import type { Dialect } from '../../sql/dialects/dialect.js'
import type { Listing } from '../../sql/pages/listing.js'
import { anyOf, fromCriterion, NEVER, type Condition } from '../../sql/query/condition.js'
import { endWithKey } from '../../sql/query/order.js'
import type { UntypedCriterion } from '../../sql/table.js'
import type { PathFilter, ResourceVersion } from '../definition/resource-version.js'
import { BARE } from '../filters/filter.js'
import type { ChosenFilter } from '../query/chosen-filters.js'
import type { ResourceQuery } from '../query/resource-query.js'
import type { ResourceSource } from './source.js'

/** One request to one version of a resource. */
export interface Reading {
  readonly source: ResourceSource
  readonly version: ResourceVersion
  readonly request: FastifyRequest
}

/** The rows that a page or a list is taken from. */
export function listingOf(
  reading: Reading,
  dialect: Dialect,
  { values, filters }: ResourceQuery,
  criterion: UntypedCriterion | undefined
): Listing {
  const { version, request } = reading
  const { table, names, sorters } = version
  const context = { values, request }
  const toCondition = (filter: ChosenFilter): Condition =>
    filter.core.condition(filter.values, dialect, context)

  const conditions = fixedConditions(reading, dialect, version.parents, criterion)
  for (const filter of filters.required) conditions.push(toCondition(filter))
  if (filters.alternatives.length > 0) conditions.push(anyOf(filters.alternatives.map(toCondition)))

  const orders = []
  for (const name of (values[names.orderBy] as string[] | undefined) ?? []) {
    const sorter = sorters.get(name)
    if (sorter !== undefined) orders.push(sorter(request))
  }
  return { table, conditions, orders: endWithKey(table, orders), paths: pathsOf(version, values) }
}

/** The conditions that no query can change: the handler's, the path's and the scopes. */
export function fixedConditions(
  reading: Reading,
  dialect: Dialect,
  pathFilters: readonly PathFilter[],
  criterion: UntypedCriterion | undefined
): Condition[] {
  const { source, version, request } = reading
  const { table } = version
  const conditions = criterion === undefined ? [] : [fromCriterion(table, criterion)]

  for (const pathFilter of pathFilters) {
    const { parameter, filter } = pathFilter
    const text = (request.params as Record<string, unknown>)[parameter]
    if (text === undefined) continue
    const value = source.readPathValue(request, pathFilter, String(text))
    const given = [{ operator: BARE, value }] as const
    conditions.push(
      value === undefined ? NEVER : filter.condition(given, dialect, { values: {}, request })
    )
  }
  for (const scope of version.scopes) {
    conditions.push(fromCriterion(table, (query) => scope(query, request), { isScope: true }))
  }
  return conditions
}

/** The relations to load. */
export function pathsOf(version: ResourceVersion, values: Record<string, unknown>): string[] {
  const asked = (values[version.names.with] as string[] | undefined) ?? version.defaultInclusions
  const paths = [...version.globalInclusions]
  for (const name of asked) paths.push(...(version.inclusions.get(name) ?? []))
  return paths
}
