import {
  sortValueIs,
  sortValueIsNotNull,
  sortValueIsNull,
  sortValuesAre,
  type SortBound
} from '../query/sort-values.js'
import { allOf, anyOf, type Condition } from '../query/condition.js'
import type { Dialect } from '../dialects/dialect.js'
import { type Order } from '../query/order.js'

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
    ? allOf([is(dialect, first, 'is null'), after(dialect, rest, values.slice(1))])
    : seek(dialect, within, values)
  const next =
    first.nulls === (isNull ? 'first' : 'last')
      ? [is(dialect, first, isNull ? 'is not null' : 'is null')]
      : []
  return [current, ...next].map((condition) => ({
    condition,
    orders: within
  }))
}

function seek(dialect: Dialect, orders: readonly Order[], values: readonly unknown[]): Condition {
  const first = orders[0]!
  if (orders.length === 1) return after(dialect, orders, values)
  if (
    !dialect.seeksByRow ||
    values.includes(null) ||
    orders.some((order) => order.nulls !== 'never' || order.descending !== first.descending)
  ) {
    return allOf([
      is(dialect, first, first.descending ? '<=' : '>=', values[0]),
      after(dialect, orders, values)
    ])
  }
  return sortValuesAre(dialect, orders, first.descending ? '<' : '>', values as SortBound[])
}

function after(
  dialect: Dialect,
  [order, ...orders]: readonly Order[],
  [value, ...values]: readonly unknown[]
): Condition {
  const { descending, nulls } = order!
  const beyond =
    value === null
      ? nulls === 'first'
        ? [is(dialect, order!, 'is not null')]
        : []
      : [
          is(dialect, order!, descending ? '<' : '>', value),
          ...(nulls === 'last' ? [is(dialect, order!, 'is null')] : [])
        ]
  if (orders.length === 0) return anyOf(beyond)
  return anyOf([
    ...beyond,
    allOf([
      value === null ? is(dialect, order!, 'is null') : is(dialect, order!, '=', value),
      after(dialect, orders, values)
    ])
  ])
}

function is(dialect: Dialect, order: Order, operator: string, value?: unknown): Condition {
  if (operator === 'is null') return sortValueIsNull(order)
  if (operator === 'is not null') return sortValueIsNotNull(order)
  return sortValueIs(dialect, order, operator as '=', value as SortBound)
}
