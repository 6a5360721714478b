import { sql, type ExpressionBuilder } from 'kysely'
import { InvalidRepository } from '../../errors/sql.js'
import { assertKnownOptions, assertOneOf } from '../../versions/options.js'
import { column, named, type Build } from './build.js'
import type { Nulls } from '../dialects/dialect.js'
import { countedBy, followPath, type Relation, type Table } from '../table.js'
import { eb, type Query, type Sql } from '../untyped.js'

export interface OrderOptions {
  by?: string | ((builder: ExpressionBuilder<never, never>) => Sql)
  query?: (query: Query) => Query
  direction?: 'asc' | 'desc'
  nulls?: Nulls
}

export type UntypedOrder = string | OrderOptions

/** One key of an ordering. */
export interface Order {
  /** What it sorts by, in which direction, and where its nulls go. */
  readonly id: string
  readonly descending: boolean
  readonly nulls: Nulls
  /** The table's own column, if it sorts by one. */
  readonly column: string | undefined
  value(build: Build, source: string): Sql
}

/** `label` identifies a function, so that a cursor of another ordering is refused. Its source text serves otherwise. */
export function toOrder(table: Table, order: UntypedOrder, label?: string): Order {
  const options: OrderOptions =
    typeof order === 'string'
      ? { by: order.replace(/^-/, ''), direction: order.startsWith('-') ? 'desc' : 'asc' }
      : order
  assertKnownOptions(`An order of ${table.name}`, options, ['by', 'query', 'direction', 'nulls'])
  const { by, query, direction = 'asc' } = options
  const nulls = by === table.key ? 'never' : (options.nulls ?? 'last')
  assertOneOf('direction', direction, ['asc', 'desc'])
  assertOneOf('nulls', nulls, ['first', 'last', 'never'])
  if ((by === undefined) === (query === undefined)) {
    throw new InvalidRepository(table.name, 'an order needs either by or query')
  }

  const descending = direction === 'desc'
  const id = `${typeof by === 'string' ? by : `(${label ?? String(by ?? query)})`} ${direction} ${nulls}`
  if (typeof by !== 'string') {
    return { id, descending, nulls, column: undefined, value: computed(table, options, descending) }
  }

  const { relations, end, name } = followPath(table, by)
  const many = relations.find((relation) => relation.isMany)
  if (many !== undefined) {
    throw new InvalidRepository(table.name, `cannot sort by ${by}: a row has many ${many.name}`)
  }
  const counted = countedBy(end, name)
  const leaf: Order['value'] = (build, source) =>
    counted === undefined ? column(source, name) : build.count(counted, source)
  const isOwn = relations.length === 0
  return {
    id,
    descending,
    nulls: isOwn && counted !== undefined ? 'never' : nulls,
    column: isOwn && counted === undefined ? name : undefined,
    value: relations.reduceRight(through, leaf)
  }
}

export function toOrders(table: Table, orders: readonly UntypedOrder[]): Order[] {
  return endWithKey(
    table,
    orders.map((order) => toOrder(table, order))
  )
}

/** Makes an ordering total: the key breaks the last ties, and nothing after the key can matter. */
export function endWithKey(table: Table, orders: readonly Order[]): Order[] {
  const position = orders.findIndex((order) => order.column === table.key)
  if (position >= 0) return orders.slice(0, position + 1)
  if (!keyOrders.has(table)) keyOrders.set(table, toOrder(table, table.key))
  return [...orders, keyOrders.get(table)!]
}

const keyOrders = new WeakMap<Table, Order>()

export function idOf(orders: readonly Order[]): string {
  let id = ''
  for (const order of orders) id += id === '' ? order.id : `,${order.id}`
  return id
}

export function sorted(
  build: Build,
  query: Query,
  orders: readonly Order[],
  values: readonly Sql[]
): Query {
  return orderTerms(build, orders, values).reduce<Query>(
    (result, term) => result.orderBy(term),
    query
  )
}

export function orderTerms(build: Build, orders: readonly Order[], values: readonly Sql[]): Sql[] {
  return orders.flatMap((order, index) =>
    build.dialect.orderBy(values[index]!, order.descending, order.nulls)
  )
}

/** A value of the one row that a to-one relation gives. */
export function through(value: Order['value'], relation: Relation): Order['value'] {
  return (build, parent) => {
    const { query, source } = build.related(relation, parent)
    const selected = query.select(named(value(build, source), build.alias()))
    if (relation.isUnique) return selected
    return sorted(
      build,
      selected,
      relation.orders,
      relation.orders.map((order) => order.value(build, source))
    ).limit(sql.lit(1))
  }
}

/** A hook runs in a subquery of its own, so that its joins cannot drop or double rows. Of several values the first in order counts. */
function computed(table: Table, { by, query }: OrderOptions, descending: boolean): Order['value'] {
  const expression = (): Sql => sql`(${(by as (builder: unknown) => Sql)(eb)})`
  return (build, source) => {
    build.isReusable = false
    if (query === undefined && source === table.name) return expression()
    const [values, key] = [build.alias(), build.alias()]
    const start = eb.selectFrom(table.name)
    const selected = (query?.(start) ?? start.select(named(expression(), 'value'))).select(
      named(column(table.name, table.key), key)
    )
    const own = eb
      .selectFrom(selected.as(values))
      .select(`${values}.value`)
      .where(column(values, key), '=', column(source, table.key))
    return build.dialect
      .orderBy(column(values, 'value'), descending, 'last')
      .reduce<Query>((result, term) => result.orderBy(term), own)
      .limit(sql.lit(1))
  }
}
