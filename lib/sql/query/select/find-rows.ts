import { sql } from 'kysely'
import type { Order } from '../../table.js'
import { eb, type Query, type Sql } from '../../untyped.js'
import type { Build } from '../build.js'
import { fieldValue, orderTerms, orderValue, sortedBy } from '../fields.js'
import { selectLink } from '../links.js'
import { column, named } from '../names.js'
import { inclusionsOf } from './inclusions.js'
import type { Selection, SelectionSql } from './selection.js'

/** A select of the right rows, which is still to be sorted and to get its columns. */
export interface FoundRows {
  readonly query: Query
  /** The name under which it has the table's columns. */
  readonly source: string
  /** The value that an order sorts by. */
  sortValue(order: Order): Sql
  /** The computed fields that it has already, by name. */
  readonly computed: ReadonlyMap<string, Sql>
  /** The link to the parent, where the rows are those of a relation. */
  readonly link: Sql | undefined
}

/** `from table where scope and conditions`, with nothing selected yet. */
export function matchingRows(build: Build, selection: Selection, where: Sql): Query {
  const { table, ignoresScope, relatedTo } = selection
  const scope = ignoresScope === true ? [] : build.scoped(table, relatedTo?.relation.criteria)
  return eb.selectFrom(table.name).where(eb.and([...scope, where]))
}

export function findRows(build: Build, selection: Selection, parts: SelectionSql): FoundRows {
  const { paths, orders, relatedTo } = selection
  const sortsByOwnColumns = orders.every((order) => order.column !== undefined)
  const readsOnlyColumns = paths.length === 0 && relatedTo === undefined && sortsByOwnColumns
  return readsOnlyColumns
    ? findInTable(build, selection, parts)
    : findInSubquery(build, selection, parts)
}

/** `select … from track where … limit …` */
function findInTable(build: Build, selection: Selection, parts: SelectionSql): FoundRows {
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

/**
 * `select … from (select * from track where … order by … limit …) as lnk0`
 *
 * The outer select then joins and counts for the rows of one page, and not for every candidate.
 */
function findInSubquery(build: Build, selection: Selection, parts: SelectionSql): FoundRows {
  const { table, orders, relatedTo } = selection
  const source = build.alias()
  let inner = selectNeededColumns(matchingRows(build, selection, parts.where), selection)

  /** Selects a value in the subquery, and gives it as the outer select sees it. */
  function passOut(value: Sql): Sql {
    const field = build.alias()
    inner = inner.select(named(value, field))
    return column(source, field)
  }

  const sortValues = new Map<Order, Sql>()
  for (const order of orders) {
    if (order.column === undefined) {
      sortValues.set(order, passOut(orderValue(build, order, table.name)))
    }
  }
  const sortTerms = orderTerms(build, orders, (order) => orderValue(build, order, table.name))

  // The outer select would look the row up again for these, within the scope and without the lock.
  const computed = new Map<string, Sql>()
  if (selection.ignoresScope === true || isLocking(selection)) {
    for (const field of inclusionsOf(table, selection.paths).fields) {
      if (field.kind !== 'expression') continue
      computed.set(field.name, passOut(fieldValue(build, field, table.name)))
    }
  }

  let link: Sql | undefined
  let isAmongFirstOfParent: Sql | undefined
  if (relatedTo !== undefined) {
    const { relation } = relatedTo
    const joined = build.joinPivot(inner, relation, table.name)
    inner = joined.query.where(build.dialect.inList(joined.link, parts.links, 'other'))
    link = passOut(selectLink(build.dialect, relation, joined.link))

    if (relation.limit !== undefined) {
      const window = sql`partition by ${joined.link} order by ${sql.join(sortTerms)}`
      const rank = passOut(sql`row_number() over (${window})`)
      isAmongFirstOfParent = sql`${rank} <= ${sql.lit(relation.limit)}`
    }
  }

  let query: Query
  if (isAmongFirstOfParent === undefined) {
    const page = parts.limit === undefined ? inner : limited(sortedBy(inner, sortTerms), parts)
    query = eb.selectFrom(locked(build, page, selection).as(source))
  } else {
    query = limited(eb.selectFrom(inner.as(source)).where(isAmongFirstOfParent), parts)
  }

  const sortValue = (order: Order): Sql => sortValues.get(order) ?? orderValue(build, order, source)
  return { query, source, sortValue, computed, link }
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

/** These stay parameters: with literals, PostgreSQL settles on one slow plan for all other values. */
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
