import { sql } from 'kysely'
import { DAY, formatInstant } from '../query/instant.js'
import { caselessPattern } from '../query/letter-case.js'
import type { Sql } from '../untyped.js'
import type { Dialect } from './dialect.js'
import { isInt64, orderBy } from './standard.js'

/** JSON has no blobs, so one travels in hex within an array. */
function listItem(value: unknown): string {
  return typeof value === 'bigint'
    ? String(value)
    : JSON.stringify(value instanceof Uint8Array ? [Buffer.from(value).toString('hex')] : value)
}

/** Hides a value from the planner, which would otherwise prepare the statement again on every run. */
function unplanned(parameter: Sql): Sql {
  return sql`+${parameter}`
}

export const sqlite: Dialect = {
  name: 'sqlite',
  seeksByRow: true,
  updateReturns: true,
  // The driver binds every number as a real, which is slower to compare with an index of integers.
  encode: (value) =>
    typeof value === 'boolean' || Number.isSafeInteger(value) ? BigInt(value as number) : value,
  // Other kinds stay in sight, so that a partial index on a flag or a status is found.
  typed: (parameter, kind) => (kind === 'integer' ? unplanned(parameter) : parameter),
  rowCount: unplanned,
  encodeList: (values) => `[${values.map(listItem).join(',')}]`,
  inList: (column, list) =>
    sql`${column} in (select iif(type = 'array', unhex(value ->> 0), value) from json_each(${list}))`,
  pattern: (text, fromStart) =>
    `${fromStart ? '' : '*'}${caselessPattern(text, (character) => ('*?['.includes(character) ? `[${character}]` : character))}*`,
  matches: (column, pattern) => sql`${column} glob ${pattern}`,

  // A timestamp is text in one of several forms, so it is compared as microseconds. A rough bound on the text lets an index help.
  encodeInstant: (instant, operator) => [
    operator === '>='
      ? formatInstant(instant - DAY).slice(0, 10)
      : `${formatInstant(instant + DAY).slice(0, 10)}~`,
    instant
  ],
  compareInstant(column, operator, [day, instant]) {
    const fraction = sql`iif(substr(${column}, 20, 1) = '.', cast(round(cast('0' || substr(${column}, 20) as real) * 1000000) as integer), 0)`
    return sql`(${column} ${sql.raw(operator)} ${day} and unixepoch(${column}) * 1000000 + ${fraction} ${sql.raw(operator)} ${instant})`
  },

  orderBy,
  // The driver would round a large integer, and SQLite orders by storage class first, so the class travels along.
  toCursor: (value) =>
    sql`case typeof(${value}) when 'integer' then 'i' || ${value} when 'text' then 't' || ${value} else ${value} end`,
  cursorOfRead(value) {
    if (typeof value === 'string') return `t${value}`
    if (typeof value === 'bigint' || Number.isSafeInteger(value)) return `i${value as number}`
    return value === null || (typeof value === 'number' && !Number.isInteger(value))
      ? value
      : undefined
  },
  fromCursor(value) {
    if (typeof value === 'number') return value
    if (value.startsWith('t')) return value.slice(1)
    return value.startsWith('i') && isInt64(value.slice(1)) ? BigInt(value.slice(1)) : undefined
  },
  isValueError: () => false
}
