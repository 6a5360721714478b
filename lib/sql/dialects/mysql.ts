import { sql } from 'kysely'
import type { Sql } from '../untyped.js'
import type { Dialect, Operand } from './dialect.js'
import { formatInstant } from './instant.js'
import { caselessRegex } from './letter-case.js'
import { assertUnshifted, HAS_OFFSET, isUtc } from './mysql-time-zone.js'
import { codeOf, isAscii, isDecimal, orderBy, plainOperand, quotesOneOf } from './standard.js'

// These are the answers to a character that the column's character set lacks.
const CHARACTER_ERRORS = new Set([
  'ER_CANNOT_CONVERT_STRING',
  'ER_CANT_AGGREGATE_2COLLATIONS',
  'ER_CANT_AGGREGATE_3COLLATIONS',
  'ER_CANT_AGGREGATE_NCOLLATIONS',
  'ER_IMPOSSIBLE_STRING_CONVERSION'
])

const VALUE_ERRORS = new Set([
  ...CHARACTER_ERRORS,
  'ER_DATA_TOO_LONG',
  'ER_WARN_DATA_OUT_OF_RANGE',
  'ER_WRONG_VALUE',
  'ER_WRONG_VALUE_FOR_FIELD',
  'ER_TRUNCATED_WRONG_VALUE',
  'ER_TRUNCATED_WRONG_VALUE_FOR_FIELD',
  'WARN_DATA_TRUNCATED'
])

const MAX_SCALE = 30
const LONG_SORT_SETTINGS = ['max_sort_length=262144', 'sort_buffer_size=33554432']

function utf8Of(value: Sql): Sql {
  return sql`convert(${value} using utf8mb4)`
}

function bytesOf(value: Sql): Sql {
  return sql`cast(${utf8Of(value)} as binary)`
}

/** Without the cast, MySQL compares a decimal and a text as two doubles. */
function decimal(text: string): Operand {
  const [, fraction = ''] = text.split('.')
  const scale = Math.min(fraction.length, MAX_SCALE)
  return {
    shape: `decimal ${scale}`,
    value: text,
    sql: (parameter) => sql`cast(${parameter} as decimal(65, ${sql.lit(scale)}))`
  }
}

/**
 * A cursor holds most values as text behind a `t`. That fails for a float and a bit, which do not
 * equal their text, and for an enum, which sorts by its position. These are numbers behind an `n`.
 * The number comes from format(), the one function that reads a uuid (as 0) without an error.
 * Bytes that are no valid text are hex digits behind a `b`.
 */
function selectForCursor(value: Sql): Sql {
  const differsFromText = sql`concat(cast(${value} as binary), '') <> ${value}`
  const hasPosition = sql`format(${value}, 0) not in ('0', format(concat(${value}), 0))`
  const isEnum = sql`(charset(${value}) <> 'binary' and ${hasPosition})`
  const asNumber = sql`concat('n', replace(format(${value}, 30), ',', ''))`
  const survivesAsText = sql`cast(cast(${value} as char) as binary) <=> cast(${value} as binary)`
  const cases = [
    sql`when ${differsFromText} or ${isEnum} then ${asNumber}`,
    sql`when charset(${value}) = 'binary' and not (${survivesAsText}) then concat('b', hex(${value}))`
  ]
  return sql`case ${sql.join(cases, sql` `)} else concat('t', cast(${value} as char)) end`
}

/** Each server obeys its own comment and ignores the other. */
function sortWhole(statement: string): string {
  const forMariaDb = `/*M! set statement ${LONG_SORT_SETTINGS.join(', ')} for */`
  const forMysql = `/*+ ${LONG_SORT_SETTINGS.map((setting) => `set_var(${setting})`).join(' ')} */`
  return `${forMariaDb} ${statement.replace(/^select /, `select ${forMysql} `)}`
}

