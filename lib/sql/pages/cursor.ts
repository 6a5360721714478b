// A cursor is a position in base64url, a checksum of the ordering, and a checksum of both.
// It holds no secret. A forged one can only start a page elsewhere, among rows that the request
// may read anyway.
import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib'
import { InvalidCursor } from '../../errors/sql.js'
import { BoundedCache } from '../bounded-cache.js'
import { idOf, type Order } from '../query/order.js'
import type { CursorValue } from '../query/sort-values.js'
import type { Table } from '../table.js'

/** Where a page lies in relation to one row. `from` and `until` include that row. */
export type Side = 'after' | 'from' | 'before' | 'until'

/** Stands for a sort value that is too long for a cursor. The value is read again from its row. */
export interface OmittedValue {
  readonly checksum: string
}

export interface Position<Value = CursorValue> {
  readonly side: Side
  /** The row's sort values, one for each key of the ordering. */
  readonly values: readonly Value[]
}

interface Ordering {
  readonly table: Table
  readonly orders: readonly Order[]
}

export const MAX_CURSOR_LENGTH = 8192

const SIDES: readonly unknown[] = ['after', 'from', 'before', 'until']
const CHECKSUM_LENGTH = 7
/** Base64 makes four characters of three bytes. */
const MAX_POSITION_BYTES = Math.floor(((MAX_CURSOR_LENGTH - 2 * CHECKSUM_LENGTH) * 3) / 4)
const MAX_INFLATED_BYTES = 64 * 1024
/** The first byte of a compressed position. No JSON text starts with it. */
const COMPRESSED = 0

const orderingChecksums = new BoundedCache<string>(500)

export function encodeCursor(ordering: Ordering, position: Position): string {
  const body = packPosition(ordering, position).toString('base64url') + checksumOfOrdering(ordering)
  return body + checksumOf(body)
}

export function decodeCursor(
  ordering: Ordering,
  cursor: string
): Position<CursorValue | OmittedValue> {
  const body = cursor.slice(0, -CHECKSUM_LENGTH)
  if (cursor.length > MAX_CURSOR_LENGTH || body === '' || body + checksumOf(body) !== cursor) {
    throw damagedCursor()
  }
  if (!body.endsWith(checksumOfOrdering(ordering))) {
    throw new InvalidCursor(
      'belongs to another ordering. Keep the order that it came with, or start again without it'
    )
  }
  const position = unpackPosition(Buffer.from(body.slice(0, -CHECKSUM_LENGTH), 'base64url'))
  // An ordering ends with the key, which is never null.
  if (position?.values.length !== ordering.orders.length || position.values.at(-1) === null) {
    throw damagedCursor()
  }
  return position
}

export function damagedCursor(): Error {
  return new InvalidCursor(
    'is damaged. Send it exactly as a page gave it, or start again without it'
  )
}

export function isOmitted(value: unknown): value is OmittedValue {
  return typeof value === 'object' && value !== null && 'checksum' in value
}

export function checksumOf(text: string): string {
  return crc32(text).toString(36).padStart(CHECKSUM_LENGTH, '0')
}

function checksumOfOrdering({ table, orders }: Ordering): string {
  const id = `${table.name}:${idOf(orders)}`
  return orderingChecksums.get(id) ?? orderingChecksums.set(id, checksumOf(id))
}

/** A position that is too long is compressed. If it still is, its long values are left out. */
function packPosition(ordering: Ordering, position: Position): Buffer {
  const json = toJson(position)
  if (json.length <= MAX_POSITION_BYTES) return json

  if (json.length <= MAX_INFLATED_BYTES) {
    const compressed = Buffer.concat([Buffer.of(COMPRESSED), deflateRawSync(json)])
    if (compressed.length <= MAX_POSITION_BYTES) return compressed
  }
  return toJson({ side: position.side, values: omitLongValues(ordering, position.values) })
}

/** The key always stays, because it finds the row again. */
function omitLongValues(
  { table, orders }: Ordering,
  values: readonly CursorValue[]
): Array<CursorValue | OmittedValue> {
  const bytesForEach = MAX_POSITION_BYTES / (values.length + 1)
  return values.map((value, index) => {
    const isKey = table.keyColumns.some((column) => column === orders[index]?.column)
    const isLong = Buffer.byteLength(JSON.stringify(value)) > bytesForEach
    return isLong && !isKey ? { checksum: checksumOf(String(value)) } : value
  })
}

/** The common side, `after`, is a bare array of values. */
function toJson({ side, values }: Position<unknown>): Buffer {
  return Buffer.from(JSON.stringify(side === 'after' ? values : { side, values }))
}

function unpackPosition(bytes: Buffer): Position<CursorValue | OmittedValue> | undefined {
  const parsed = parseJson(bytes)
  const { side, values } = Array.isArray(parsed)
    ? { side: 'after', values: parsed }
    : Object(parsed)
  if (!SIDES.includes(side) || !Array.isArray(values) || !values.every(isValue)) return undefined
  return { side, values }
}

function parseJson(bytes: Buffer): unknown {
  try {
    const json =
      bytes[0] === COMPRESSED
        ? inflateRawSync(bytes.subarray(1), { maxOutputLength: MAX_INFLATED_BYTES })
        : bytes
    return JSON.parse(json.toString())
  } catch {
    return undefined
  }
}

function isValue(value: unknown): boolean {
  return value === null || typeof value === 'string' || Number.isFinite(value) || isOmitted(value)
}
