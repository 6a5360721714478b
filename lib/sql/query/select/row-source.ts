import { sql } from 'kysely'
import type { Order, Relation } from '../../table.js'
import { eb, type Query, type Sql } from '../../untyped.js'
import type { Build } from '../build.js'
import { fieldValue, orderTerms, orderValue, sortedBy } from '../fields.js'
import { selectLink } from '../links.js'
import { column, named } from '../names.js'
import { inclusionsOf } from './inclusions.js'
import type { Selection, SelectionSql } from './selection.js'

/** A select of the right rows, which is still to be sorted and to get its columns. */
export interface RowSource {
  readonly query: Query
  /** The name under which it has the table's columns. */
  readonly source: string
  /** The value that an order sorts by. */
  sortValue(order: Order): Sql
  /** The computed fields that it has already, by name. */
  readonly computed: ReadonlyMap<string, Sql>
  /** Where the rows are those of a relation: the value by which each refers to its parent. */
  readonly link: Sql | undefined
}

/** `from table where scope and conditions`, with nothing selected yet. */
export function matchingRows(build: Build, selection: Selection, where: Sql): Query {
  const { table, ignoresScope, relatedTo } = selection
  const scope = ignoresScope === true ? [] : build.scoped(table, relatedTo?.relation.criteria)
  return eb.selectFrom(table.name).where(eb.and([...scope, where]))
}

export function buildRowSource(build: Build, selection: Selection, parts: SelectionSql): RowSource {
  const { paths, orders, relatedTo } = selection
  const sortsByOwnColumns = orders.every((order) => order.column !== undefined)
  const readsOnlyColumns = paths.length === 0 && relatedTo === undefined && sortsByOwnColumns
  return readsOnlyColumns
    ? rowsOfTable(build, selection, parts)
    : rowsOfSubquery(build, selection, parts)
}

/** `select … from track where … limit …` */
function rowsOfTable(build: Build, selection: Selection, parts: SelectionSql): RowSource {
  const source = selection.table.name
  const matching = matchingRows(build, selection, parts.where)
  return {
    query: locked(build, limited(matching, parts), selection),
    source,
    sortValue: (order) => orderValue(build, order, source),
    computed: new Map(),
    link: undefined
  }
}

/** A subquery that is being built, and the alias that the select around it knows it by. */
class InnerSelect {
  readonly alias: string
  query: Query
  readonly #build: Build

  constructor(build: Build, query: Query) {
    this.#build = build
    this.alias = build.alias()
    this.query = query
  }

  /** Selects a value here, and gives it as the outer select sees it. */
  expose(value: Sql): Sql {
    const field = this.#build.alias()
    this.query = this.query.select(named(value, field))
    return column(this.alias, field)
  }
}

/**
 * `select … from (select * from track where … order by … limit …) as alias`
 *
 * The outer select then joins and counts for the rows of one page, and not for every candidate.
 */
function rowsOfSubquery(build: Build, selection: Selection, parts: SelectionSql): RowSource {
  const { table, orders, relatedTo } = selection
  const matching = matchingRows(build, selection, parts.where)
  const inner = new InnerSelect(build, selectNeededColumns(matching, selection))

  const sortValue = exposeSortValues(build, inner, selection)
  const computed = exposeExpressions(build, inner, selection)
  const sortTerms = orderTerms(build, orders, (order) => orderValue(build, order, table.name))
  const related = relatedTo && restrictToParents(build, inner, relatedTo.relation, parts, sortTerms)
  const rowSource = { source: inner.alias, sortValue, computed, link: related?.link }

  // Each parent's first rows are picked before the limit on all rows applies.
  // There is no lock here, because the select of a relation never locks.
  if (related?.isWithinLimit !== undefined) {
    const ranked = eb.selectFrom(inner.query.as(inner.alias))
    return { ...rowSource, query: limited(ranked.where(related.isWithinLimit), parts) }
  }

  const page =
    parts.limit === undefined ? inner.query : limited(sortedBy(inner.query, sortTerms), parts)
  return { ...rowSource, query: eb.selectFrom(locked(build, page, selection).as(inner.alias)) }
}

/** Lets the outer select sort by what the subquery has computed already. */
function exposeSortValues(
  build: Build,
  inner: InnerSelect,
  { table, orders }: Selection
): RowSource['sortValue'] {
  const exposed = new Map<Order, Sql>()
  for (const order of orders) {
    if (order.column !== undefined) continue
    exposed.set(order, inner.expose(orderValue(build, order, table.name)))
  }
  return (order) => exposed.get(order) ?? orderValue(build, order, inner.alias)
}

/**
 * The outer select computes an expression in a subquery that obeys the scope and takes no lock.
 * That is wrong for a select that ignores the scope or locks, so the inner select computes it then.
 */
function exposeExpressions(
  build: Build,
  inner: InnerSelect,
  selection: Selection
): Map<string, Sql> {
  const { table, paths, ignoresScope } = selection
  const exposed = new Map<string, Sql>()
  if (ignoresScope !== true && !isLocking(selection)) return exposed

  for (const field of inclusionsOf(table, paths).fields) {
    if (field.kind !== 'expression') continue
    exposed.set(field.name, inner.expose(fieldValue(build, field, table.name)))
  }
  return exposed
}

/** Narrows `inner` to the rows of the given parents. Under a relation's limit, it ranks them too. */
function restrictToParents(
  build: Build,
  inner: InnerSelect,
  relation: Relation,
  parts: SelectionSql,
  sortTerms: readonly Sql[]
): { link: Sql; isWithinLimit?: Sql } {
  const joined = build.joinPivot(inner.query, relation, relation.target.name)
  inner.query = joined.query.where(build.dialect.inList(joined.link, parts.links, 'other'))
  const link = inner.expose(selectLink(build.dialect, relation, joined.link))
  if (relation.limit === undefined) return { link }

  const window = sql`partition by ${joined.link} order by ${sql.join(sortTerms)}`
  const rank = inner.expose(sql`row_number() over (${window})`)
  return { link, isWithinLimit: sql`${rank} <= ${sql.lit(relation.limit)}` }
}

/** The columns that the outer select gives, sorts by, or follows a relation from. */
function selectNeededColumns(query: Query, { table, orders, paths }: Selection): Query {
  if (table.columns === undefined) return query.selectAll()

  const needed = new Set(table.columns)
  for (const order of orders) {
    if (order.column !== undefined) needed.add(order.column)
  }
  const { fields, relations } = inclusionsOf(table, paths)
  for (const { relation } of relations) needed.add(relation.from)
  for (const field of fields) {
    const firstRelation = 'relations' in field ? field.relations[0] : undefined
    if (firstRelation !== undefined) needed.add(firstRelation.from)
  }
  return query.select([...needed].map((name) => `${table.name}.${name}`))
}

/**
 * The limit and the offset are bound parameters. Were they literals, PostgreSQL would settle on one
 * generic plan for the statement, which is slow for many values of its filters.
 */
function limited(query: Query, { limit, offset }: SelectionSql): Query {
  if (limit === undefined) return query
  return offset === undefined ? query.limit(limit) : query.limit(limit).offset(offset)
}

export function isLocking({ lock }: Selection): boolean {
  return lock !== undefined && lock !== false
}

function locked(build: Build, query: Query, selection: Selection): Query {
  if (!isLocking(selection)) return query
  return build.dialect.lockRows(query, selection.lock === 'no key update')
}
