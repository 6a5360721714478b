import type { Dialect } from '../../dialects/dialect.js'
import { isInt64 } from '../../dialects/standard.js'
import { columnOf, type KeyType, type Table } from '../../table.js'
import { allOf, anyOf, NEVER, type Condition } from '../condition.js'
import { isClientValueError } from './client-errors.js'
import { isOneOf } from './filters.js'
import { equalsOneOf, uuidSpellings } from './plain.js'
import type { Subject } from './subject.js'

// A key of the wrong form finds no row here. A database would fail on it, or read `1abc` as 1.

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i

/** The row with that key. A composite key is a list with one value for each of its columns. */
export function hasKey(dialect: Dialect, table: Table, key: unknown): Condition {
  const { keyColumns } = table
  if (keyColumns.length === 1) return keyColumnIsOneOf(dialect, table, 0, [key])
  if (!Array.isArray(key) || key.length !== keyColumns.length) return NEVER
  return allOf(key.map((part, index) => keyColumnIsOneOf(dialect, table, index, [part])))
}

export function hasOneOfKeys(dialect: Dialect, table: Table, keys: readonly unknown[]): Condition {
  const [first, ...others] = table.keyColumns
  const type = table.types.get(String(first))
  const fitsOneList = others.length === 0 && (type === undefined || type === 'bigint')
  if (fitsOneList) return keyColumnIsOneOf(dialect, table, 0, keys)
  if (keys.length <= 1) return anyOf(keys.map((key) => hasKey(dialect, table, key)))

  // Halves keep the expression shallow. SQLite refuses one that is 1,000 deep.
  const middle = Math.floor(keys.length / 2)
  const halves = [keys.slice(0, middle), keys.slice(middle)]
  return anyOf(halves.map((half) => hasOneOfKeys(dialect, table, half)))
}

function keyColumnIsOneOf(
  dialect: Dialect,
  table: Table,
  index: number,
  given: readonly unknown[]
): Condition {
  const field = columnOf(table, String(table.keyColumns[index]))
  if (field.type !== undefined && field.type !== 'bigint') {
    return typedKeyIsOneOf({ dialect, field, kind: 'other' }, given)
  }

  const keyType = field.type ?? table.keyTypes[index] ?? 'integer'
  const subject: Subject = { dialect, field, kind: keyType === 'bigint' ? 'integer' : keyType }
  const keys = given.map((key) => parseKey(keyType, key)).filter((key) => key !== undefined)
  return equalsOneOf(subject, keyType === 'uuid' ? uuidSpellings(subject, keys) : keys)
}

function typedKeyIsOneOf(subject: Subject, keys: readonly unknown[]): Condition {
  try {
    return isOneOf(subject, keys)
  } catch (error) {
    if (isClientValueError(error)) return NEVER
    throw error
  }
}

/** The value to compare, or undefined if no key of that type has this form. */
function parseKey(keyType: KeyType, key: unknown): unknown {
  if (key === undefined || typeof key === 'object') return undefined
  const text = String(key)
  if (keyType === 'text') return text.includes('\0') ? undefined : text
  if (keyType === 'uuid') return UUID.test(text) ? text : undefined
  if (typeof key === 'number') return Number.isSafeInteger(key) ? key : undefined
  return isInt64(text) ? BigInt(text) : undefined
}
