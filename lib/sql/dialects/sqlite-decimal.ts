import { sql } from 'kysely'
import type { Sql } from '../untyped.js'

// SQLite has no decimal type. An exact one is stored as text, and any other as an integer or a
// real.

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

// A sum is made of three integers: two of 12 digits, which leaves room for the carry of nine
// million rows, and one for the digits above those.
const PART = sql.raw('1000000000000')
const MAX_SUM_DIGITS = sql.lit(42)

/** The last 12 digits. Unlike `%`, this is never negative. */
function remainderOf(part: Sql): Sql {
  return sql`((${part} % ${PART} + ${PART}) % ${PART})`
}

function carryOf(part: Sql): Sql {
  return sql`((${part} - ${remainderOf(part)}) / ${PART})`
}

/** Splits each `given` into its `sign` and its `digits`, which all have `scale` decimal places. */
function scalingSteps(): Sql[] {
  const number = sql`iif(given like '%e%', cast(given as real), given)`
  const sign = sql`iif(cast(number as real) < 0, -1, 1)`
  const unsigned = sql`ltrim(${digitsOf(sql`number`)}, '+-')`
  const isPadded = sql`typeof(number) = 'real' and instr(unsigned, '.')`
  const text = sql`iif(${isPadded}, rtrim(unsigned, '0'), unsigned)`
  const places = sql`max(0, length(text) - instr(text || '.', '.'))`
  const zeros = sql`substr(printf('%0*d', scale, 0), 1, scale - places)`
  const digits = sql`ltrim(replace(text, '.', '') || ${zeros}, '0')`
  return [
    sql`lnk_number as (select ${number} as number from lnk_given where given is not null)`,
    sql`lnk_unsigned as (select *, ${sign} as sign, ${unsigned} as unsigned from lnk_number)`,
    sql`lnk_text as (select sign, ${text} as text from lnk_unsigned)`,
    sql`lnk_places as (select *, ${places} as places from lnk_text)`,
    sql`lnk_scale as (select *, max(places) over () as scale from lnk_places)`,
    sql`lnk_scaled as (select sign, scale, ${digits} as digits from lnk_scale)`
  ]
}

/** Adds up the scaled rows, to one row of the same form. No rows give none. */
function addingSteps(): Sql[] {
  const sumOf = (part: Sql): Sql => sql`sum(sign * cast(${part} as integer))`
  const sums = sql.join([
    sql`max(scale) as scale`,
    sql`${sumOf(sql`substr(digits, 1, max(0, length(digits) - 24))`)} as high`,
    sql`${sumOf(sql`substr(digits, -24, 12)`)} as middle`,
    sql`${sumOf(sql`substr(digits, -12)`)} as low`
  ])
  // A cast would cut a longer number off. This raises an integer overflow instead.
  const failIfTooLong = sql`abs(-9223372036854775807 - (length(digits) > ${MAX_SUM_DIGITS}))`

  const middle = sql`(middle + ${carryOf(sql`low`)})`
  const high = sql`(high + ${carryOf(middle)})`
  const absolute = sql`sign * high as high, sign * middle as middle, sign * low as low`
  const parts = sql.join([high, remainderOf(middle), remainderOf(sql`low`)])
  const digits = sql`ltrim(printf('%d%012d%012d', ${parts}), '0')`
  return [
    sql`lnk_sums as (select ${sums} from lnk_scaled where ${failIfTooLong})`,
    sql`lnk_sign as (select *, iif(${high} < 0, -1, 1) as sign from lnk_sums where low is not null)`,
    sql`lnk_absolute as (select sign, scale, ${absolute} from lnk_sign)`,
    sql`lnk_total as (select sign, scale, ${digits} as digits from lnk_absolute)`
  ]
}

/** The exact sum, as text, of the one column that `values` selects. SQLite's own is a real. */
export function decimalSum(values: Sql): Sql {
  const steps = [sql`lnk_given(given) as ${values}`, ...scalingSteps(), ...addingSteps()]
  const minus = sql`iif(sign < 0, '-', '')`
  const whole = sql`iif(length(digits) > scale, substr(digits, 1, length(digits) - scale), '0')`
  const padded = sql`printf('%0*d', scale, 0) || digits`
  const fraction = sql`iif(scale > 0, '.' || substr(${padded}, -scale), '')`
  return sql`(with ${sql.join(steps)} select ${minus} || ${whole} || ${fraction} from lnk_total)`
}
