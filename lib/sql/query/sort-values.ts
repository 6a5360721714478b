import { sql } from 'kysely'
import { InvalidRepository } from '../../errors/sql.js'
import type { CursorValue, Dialect, Operand } from '../dialects/dialect.js'
import { plainOperand } from '../dialects/standard.js'
import type { Order } from '../table.js'
import type { Row, Sql } from '../untyped.js'
import type { Condition } from './condition.js'
import { orderValue } from './fields.js'
import { shapeOfOrders } from './order.js'
import { isIntegerKey } from './select/build-select.js'
import type { CursorField, Plan } from './select/selection.js'
import type { Session } from './statement.js'

// A sort value's way from a result row into a cursor, and from a cursor into a condition.

export type { CursorValue }

/** A cursor's value that is not null, ready to be compared. */
export type SortBound = Operand

/**
 * The sort values of a result row. Undefined where a select with `cursor: 'read'` cannot vouch for
 * them. The page must then be selected again with `cursor: 'all'`.
 */
export function sortValuesOf(
  { dialect }: Session,
  plan: Plan,
  row: Row
): CursorValue[] | undefined {
  const safeLength = plan.sortsWhole ? Infinity : (dialect.longSortValues?.safeLength ?? Infinity)
  const values: CursorValue[] = []
  for (const { field, form } of plan.cursor) {
    const value = toCursorValue(dialect, plan, form, row[field])
    if (value === undefined) return undefined
    if (typeof value === 'string' && value.length > safeLength) return undefined
    values.push(value)
  }
  return values
}

function toCursorValue(
  dialect: Dialect,
  { table }: Plan,
  form: CursorField['form'],
  value: unknown
): CursorValue | undefined {
  if (form === 'column') return dialect.cursorOfColumn?.(value)
  if (form === 'selected') {
    return value === null || value === undefined ? null : dialect.cursorOfSelected(value)
  }
  const key = Number(value)
  if (Number.isSafeInteger(key)) return key
  throw new InvalidRepository(
    table.name,
    'it has a key that is no integer within 2^53. Set its keyType'
  )
}

/** Null for a null. Undefined if no row can have given that value. */
export function parseSortValue(
  dialect: Dialect,
  order: Order,
  value: CursorValue
): SortBound | null | undefined {
  if (value === null) return null
  if (!isIntegerKey(order)) return dialect.fromCursor(value, order.field.type)
  return Number.isSafeInteger(value) ? plainOperand(value) : undefined
}

export function sortValueIs(
  dialect: Dialect,
  order: Order,
  operator: '<' | '<=' | '=' | '>=' | '>',
  bound: SortBound
): Condition {
  return compareSortValues(dialect, [order], operator, [bound])
}

/** `(a, b) > (?, ?)`, with one bound for each order. */
export function sortValuesAre(
  dialect: Dialect,
  orders: readonly Order[],
  operator: '<' | '<=' | '>=' | '>',
  bounds: readonly SortBound[]
): Condition {
  return compareSortValues(dialect, orders, operator, bounds)
}

function compareSortValues(
  dialect: Dialect,
  orders: readonly Order[],
  operator: string,
  bounds: readonly SortBound[]
): Condition {
  return {
    shape: `sorted(${shapeOfOrders(orders)}) ${operator} (${bounds.map(({ shape }) => shape)})`,
    values: bounds.map(({ value }) => value),
    sql(build, source, parameters) {
      const stored: Sql[] = []
      const given: Sql[] = []
      for (const [index, order] of orders.entries()) {
        const value = orderValue(build, order, source)
        const bound = sql`${bounds[index]?.sql(sql`${parameters[index]}`, value)}`
        stored.push(dialect.comparable(value, order.field.type))
        given.push(dialect.comparable(bound, order.field.type))
      }

      let comparison: Sql = sql`(${sql.join(stored)}) ${sql.raw(operator)} (${sql.join(given)})`
      for (const value of stored) {
        comparison = dialect.whileTypeHolds?.(value, comparison, 'other') ?? comparison
      }
      return comparison
    }
  }
}

export function sortValueIsNull(order: Order): Condition {
  return testForNull(order, 'is null')
}

export function sortValueIsNotNull(order: Order): Condition {
  return testForNull(order, 'is not null')
}

function testForNull(order: Order, test: string): Condition {
  return {
    shape: `sorted(${shapeOfOrders([order])}) ${test}`,
    values: [],
    sql: (build, source) => sql`${orderValue(build, order, source)} ${sql.raw(test)}`
  }
}
