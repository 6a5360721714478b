import { sql } from 'kysely'
import type { Sql } from '../untyped.js'
import type { CursorValue, Dialect, Operand } from './dialect.js'
import { DAY, formatDate } from './instant.js'
import { caselessPattern } from './letter-case.js'
import { decimalSortKey, decimalSum } from './sqlite-decimal.js'
import { isInt64, orderBy, plainOperand } from './standard.js'

/**
 * The driver binds every number as a real, which is slower to compare with an index of integers.
 */
function encode(value: unknown): unknown {
  if (typeof value === 'boolean') return BigInt(value)
  return typeof value === 'number' && Number.isSafeInteger(value) ? BigInt(value) : value
}

/** JSON has no blobs, so one travels as an array that holds its hex digits. */
function listItem(value: unknown): string {
  if (typeof value === 'bigint') return String(value)
  if (value instanceof Uint8Array) return `["${Buffer.from(value).toString('hex')}"]`
  return JSON.stringify(value)
}

function encodeList(values: readonly unknown[]): string {
  return `[${values.map(listItem).join(',')}]`
}

function inList(column: Sql, list: Sql): Sql {
  const item = sql`iif(type = 'array', unhex(value ->> 0), value)`
  return sql`${column} in (select ${item} from json_each(${list}))`
}

/**
 * Hides a value from the planner, which would otherwise prepare the statement again on every run.
 */
function unplanned(parameter: Sql): Sql {
  return sql`+${parameter}`
}

function escapeGlob(character: string): string {
  return '*?['.includes(character) ? `[${character}]` : character
}

/** A timestamp is text in one of several forms. This gives its microseconds since 1970. */
function microsecondsOf(text: Sql): Sql {
  const fraction = sql`cast('0' || substr(${text}, 20) as real)`
  const microseconds = sql`cast(round(${fraction} * 1000000) as integer)`
  const hasFraction = sql`substr(${text}, 20, 1) = '.'`
  return sql`(unixepoch(${text}) * 1000000 + iif(${hasFraction}, ${microseconds}, 0))`
}

/** SQLite sorts by storage class first, so a cursor tags each value with its class. */
function selectForCursor(value: Sql): Sql {
  const cases = [
    sql`when 'integer' then 'i' || ${value}`,
    sql`when 'text' then 't' || ${value}`,
    sql`when 'blob' then 'b' || hex(${value})`
  ]
  return sql`case typeof(${value}) ${sql.join(cases, sql` `)} else ${value} end`
}

function cursorOfColumn(value: unknown): CursorValue | undefined {
  if (value === null) return null
  if (typeof value === 'string') return `t${value}`
  if (typeof value === 'bigint') return `i${value}`
  if (typeof value !== 'number') return undefined
  if (!Number.isInteger(value)) return value
  return Number.isSafeInteger(value) ? `i${value}` : undefined
}

function fromCursor(value: string | number): Operand | undefined {
  if (typeof value === 'number') return plainOperand(value)
  const text = value.slice(1)
  if (value.startsWith('t')) return plainOperand(text)
  if (value.startsWith('b')) return plainOperand(Buffer.from(text, 'hex'))
  return value.startsWith('i') && isInt64(text) ? plainOperand(BigInt(text)) : undefined
}

export const sqlite: Dialect = {
  name: 'sqlite',
  // SQLite locks the whole database, with a transaction's first write.
  lockRows: (query) => query,

  encode,
  // The planner still sees other kinds, so that it finds a partial index on a flag or a status.
  typed: (parameter, kind) => (kind === 'integer' ? unplanned(parameter) : parameter),
  rowCount: unplanned,
  encodeList,
  inList,
  decimal: plainOperand,

  hasUuidType: false,
  encodeAnyText: encodeList,
  isAnyText: inList,
  patterns: (text, fromStart) => [`${fromStart ? '' : '*'}${caselessPattern(text, escapeGlob)}*`],
  matches: (column, [glob]) => sql`${column} glob ${glob}`,

  selectTyped(value, type) {
    const text =
      type === 'json' ? sql`iif(typeof(${value}) = 'blob', json(${value}), ${value})` : value
    return sql`iif(typeof(${value}) = 'real', ${value}, 't' || ${text})`
  },
  comparable(value, type) {
    if (type === 'timestamp') return microsecondsOf(value)
    if (type === 'decimal') return decimalSortKey(value)
    return type === 'json' ? sql`json(${value})` : value
  },
  // An index can serve the first value, a bound on the text. It leaves a day of room for offsets.
  encodeInstant(instant, operator) {
    const day = operator === '>=' ? formatDate(instant - DAY) : `${formatDate(instant + DAY)}~`
    return [day, instant]
  },
  compareInstant(column, operator, [day, instant]) {
    const is = sql.raw(operator)
    return sql`(${column} ${is} ${day} and ${microsecondsOf(column)} ${is} ${instant})`
  },
  sum: (value) => sql`sum(${value})`,
  decimalSum,
  average: (sum, count) => sql`(cast(${sum} as real) / ${count})`,

  seeksByRow: true,
  orderBy,
  selectForCursor,
  cursorOfSelected: (selected) => selected as CursorValue,
  cursorOfColumn,
  fromCursor,

  isValueError: () => false,
  refusedParameter: () => undefined,
  refusedOneOf: () => false
}