/** Reads from MySQL and from MariaDB. */
export const mysql: Dialect = {
  name: 'mysql',
  lockRows: (query) => query.forUpdate(),

  encode: (value) => value,
  typed: (parameter) => parameter,
  rowCount: (parameter) => parameter,
  // mysql2 writes an array into the statement as a list, so no parameter limit applies.
  encodeList: (values) => values,
  inList: (column, list) => sql`${column} in (${list})`,
  decimal,

  hasUuidType: false,
  exactText(column, equals, areDecimals) {
    const sameBytes = equals(bytesOf(column))
    // A column of numbers has no character set, and there 10.5 equals 10.50.
    const isExact = areDecimals ? sql`(charset(${column}) = 'binary' or ${sameBytes})` : sameBytes
    return sql`(${equals(column)} and ${isExact})`
  },
  encodeAnyText: (texts) => texts.map((text) => Buffer.from(text)),
  isAnyText: (column, texts) => sql`(${column} in (${texts}) and ${bytesOf(column)} in (${texts}))`,
  patterns: (text, fromStart) => [`(?-i)${caselessRegex(text, fromStart)}`],
  matches: (column, [regex]) => sql`${utf8Of(column)} collate utf8mb4_bin regexp ${regex}`,

  // Adding zero turns a bit into a number.
  selectTyped: (value, type) =>
    sql`concat('t', ${utf8Of(type === 'boolean' ? sql`${value} + 0` : value)})`,
  comparable(value, type) {
    if (type !== 'json') return value
    return sql`(${utf8Of(sql`json_extract(${value}, '$')`)} collate utf8mb4_bin)`
  },
  encodeInstant: (instant) => [formatInstant(instant).replace('T', ' ')],
  compareInstant: (column, operator, [instant]) => sql`${column} ${sql.raw(operator)} ${instant}`,
  sessionZone: { hasOffset: HAS_OFFSET, isUtc, assertUnshifted },
  sum: (value) => sql`sum(${value})`,
  average(sum, count, type) {
    // A division keeps only four digits more than its dividend has.
    const average = sql`${sum} * 1.00000000000000000000 / ${count}`
    return type === undefined ? sql`cast(${average} as double)` : sql`round(${average}, 20)`
  },

  seeksByRow: false,
  orderBy(value, descending, nulls) {
    const byValue = orderBy(value, descending, 'never')
    // There is no NULLS LAST here, and null is the smallest value.
    const nullsFallRight = nulls === 'never' || (nulls === 'last') === descending
    if (nullsFallRight) return byValue
    return [...orderBy(sql`(${value} is null)`, descending, 'never'), ...byValue]
  },
  // A JSON number differs from its text too, and would be taken for a float.
  selectForCursor: (value, type) =>
    type === 'json' ? sql`concat('t', ${utf8Of(value)})` : selectForCursor(value),
  cursorOfSelected: String,
  fromCursor(value, type) {
    const tag = String(value).charAt(0)
    const text = String(value).slice(1)
    if (type === 'bigint' || type === 'decimal') return isDecimal(text) ? decimal(text) : undefined
    if (tag === 't') return plainOperand(text)
    if (tag === 'b') return plainOperand(Buffer.from(text, 'hex'))

    // The last digit that format() gave can be off, which rounding to a float mends.
    const number = Math.fround(Number(text))
    const isNumber = tag === 'n' && isDecimal(text) && Number.isFinite(number)
    return isNumber ? plainOperand(number) : undefined
  },
  // By default ORDER BY sees 1,024 bytes, and a character takes up to four.
  longSortValues: { safeLength: 200, sortWhole },

  isValueError: (error) => VALUE_ERRORS.has(codeOf(error)),
  refusedParameter: () => undefined,
  refusedOneOf(error, _parameters, suspects) {
    const values = suspects.flat()
    if (CHARACTER_ERRORS.has(codeOf(error))) return values.some((value) => !isAscii(String(value)))
    // A message holds only the start of a long value.
    const starts = values.map((value) => String(value).slice(0, 128))
    return (
      VALUE_ERRORS.has(codeOf(error)) && (values.includes('') || quotesOneOf(error, starts, "'"))
    )
  }
}
