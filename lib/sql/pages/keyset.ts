import type { Dialect } from '../dialects/dialect.js'
import { allOf, ALWAYS, anyOf, NEVER, type Condition } from '../query/condition.js'
import type { Order } from '../query/order.js'
import {
  sortValueIs,
  sortValueIsNotNull,
  sortValueIsNull,
  sortValuesAre,
  type SortBound
} from '../query/sort-values.js'

/** Consecutive rows of an ordering, which one select can read from an index. */
export interface KeysetRange {
  readonly condition: Condition
  readonly orders: readonly Order[]
}

/** One key of an ordering, with the value that it has in the row where a page starts. */
export interface KeysetBound {
  readonly order: Order
  readonly value: SortBound | null
}

export function wholeRange(orders: readonly Order[]): KeysetRange {
  return { condition: ALWAYS, orders }
}

/**
 * The rows that follow the one with these sort values, as one or two ranges to read in turn.
 * The first key's nulls are a range of their own, since no database seeks in an index for
 * "greater or null".
 */
export function rangesAfter(
  dialect: Dialect,
  bounds: readonly KeysetBound[],
  includesRow: boolean
): KeysetRange[] {
  const [first, ...others] = bounds as [KeysetBound, ...KeysetBound[]]
  // Within one range the first key is always null or never, so its nulls need no place in the
  // order.
  const leading: Order = { ...first.order, nulls: 'never' }
  const orders = [leading, ...others.map((bound) => bound.order)]

  if (first.value === null) {
    const laterNulls = allOf([sortValueIsNull(first.order), follows(dialect, others, includesRow)])
    const ranges = [{ condition: laterNulls, orders }]
    if (first.order.nulls === 'first') {
      ranges.push({ condition: sortValueIsNotNull(first.order), orders })
    }
    return ranges
  }

  const start = { order: leading, value: first.value }
  const ranges = [{ condition: seek(dialect, start, others, includesRow), orders }]
  if (first.order.nulls === 'last') ranges.push({ condition: sortValueIsNull(first.order), orders })
  return ranges
}

export function hasSortValue(dialect: Dialect, { order, value }: KeysetBound): Condition {
  return value === null ? sortValueIsNull(order) : sortValueIs(dialect, order, '=', value)
}

/** Says what `follows` does, in a form that lets the database start in the middle of an index. */
function seek(
  dialect: Dialect,
  first: { order: Order; value: SortBound },
  others: readonly KeysetBound[],
  includesRow: boolean
): Condition {
  const bounds = [first, ...others]
  if (others.length === 0) return follows(dialect, bounds, includesRow)

  const orders = bounds.map((bound) => bound.order)
  const values = bounds.map((bound) => bound.value).filter((value) => value !== null)
  const comparesAsRow =
    values.length === orders.length &&
    orders.every((order) => order.nulls === 'never' && order.descending === first.order.descending)
  if (dialect.seeksByRow && comparesAsRow) {
    return sortValuesAre(dialect, orders, operatorFor(first.order, includesRow), values)
  }
  return allOf([
    sortValueIs(dialect, first.order, operatorFor(first.order, true), first.value),
    follows(dialect, bounds, includesRow)
  ])
}

/** A row follows if its first key does, or if that ties and the remaining keys follow. */
function follows(
  dialect: Dialect,
  bounds: readonly KeysetBound[],
  includesRow: boolean
): Condition {
  const [first, ...others] = bounds
  if (first === undefined) return includesRow ? ALWAYS : NEVER
  if (others.length === 0) return anyOf(keyFollows(dialect, first, includesRow))

  const ties = allOf([hasSortValue(dialect, first), follows(dialect, others, includesRow)])
  return anyOf([...keyFollows(dialect, first, false), ties])
}

/** The ways in which one key can follow its bound. The last key is never null. */
function keyFollows(
  dialect: Dialect,
  { order, value }: KeysetBound,
  orEquals: boolean
): Condition[] {
  if (value === null) return order.nulls === 'first' ? [sortValueIsNotNull(order)] : []

  const comparison = sortValueIs(dialect, order, operatorFor(order, orEquals), value)
  return order.nulls === 'last' ? [comparison, sortValueIsNull(order)] : [comparison]
}

function operatorFor(order: Order, orEquals: boolean): '<' | '<=' | '>' | '>=' {
  if (order.descending) return orEquals ? '<=' : '<'
  return orEquals ? '>=' : '>'
}
