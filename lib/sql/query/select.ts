import { sql } from 'kysely'
import { column, named, type Build } from './build.js'
import { allOf, type Condition } from './condition.js'
import { branchesOf, selectModel } from './layout.js'
import { compileToModel, type ToModel } from './model.js'
import { idOf, orderTerms, sorted, type Order } from './order.js'
import { runSelect, type Running, type Session } from './statement.js'
import type { Relation, Table } from '../table.js'
import { eb, type Database, type Query, type Sql } from '../untyped.js'

export interface Selection {
  readonly table: Table
  readonly conditions: readonly Condition[]
  readonly orders: readonly Order[]
  /** The relations to include. */
  readonly paths: readonly string[]
  readonly limit?: number
  readonly offset?: number
  /** Also selects the number of rows that meet the conditions. */
  readonly withTotal?: boolean
  /** Also selects each row's sort values exactly: all of them, or only those that are not `'read'` anyway. */
  readonly cursor?: 'all' | 'read'
  /** Restricts the rows to those related to some parents, given as one encoded list. */
  readonly of?: { relation: Relation; parents: unknown }
}

/** The result fields of what was selected. */
export interface Fields {
  readonly toModel: ToModel
  readonly total: string
  readonly cursor: ReadonlyArray<{ field: string; isExact: boolean }>
  readonly parent: string
}

interface Creator {
  selectFrom(table: string): Query
}
type Bound = Record<'limit' | 'offset' | 'parents', Sql>

export function selectRows(session: Session, selection: Selection): Running<Fields> {
  const { table, orders, paths, limit, offset = 0, withTotal, cursor, of } = selection
  const condition = allOf(selection.conditions)
  const parents = of === undefined ? '' : `${of.relation.owner.id}.${of.relation.name}`
  const shape = `${table.id}|${condition.shape}|${idOf(orders)}|${paths.join()}|${limit === undefined}|${offset === 0}|${withTotal}|${cursor}|${parents}`
  return runSelect(
    session,
    shape,
    [limit, offset, of?.parents, ...condition.values],
    (build, [limitAt, offsetAt, parentsAt, ...parameters]) => {
      const matching = (from: Creator): Query =>
        filtered(build, from, table, condition, parameters, of?.relation)
      return write(build, session.db, selection, matching, {
        limit: build.dialect.rowCount(limitAt!),
        offset: build.dialect.rowCount(offsetAt!),
        parents: parentsAt!
      })
    }
  )
}

export async function countRows(
  session: Session,
  table: Table,
  conditions: readonly Condition[]
): Promise<number> {
  const condition = allOf(conditions)
  const { result } = runSelect(
    session,
    `${table.id}|${condition.shape}`,
    condition.values,
    (build, parameters) => {
      const total = counted(build, filtered(build, eb, table, condition, parameters))
      return { query: session.db.selectNoFrom(named(total, 'total')), plan: undefined }
    }
  )
  return Number((await result).rows[0]!.total)
}

function filtered(
  build: Build,
  from: Creator,
  table: Table,
  condition: Condition,
  parameters: Sql[],
  relation?: Relation
): Query {
  return from
    .selectFrom(table.name)
    .where(
      eb.and([
        ...build.scoped(table, relation?.where),
        condition.sql(build, table.name, parameters)
      ])
    )
}

function counted(build: Build, query: Query): Sql {
  return query.select(named(sql`count(*)`, build.alias()))
}

function limited(query: Query, { limit, offset }: Selection, at: Bound): Query {
  // These stay parameters: with literals, PostgreSQL settles on one plan for all values, which is slow for the common ones.
  if (limit === undefined) return query
  return offset ? query.limit(at.limit).offset(at.offset) : query.limit(at.limit)
}

/** The selected rows under a name, with the fields that hold their sort values and their parent's value. */
interface Found {
  query: Query
  source: string
  sortFields: string[]
  parent: string
}

/** An inner query finds the rows, so that the outer one joins and counts for those alone and not for every candidate. */
function nested(
  build: Build,
  db: Database,
  selection: Selection,
  matching: (from: Creator) => Query,
  at: Bound
): Found {
  const { table, orders, paths, of } = selection
  const [source, parent, rank] = [build.alias(), build.alias(), build.alias()]
  const sortFields = orders.map((order) => order.column ?? build.alias())
  const sortValues = orders.map((order) => order.value(build, table.name))

  const needed =
    table.columns &&
    new Set([
      ...table.columns,
      ...orders.flatMap((order) => order.column ?? []),
      ...branchesOf(table, paths).map(({ relation }) => relation.from)
    ])
  let inner =
    needed === undefined
      ? matching(eb).selectAll()
      : matching(eb).select([...needed].map((name) => `${table.name}.${name}`))
  inner = inner.select(
    orders.flatMap((order, index) =>
      order.column === undefined ? named(sortValues[index]!, sortFields[index]!) : []
    )
  )

  const perParent = of?.relation.limit
  if (of !== undefined) {
    const link = build.link(inner, of.relation, table.name)
    inner = link.query
      .select(named(link.parent, parent))
      .where(build.dialect.inList(link.parent, at.parents, 'other'))
    if (perParent !== undefined) {
      inner = inner.select(
        named(
          sql`row_number() over (partition by ${link.parent} order by ${sql.join(orderTerms(build, orders, sortValues))})`,
          rank
        )
      )
    }
  }
  if (selection.limit !== undefined) {
    inner = limited(sorted(build, inner, orders, sortValues), selection, at)
  }

  let query: Query = db.selectFrom(inner.as(source))
  if (of !== undefined && table.columns !== undefined) query = query.select(`${source}.${parent}`)
  if (perParent !== undefined) query = query.where(column(source, rank), '<=', sql.lit(perParent))
  return { query, source, sortFields, parent }
}

function write(
  build: Build,
  db: Database,
  selection: Selection,
  matching: (from: Creator) => Query,
  at: Bound
): { query: Query; plan: Fields } {
  const { table, orders, paths, cursor: form } = selection
  const isPlain =
    paths.length === 0 &&
    selection.of === undefined &&
    orders.every((order) => order.column !== undefined)
  const {
    source,
    sortFields,
    parent,
    query: rows
  }: Found = isPlain
    ? {
        query: limited(matching(db), selection, at),
        source: table.name,
        sortFields: orders.map((order) => order.column!),
        parent: ''
      }
    : nested(build, db, selection, matching, at)

  const model = selectModel(build, rows, table, source, paths)
  const total = build.alias()
  let query = sorted(
    build,
    model.query,
    orders,
    sortFields.map((field) => column(source, field))
  )
  if (selection.withTotal === true) query = query.select(named(counted(build, matching(eb)), total))

  const cursor = (form === undefined ? [] : orders).map((order, index) => {
    const isSelected = order.column !== undefined && table.columns?.includes(order.column) !== false
    if (isIntegerKey(table, order) || (form === 'read' && isSelected)) {
      return { field: order.column!, isExact: false }
    }
    const field = build.alias()
    query = query.select(named(build.dialect.toCursor(column(source, sortFields[index]!)), field))
    return { field, isExact: true }
  })
  return { query, plan: { toModel: compileToModel(model.layout), total, cursor, parent } }
}

/** Such a value is exact as every driver gives it. */
export function isIntegerKey(table: Table, order: Order): boolean {
  return order.column === table.key && table.keyType === 'integer'
}
