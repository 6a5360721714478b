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
  const unsigned = sql`ltrim(${digitsOf(sql`given`)}, '+-0')`
  const placeOfPoint = sql`printf('%03d', instr(unsigned || '.', '.'))`
  const digits = sql`${placeOfPoint} || rtrim(replace(unsigned, '.', ''), '0')`
  const negative = sql`'n' || ${inverted(sql`digits`)} || 'z'`
  // Steps in a row, since older versions of SQLite cannot parse subqueries nested this deep.
  const steps = [
    sql`lnk_given as (select ${value} as given)`,
    sql`lnk_unsigned as (select given, ${unsigned} as unsigned from lnk_given)`,
    sql`lnk_digits as (select given, ${digits} as digits from lnk_unsigned)`
  ]
  const key = sql`iif(cast(given as real) < 0, ${negative}, 'p' || digits)`
  return sql`(with ${sql.join(steps)} select ${key} from lnk_digits)`
}

/** SQLite adds decimals as reals. Rounding to the longest fraction makes 0.1 + 0.2 come to 0.3. */
export function decimalSum(value: Sql): Sql {
  const afterPoint = sql`length(${value}) - instr(${value} || '.', '.')`
  // A small real is written as 1.0e-07.
  const exponent = sql`substr(${value}, instr(${value} || 'e-', 'e-') + 2)`
  const places = sql`max(${afterPoint} + ${exponent})`
  return sql`iif(${places} > 0, printf('%.*f', ${places}, sum(${value})), sum(${value}))`
}
