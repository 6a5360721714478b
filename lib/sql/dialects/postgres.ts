import { sql } from 'kysely'
import type { Sql } from '../untyped.js'
import type { Dialect, Kind } from './dialect.js'
import { formatInstant } from './instant.js'
import { caselessRegex, casesOf } from './letter-case.js'
import { codeOf, isAscii, orderBy, plainOperand, quotesOneOf } from './standard.js'

const CASTS: Partial<Record<Kind, string>> = { integer: '::bigint', number: '::numeric' }

const VALUE_ERRORS = new Set([
  '22001', // too long
  '22003', // out of range
  '22P02', // malformed text
  '22007', // malformed time
  '22008', // impossible time
  '22009', // impossible time zone
  '22015', // impossible interval
  '22021', // a character that is not in the encoding
  '22P05' // a character that the database's encoding lacks
])

// What a type's own parser can raise: any data exception, a syntax error, or too deep a nesting.
const REFUSAL_CODES = /^(22|42601|54001)/

// The context of an error in a bound value: `unnamed portal parameter $2 = '...'`. The words
// before the number are translated, and the number is not.
const REFUSED_PARAMETER = /^[^\n$]*portal[^\n$]*\$(\d+)|^[^\n$]*\$(\d+) = '/i

const IS_UTF8 = sql`getdatabaseencoding() = 'UTF8'`

function arrayItem(value: unknown): string {
  if (value instanceof Uint8Array) return `"\\\\x${Buffer.from(value).toString('hex')}"`
  if (typeof value === 'string') return `"${value.replace(/["\\]/g, '\\$&')}"`
  return String(value)
}

function arrayText(values: readonly unknown[]): string {
  return `{${values.map(arrayItem).join(',')}}`
}

function hasArrayText(value: unknown): boolean {
  return typeof value !== 'object' || value instanceof Uint8Array
}

/**
 * The one item of a bound array, in the type of `compared`. postgres.js rewrites a bound timestamp,
 * boolean or JSON value, and so loses microseconds. It leaves the text of an array alone.
 * The planner drops the CASE. COALESCE turns a domain into its base type.
 */
function onlyItem(array: Sql, compared: Sql): Sql {
  return sql`(case when false then array[coalesce(${compared}, null)] else ${array} end)[1]`
}

/** A regex in ASCII, which a database of any encoding accepts. Its escapes hold for UTF-8. */
function escapeNonAscii(regex: string): string {
  return regex.replace(/\P{ASCII}/gu, (character) => {
    const code = character.codePointAt(0) ?? 0
    return `\\U${code.toString(16).padStart(8, '0')}`
  })
}

/** A regex for the hex digits of a text's bytes in UTF-8. */
function caselessHexRegex(text: string, fromStart: boolean): string {
  const groups = Array.from(text, (character) => {
    const alternatives = casesOf(character).map((form) => Buffer.from(form).toString('hex'))
    return `(?:${alternatives.join('|')})`
  })
  return (fromStart ? '^' : '^(?:..)*') + groups.join('')
}

/** `record_send` gives a header and then the bytes of a float4 or a float8. */
function floatOfRecord(hex: string): number {
  const bytes = Buffer.from(hex, 'hex').subarray(12)
  return bytes.length === 4 ? bytes.readFloatBE() : bytes.readDoubleBE()
}

function refusedParameter(error: unknown): number | undefined {
  if (!REFUSAL_CODES.test(codeOf(error))) return undefined
  // The parser of JSON adds a line of its own before that of the parameter.
  const context = String((error as { where?: unknown }).where)
  const lastLine = context.slice(context.lastIndexOf('\n') + 1)
  const found = REFUSED_PARAMETER.exec(lastLine) ?? REFUSED_PARAMETER.exec(context)
  return found === null ? undefined : Number(found[1] ?? found[2]) - 1
}

