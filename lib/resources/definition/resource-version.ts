import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import { InvalidDefinition } from '../../errors/core.js'
import { assertPaths } from '../../sql/query/select/inclusions.js'
import type { Table } from '../../sql/table.js'
import { assertKnownOptions } from '../../versions/options.js'
import { keyFilter } from '../filters/column-filters.js'
import type { ValueCheck } from '../filters/declared-schema.js'
import { BARE, type FilterCore } from '../filters/filter.js'
import { createPager } from '../paging/create-pager.js'
import type { Pager } from '../paging/pager.js'
import { findMistake } from './mistakes.js'
import {
  VERSION_OPTIONS,
  type ResourceScope,
  type SharedOptions,
  type VersionOptions
} from './options.js'
import { mergeOptions, type MergedOptions } from './merged-options.js'
import { createSorters, type Sorter } from './sorters.js'

/** A filter whose value is a path parameter. */
export interface PathFilter {
  readonly parameter: string
  readonly filter: FilterCore
  readonly schema: SchemaObject
  readonly check: ValueCheck | undefined
}

type AsDeclared = Pick<VersionOptions, 'notFound' | 'envelope' | 'itemEnvelope' | 'listEnvelope'>

/** One version of a resource, checked and with its defaults filled in. */
export interface ResourceVersion extends MergedOptions, AsDeclared {
  readonly table: Table
  readonly pager: Pager
  /** The resource's scope and the version's. Both hold. */
  readonly scopes: readonly ResourceScope[]
  readonly filters: ReadonlyMap<string, FilterCore>
  /** Each sorter twice: as `name` and as `-name`. */
  readonly sorters: ReadonlyMap<string, Sorter>
  readonly defaultOrder: readonly string[]
  /** The relation paths that each public name loads. */
  readonly inclusions: ReadonlyMap<string, readonly string[]>
  readonly defaultInclusions: readonly string[]
  readonly globalInclusions: readonly string[]
  /** Absent where the table has a composite key and the version no `item` filter. */
  readonly item: PathFilter | undefined
  readonly parents: readonly PathFilter[]
}

export function createResourceVersion(
  resource: string,
  versionName: string,
  table: Table,
  shared: SharedOptions,
  own: VersionOptions
): ResourceVersion {
  assertKnownOptions(`${resource}.version()`, own, VERSION_OPTIONS)
  const merged = mergeOptions(resource, shared, own)
  const pager = createPager(merged)
  const parents = { ...shared.parents, ...own.parents }
  const mistake = findMistake(
    table,
    merged,
    pager.parameters.map(([name]) => name),
    { ...own, parents }
  )
  if (mistake !== undefined) throw new InvalidDefinition(resource, versionName, mistake)

  const { defaultOrder = [], defaultInclusions = [], globalInclusions = [] } = own
  const inclusions = new Map(
    Object.entries(own.inclusions ?? {}).map(([name, paths]) => [name, [paths].flat()])
  )
  assertPaths(table, [...inclusions.values(), globalInclusions].flat())

  function inPath(parameter: string, filter: FilterCore): PathFilter {
    return {
      parameter,
      filter,
      schema: filter.schema(merged.limits),
      check: filter.checkOf?.(BARE)
    }
  }
  const item = own.item ?? keyFilter(table)

  return {
    ...merged,
    table,
    pager,
    scopes: [shared.scope, own.scope].filter((scope) => scope !== undefined),
    filters: new Map(Object.entries(own.filters ?? {})),
    sorters: createSorters(table, `${resource} ${versionName}`, own.sorters ?? {}),
    defaultOrder,
    inclusions,
    defaultInclusions,
    globalInclusions,
    item: item && inPath(merged.names.id, item),
    parents: Object.entries(parents).map(([parameter, filter]) => inPath(parameter, filter)),
    notFound: own.notFound ?? shared.notFound,
    envelope: own.envelope,
    itemEnvelope: own.itemEnvelope ?? shared.itemEnvelope,
    listEnvelope: own.listEnvelope ?? shared.listEnvelope
  }
}
