import { crc32 } from 'node:zlib'
import { InvalidCursor } from '../../errors/sql.js'
import { BoundedCache } from '../bounded-cache.js'
import { idOf, type Order } from '../query/order.js'
import type { Table } from '../table.js'

export type CursorValue = string | number | null

export const MAX_CURSOR_LENGTH = 8192
const CHECK_LENGTH = 7

// A cursor is the last row's sort values in base64url, a checksum of the ordering, and a checksum of both.
// It holds no secret: a forged one can only start a page somewhere else, among rows that the request may read anyway.

function checksum(text: string): string {
  return crc32(text).toString(36).padStart(CHECK_LENGTH, '0')
}

const orderings = new BoundedCache<string>(500)

function orderingOf(table: Table, orders: readonly Order[]): string {
  const ordering = `${table.name}:${idOf(orders)}`
  return orderings.get(ordering) ?? orderings.set(ordering, checksum(ordering))
}

export function encodeCursor(
  table: Table,
  orders: readonly Order[],
  values: readonly CursorValue[]
): string {
  const body = Buffer.from(JSON.stringify(values)).toString('base64url') + orderingOf(table, orders)
  return body + checksum(body)
}

export function decodeCursor(
  table: Table,
  orders: readonly Order[],
  cursor: string
): CursorValue[] {
  const body = cursor.slice(0, -CHECK_LENGTH)
  if (cursor.length > MAX_CURSOR_LENGTH || body === '' || body + checksum(body) !== cursor) {
    throw damagedCursor()
  }
  if (!body.endsWith(orderingOf(table, orders))) {
    throw new InvalidCursor(
      'belongs to another ordering. Keep the order that it came with, or start again without it'
    )
  }
  let values: unknown
  try {
    values = JSON.parse(Buffer.from(body.slice(0, -CHECK_LENGTH), 'base64url').toString())
  } catch {
    throw damagedCursor()
  }
  const isValue = (value: unknown): boolean =>
    value === null || typeof value === 'string' || Number.isFinite(value)
  if (
    !Array.isArray(values) ||
    values.length !== orders.length ||
    !values.every(isValue) ||
    values.at(-1) === null
  ) {
    throw damagedCursor()
  }
  return values
}

export function damagedCursor(): Error {
  return new InvalidCursor(
    'is damaged. Send it exactly as a page gave it, or start again without it'
  )
}
