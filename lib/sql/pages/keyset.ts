import { sql } from 'kysely'
import { allOf, anyOf, type Condition } from '../query/condition.js'
import type { Dialect } from '../dialects/dialect.js'
import { idOf, type Order } from '../query/order.js'

/** A stretch of an ordering that an index can serve. */
export interface Stretch {
  condition: Condition
  orders: readonly Order[]
}

/**
 * The rows after the one with these sort values. The first key's nulls are a stretch of their own,
 * because "greater or null" keeps every database from seeking in an index.
 */
export function stretchesAfter(
  dialect: Dialect,
  orders: readonly Order[],
  values: readonly unknown[]
): Stretch[] {
  const [first, ...rest] = orders as [Order, ...Order[]]
  const within = [{ ...first, nulls: 'never' as const, id: `${first.id} within` }, ...rest]
  const isNull = values[0] === null
  const current = isNull
    ? allOf([is(first, 'is null'), after(rest, values.slice(1))])
    : seek(dialect, within, values)
  const next =
    first.nulls === (isNull ? 'first' : 'last')
      ? [is(first, isNull ? 'is not null' : 'is null')]
      : []
  return [whileTypesHold(dialect, orders, current), ...next].map((condition) => ({
    condition,
    orders: within
  }))
}

function whileTypesHold(
  { whileTypeHolds }: Dialect,
  orders: readonly Order[],
  condition: Condition
): Condition {
  if (whileTypeHolds === undefined) return condition
  const { shape, values } = condition
  return {
    shape,
    values,
    sql: (build, source, parameters) =>
      orders.reduce(
        (test, order) => whileTypeHolds(order.value(build, source), test, 'other'),
        condition.sql(build, source, parameters)
      )
  }
}

function seek(dialect: Dialect, orders: readonly Order[], values: readonly unknown[]): Condition {
  const first = orders[0]!
  if (orders.length === 1) return after(orders, values)
  if (
    !dialect.seeksByRow ||
    values.includes(null) ||
    orders.some((order) => order.nulls !== 'never' || order.descending !== first.descending)
  ) {
    return allOf([is(first, first.descending ? '<=' : '>=', values[0]), after(orders, values)])
  }
  return {
    shape: `row(${idOf(orders)})`,
    values,
    sql: (build, source, parameters) =>
      sql`(${sql.join(orders.map((order) => order.value(build, source)))}) ${sql.raw(first.descending ? '<' : '>')} (${sql.join(parameters)})`
  }
}

function after(
  [order, ...orders]: readonly Order[],
  [value, ...values]: readonly unknown[]
): Condition {
  const { descending, nulls } = order!
  const beyond =
    value === null
      ? nulls === 'first'
        ? [is(order!, 'is not null')]
        : []
      : [
          is(order!, descending ? '<' : '>', value),
          ...(nulls === 'last' ? [is(order!, 'is null')] : [])
        ]
  if (orders.length === 0) return anyOf(beyond)
  return anyOf([
    ...beyond,
    allOf([value === null ? is(order!, 'is null') : is(order!, '=', value), after(orders, values)])
  ])
}

function is(order: Order, operator: string, ...values: unknown[]): Condition {
  return {
    shape: `${order.id} ${operator}`,
    values,
    sql: (build, source, parameters) =>
      sql.join([order.value(build, source), sql.raw(operator), ...parameters], sql.raw(' '))
  }
}
