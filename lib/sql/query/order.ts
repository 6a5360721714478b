import type { ExpressionBuilder } from 'kysely'
import { InvalidRepository } from '../../errors/sql.js'
import { assertKnownOptions, assertOneOf } from '../../versions/options.js'
import { columnOf, computedOf, followPath } from '../table.js'
import type { Field, Nulls, Order, Table } from '../table.js'
import type { Query, Sql } from '../untyped.js'
import { expressionHook, sortQueryHook } from './hooks.js'

export type { Order }

export interface OrderOptions {
  by?: string | ((builder: ExpressionBuilder<never, never>) => Sql)
  query?: (query: Query) => Query
  direction?: 'asc' | 'desc'
  nulls?: Nulls
}

export type UntypedOrder = string | OrderOptions

const NEVER_NULL_KINDS = new Set(['count', 'exists', 'sum'])
const OPPOSITE_NULLS = { first: 'last', last: 'first', never: 'never' } as const

/**
 * `label` names a function in the order's id, so that a cursor of another ordering is refused.
 * Without one, the function's source text names it.
 */
export function toOrder(table: Table, order: UntypedOrder, label?: string): Order {
  return createOrder(table, order, label, false)
}

export function toOrders(table: Table, orders: readonly UntypedOrder[]): Order[] {
  const created = orders.map((order) => toOrder(table, order))
  return endWithKey(table, created)
}

/** The orders of a relation, whose functions serve every request. */
export function toSharedOrders(table: Table, orders: readonly UntypedOrder[]): Order[] {
  const created = orders.map((order) => createOrder(table, order, undefined, true))
  return endWithKey(table, created)
}

function optionsOf(order: UntypedOrder): OrderOptions {
  if (typeof order !== 'string') return order
  return order.startsWith('-') ? { by: order.slice(1), direction: 'desc' } : { by: order }
}

function createOrder(
  table: Table,
  order: UntypedOrder,
  label: string | undefined,
  isShared: boolean
): Order {
  const options = optionsOf(order)
  assertKnownOptions(`An order of ${table.name}`, options, ['by', 'query', 'direction', 'nulls'])
  const { by, query, direction = 'asc' } = options
  const isByKey = typeof by === 'string' && table.keyColumns.includes(by)
  const nulls = isByKey ? 'never' : (options.nulls ?? 'last')
  assertOneOf('direction', direction, ['asc', 'desc'])
  assertOneOf('nulls', nulls, ['first', 'last', 'never'])

  const name = typeof by === 'string' ? by : `(${label ?? String(by ?? query)})`
  const id = `${name} ${direction} ${nulls}`
  const descending = direction === 'desc'
  if (typeof by !== 'string' || query !== undefined) {
    const field = hookField(table, name, options, isShared)
    return { id, descending, nulls, relations: [], field, column: undefined }
  }

  const { relations, end, name: fieldName } = followPath(table, by)
  const many = relations.find((relation) => relation.isMany)
  if (many !== undefined) {
    throw new InvalidRepository(table.name, `cannot sort by ${by}: a row has many ${many.name}`)
  }
  const field = computedOf(end, fieldName) ?? columnOf(end, fieldName)
  const isOwn = relations.length === 0
  return {
    id,
    descending,
    nulls: isOwn && NEVER_NULL_KINDS.has(field.kind) ? 'never' : nulls,
    relations,
    field,
    column: isOwn && field.kind === 'column' ? field.name : undefined
  }
}

function hookField(
  table: Table,
  name: string,
  { by, query, direction }: OrderOptions,
  isShared: boolean
): Field {
  if (typeof by === 'function' && query === undefined) {
    const hook = expressionHook((builder) => by(builder as never), isShared)
    return { kind: 'expression', table, name, type: undefined, hook }
  }
  if (by === undefined && query !== undefined) {
    const hook = sortQueryHook(table, query, isShared)
    return { kind: 'query', table, name, type: undefined, hook, takesLargest: direction === 'desc' }
  }
  throw new InvalidRepository(table.name, 'an order needs either by or query')
}

const keyOrders = new WeakMap<Table, Order[]>()

function keyOrdersOf(table: Table): Order[] {
  let orders = keyOrders.get(table)
  if (orders === undefined) {
    orders = table.keyColumns.map((name) => toOrder(table, { by: name }))
    keyOrders.set(table, orders)
  }
  return orders
}

/** Makes an ordering total: the key breaks the last ties, and nothing after the key can matter. */
export function endWithKey(table: Table, orders: readonly Order[]): Order[] {
  const kept: Order[] = []
  let missing = keyOrdersOf(table)
  for (const order of orders) {
    if (missing.length === 0) break
    kept.push(order)
    const isByKey = order.column !== undefined && table.keyColumns.includes(order.column)
    if (isByKey) missing = missing.filter((key) => key.column !== order.column)
  }
  for (const key of missing) kept.push(key)
  return kept
}

/** The same order from its other end. */
export function reversed(order: Order): Order {
  return { ...order, descending: !order.descending, nulls: OPPOSITE_NULLS[order.nulls] }
}

export function idOf(orders: readonly Order[]): string {
  let id = ''
  for (const order of orders) id += id === '' ? order.id : `,${order.id}`
  return id
}

const orderShapes = new WeakMap<Order, string>()

function shapeOfOrder(order: Order): string {
  let shape = orderShapes.get(order)
  if (shape === undefined) {
    // Unlike a template literal, `join` gives a text in one piece, which is quick to copy.
    shape = [order.id, order.field.kind, order.descending, order.nulls, ','].join(' ')
    orderShapes.set(order, shape)
  }
  return shape
}

/** Equal for two orderings that give the same SQL, if their functions do. */
export function shapeOfOrders(orders: readonly Order[]): string {
  let shape = ''
  for (const order of orders) shape += shapeOfOrder(order)
  return shape
}