export const postgres: Dialect = {
  name: 'postgres',
  lockRows: (query, keepsKey) => (keepsKey ? query.forNoKeyUpdate() : query.forUpdate()),

  encode: (value) => value,
  typed: (parameter, kind) => sql`${parameter}${sql.raw(CASTS[kind] ?? '')}`,
  rowCount: (parameter) => parameter,
  // Every driver passes text on. postgres.js takes an array of BigInts or Buffers for one value.
  encodeList: (values) => (values.every(hasArrayText) ? arrayText(values) : values),
  inList(column, list, kind) {
    const cast = kind in CASTS ? `${CASTS[kind]}[]` : ''
    return sql`${column} = any(${list}${sql.raw(cast)})`
  },
  decimal: (value) => ({ shape: '', value, sql: (parameter) => sql`${parameter}::numeric` }),
  // A prepared parameter keeps the type that it first took from the column. After a change from
  // date to timestamp it would go on cutting off the time. Arrays of two types cannot be compared,
  // so the added test then fails to parse. Until then the planner drops it.
  whileTypeHolds(value, comparison, kind) {
    if (kind in CASTS) return comparison
    return sql`(${comparison} and (true or array[${value}] = ${'{}'}))`
  },

  hasUuidType: true,
  encodeAnyText: (texts) => Buffer.from(arrayText(texts)),
  isAnyText(column, texts) {
    const decoded = sql`convert_from(${texts}, 'UTF8')::text[] collate "default"`
    return sql`${column}::text = any(case when ${IS_UTF8} then ${decoded} else '{}' end)`
  },
  patterns(text, fromStart) {
    const regex = escapeNonAscii(caselessRegex(text, fromStart))
    return isAscii(text) ? [regex] : [regex, caselessHexRegex(text, fromStart)]
  },
  matches(column, [regex, hexRegex]) {
    // A regex fails on a nondeterministic collation, which the default one never is.
    const text = sql`${column}::text collate "default"`
    if (hexRegex === undefined) return sql`${text} ~ ${regex}`

    // Two tests joined by AND, so that a trigram index can still serve the first.
    const inUtf8 = sql`${text} ~ (case when ${IS_UTF8} then ${regex} else '' end)`
    const hex = sql`encode(convert_to(${text}, 'UTF8'), 'hex')`
    return sql`(${inUtf8} and (${IS_UTF8} or ${hex} ~ ${hexRegex}))`
  },

  selectTyped(value, type) {
    // JSON writes a time in ISO 8601, whatever the session's DateStyle.
    const isTime = type === 'date' || type === 'timestamp'
    return isTime ? sql`'t' || (to_json(${value}) #>> '{}')` : sql`'t' || ${value}::text`
  },
  comparable: (value, type) => (type === 'json' ? sql`${value}::text::jsonb` : value),
  encodeInstant: (instant) => [arrayText([`${formatInstant(instant)}Z`])],
  compareInstant: (column, operator, [instant]) =>
    sql`${column} ${sql.raw(operator)} ${onlyItem(sql`${instant}`, column)}`,
  sum: (value, type) => (type === 'boolean' ? sql`sum(${value}::int)` : sql`sum(${value})`),
  average(sum, count, type) {
    const average = sql`(${sum} / ${count}::numeric)`
    return type === undefined ? sql`${average}::float8` : average
  },

  seeksByRow: true,
  orderBy,
  selectForCursor(value) {
    // The text of a float is rounded where extra_float_digits is 0 or less. Its bytes never are.
    const isFloat = sql`pg_typeof(coalesce(${value}, null)) in ('float4', 'float8')`
    const bytes = sql`'f' || encode(record_send(row(${value})), 'hex')`
    return sql`case when ${isFloat} and ${value} is not null then ${bytes} else 't' || ${value}::text end`
  },
  cursorOfSelected(selected) {
    const text = String(selected)
    return text.startsWith('f') ? String(floatOfRecord(text.slice(1))) : text.slice(1)
  },
  fromCursor(value, type) {
    if (typeof value !== 'string') return undefined
    // The value may be an array itself, which cannot be the item of another.
    if (type === 'json' || /^[{[]/.test(value)) return plainOperand(value)
    return { shape: 'item', value: arrayText([value]), sql: onlyItem }
  },

  isValueError: (error) => VALUE_ERRORS.has(codeOf(error)),
  refusedParameter,
  refusedOneOf(error, parameters, suspects) {
    const index = refusedParameter(error)
    if (index !== undefined) return suspects.includes(parameters[index])
    // A criterion may convert its value only as the statement runs.
    return VALUE_ERRORS.has(codeOf(error)) && quotesOneOf(error, suspects, '"')
  }
}
