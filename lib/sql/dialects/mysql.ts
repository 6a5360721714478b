import { sql } from 'kysely'
import { formatInstant } from '../query/instant.js'
import { caselessRegex } from '../query/letter-case.js'
import type { Dialect } from './dialect.js'
import { codeOf, compareInstant, orderBy } from './standard.js'

export const mysql: Dialect = {
  name: 'mysql',
  seeksByRow: false,
  updateReturns: false,
  encode: (value) => value,
  typed: (parameter) => parameter,
  rowCount: (parameter) => parameter,
  // mysql2 writes an array into the statement as a list, so no parameter limit applies.
  encodeList: (values) => values,
  inList: (column, list) => sql`${column} in (${list})`,
  exactText(column, equals, areDecimals) {
    const sameBytes = equals(sql`cast(convert(${column} using utf8mb4) as binary)`)
    // A column of numbers has no character set, and there 10.5 is 10.50.
    return sql`(${equals(column)} and ${areDecimals ? sql`(charset(${column}) = 'binary' or ${sameBytes})` : sameBytes})`
  },
  pattern: (text, fromStart) => `(?-i)${caselessRegex(text, fromStart)}`,
  matches: (column, pattern) =>
    sql`convert(${column} using utf8mb4) collate utf8mb4_bin regexp ${pattern}`,
  encodeInstant: (instant) => [formatInstant(instant).replace('T', ' ')],
  compareInstant,
  orderBy(value, descending, nulls) {
    // Null is the smallest value here, and there is no NULLS LAST.
    const isNatural = nulls === 'never' || (nulls === 'last') === descending
    return [
      ...(isNatural ? [] : orderBy(sql`(${value} is null)`, descending, 'never')),
      ...orderBy(value, descending, 'never')
    ]
  },
  // A float or a bit does not equal its text, and an enum sorts by a number that its text lacks. These travel as numbers.
  // Of the functions that read a number, format() also takes a uuid, as 0. Its last digit can be off, which fround() mends.
  toCursor(value) {
    const isNumber = sql`concat(cast(${value} as binary), '') <> ${value} or (charset(${value}) <> 'binary' and format(${value}, 0) not in ('0', format(concat(${value}), 0)))`
    return sql`if(${isNumber}, concat('n', replace(format(${value}, 30), ',', '')), concat('t', cast(${value} as char)))`
  },
  fromCursor(value) {
    const text = String(value)
    if (text.startsWith('t')) return text.slice(1)
    const number = Math.fround(Number(text.slice(1)))
    return /^n-?\d+(\.\d+)?$/.test(text) && Number.isFinite(number) ? number : undefined
  },
  // "Illegal mix of collations" is the answer to a character that the column's character set lacks.
  isValueError: (error) =>
    /^ER_(CANT_AGGREGATE_\w+COLLATIONS|DATA_TOO_LONG|WARN_DATA_OUT_OF_RANGE|(TRUNCATED_)?WRONG_VALUE(_FOR_FIELD)?)$|^WARN_DATA_TRUNCATED$/.test(
      codeOf(error)
    )
}
