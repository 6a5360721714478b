import { sql } from 'kysely'
import type { Sql } from '../untyped.js'

// SQLite has no decimal type. An exact one is stored as text, and any other as an integer or a real.

/** The text of a decimal. A real gets 15 significant digits and no exponent. */
function digitsOf(value: Sql): Sql {
  const exponent = sql`cast(substr(printf('%.14e', abs(${value})), 18) as integer)`
  const rounded = sql`printf('%.*f', max(0, 14 - ${exponent}), ${value})`
  return sql`iif(typeof(${value}) = 'real', ${rounded}, ${value})`
}

/** Turns 0 into j and 9 into a, so that larger digits sort first. */
function inverted(digits: Sql): Sql {
  let result = digits
  for (const [digit, letter] of [...'jihgfedcba'].entries()) {
    result = sql`replace(${result}, ${sql.lit(String(digit))}, ${sql.lit(letter)})`
  }
  return result
}

/**
 * A text that sorts as the decimal does, and is the same for 10.5 and 10.50. It holds the sign,
 * the place of the point, and the digits: `p003105`. A negative number has its digits inverted.
 */
export function decimalSortKey(value: Sql): Sql {
  const given = sql`select ${value} as given`
  const unsigned = sql`select given, ltrim(${digitsOf(sql`given`)}, '+-0') as unsigned from (${given})`
  const placeOfPoint = sql`printf('%03d', instr(unsigned || '.', '.'))`
  const significant = sql`rtrim(replace(unsigned, '.', ''), '0')`
  const parts = sql`select given, ${placeOfPoint} || ${significant} as digits from (${unsigned})`
  const negative = sql`'n' || ${inverted(sql`digits`)} || 'z'`
  return sql`(select iif(cast(given as real) < 0, ${negative}, 'p' || digits) from (${parts}))`
}

/** SQLite adds decimals as reals. Rounding to the longest fraction among them makes 0.1 + 0.2 0.3. */
export function decimalSum(value: Sql): Sql {
  const text = sql`iif(typeof(${value}) = 'real', rtrim(${digitsOf(value)}, '0'), ${value})`
  const places = sql`max(length(${text}) - instr(${text} || '.', '.'))`
  const rounded = sql`printf('%.*f', ${places}, sum(${value}))`
  return sql`iif(${places} > 0, ${rounded}, sum(${value}))`
}
