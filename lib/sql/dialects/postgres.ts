import { sql } from 'kysely'
import { formatInstant } from '../query/instant.js'
import { caselessRegex } from '../query/letter-case.js'
import type { Dialect, Kind } from './dialect.js'
import { codeOf, compareInstant, orderBy } from './standard.js'

const CASTS: Partial<Record<Kind, string>> = { integer: '::bigint', number: '::numeric' }

// Too long, out of range, malformed text, malformed or impossible time, time zone or interval, and characters that the encoding lacks.
const VALUE_ERRORS = new Set([
  '22001',
  '22003',
  '22P02',
  '22007',
  '22008',
  '22009',
  '22015',
  '22021',
  '22P05'
])

export const postgres: Dialect = {
  name: 'postgres',
  seeksByRow: true,
  updateReturns: true,
  encode: (value) => value,
  typed: (parameter, kind) => sql`${parameter}${sql.raw(CASTS[kind] ?? '')}`,
  rowCount: (parameter) => parameter,
  encodeList: (values) => values,
  inList: (column, list, kind) =>
    sql`${column} = any(${list}${sql.raw(kind in CASTS ? `${CASTS[kind]}[]` : '')})`,
  // A prepared parameter keeps the type that it first took from the column, and so would go on cutting a timestamp to a date.
  // Arrays of two types cannot be compared. The parser sees that, and the planner then drops the test.
  whileTypeHolds: (value, comparison, kind) =>
    kind in CASTS ? comparison : sql`(${comparison} and (true or array[${value}] = ${'{}'}))`,
  pattern: caselessRegex,
  matches: (column, pattern) => sql`${column}::text ~ ${pattern}`,
  encodeInstant: (instant) => [`${formatInstant(instant)}Z`],
  compareInstant,
  orderBy,
  toCursor: (value) => sql`${value}::text`,
  fromCursor: (value) => (typeof value === 'string' ? value : undefined),
  isValueError: (error) => VALUE_ERRORS.has(codeOf(error))
}
