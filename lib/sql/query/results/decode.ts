import { UnreadableValue } from '../../../errors/sql.js'
import { floorTo, MILLISECOND, spanOf } from '../../dialects/instant.js'
import { plainDecimal } from '../../dialects/plain-decimal.js'
import { isDecimal } from '../../dialects/standard.js'
import type { ColumnType, Field } from '../../table.js'

/** Turns the fields of a result row that hold one value into that value. */
export type Decode = (selected: unknown, alsoSelected?: unknown) => unknown

const BOOLEAN_WORDS = new Map([
  ['true', true],
  ['false', false]
])

// MySQL's way to say that a column which cannot be null holds no date.
const ZERO_DATE = '0000-00-00'

const DISTANT_TIMESTAMP = /^(?<digits>\d{4,6})(?<rest>-\S+)(?<era> BC)?$/

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

function parseBoolean(text: string): boolean | undefined {
  return isDecimal(text) ? Number(text) !== 0 : BOOLEAN_WORDS.get(text.toLowerCase())
}

function parseDate(text: string): string | null | undefined {
  if (text.startsWith(ZERO_DATE)) return null
  return /^\d{4}-\d\d-\d\d(?:$|[T ]\d)/.test(text) ? text.slice(0, 10) : undefined
}

function parseTimestamp(text: string): Date | null | undefined {
  if (text.startsWith(ZERO_DATE)) return null
  const span = spanOf(text)
  if (span === undefined) return parseDistantTimestamp(text)
  return new Date(Number(floorTo(span.from, MILLISECOND)))
}

/**
 * PostgreSQL has years before 1 and after 9999. It also writes the first and the last day of the
 * usual range with such a year, where the session's zone is not UTC.
 */
function parseDistantTimestamp(text: string): Date | undefined {
  const { digits, rest, era } = DISTANT_TIMESTAMP.exec(text)?.groups ?? {}
  const year = era === undefined ? Number(digits) : 1 - Number(digits)
  // The calendar repeats every 400 years, so the day is read in a year that is like its own.
  const likeYear = 2000 + (year % 400)
  const span = spanOf(`${likeYear}${rest}`)
  if (span === undefined) return undefined

  const date = new Date(Number(floorTo(span.from, MILLISECOND)))
  date.setUTCFullYear(date.getUTCFullYear() + year - likeYear)
  return Number.isNaN(date.getTime()) ? undefined : date
}

function parseEpoch(text: string, millisecondsPerUnit: number): Date | undefined {
  const date = new Date(Math.round(Number(text) * millisecondsPerUnit))
  return text === '' || Number.isNaN(date.getTime()) ? undefined : date
}

/** Each gives undefined for a text that is not of its type. */
const PARSERS: Record<ColumnType, (text: string) => unknown> = {
  json: parseJson,
  boolean: parseBoolean,
  date: parseDate,
  timestamp: parseTimestamp,
  'epoch-ms': (text) => parseEpoch(text, 1),
  'epoch-s': (text) => parseEpoch(text, 1000),
  bigint: plainDecimal,
  decimal: plainDecimal
}

/** The text of a value that the dialect's `selectTyped` gave. */
export function textOfTyped(selected: unknown): string {
  return typeof selected === 'number' ? String(selected) : String(selected).slice(1)
}

/** MySQL gives the sum of no rows as `0.00`, and the others as `0`. */
function parseDecimalSum(text: string): string | undefined {
  return /^0\.0+$/.test(text) ? '0' : plainDecimal(text)
}

/** Each database pads a quotient with another number of zeros. */
function parseDecimalAverage(text: string): string | undefined {
  const plain = plainDecimal(text)
  return plain?.includes('.') ? plain.replace(/\.?0+$/, '') : plain
}

function parserOf(kind: Field['kind'], type: ColumnType): (text: string) => unknown {
  if (type === 'decimal' && kind === 'sum') return parseDecimalSum
  if (type === 'decimal' && kind === 'avg') return parseDecimalAverage
  return PARSERS[type]
}

export function typedDecoder({ table, name, kind }: Field, type: ColumnType): Decode {
  const parse = parserOf(kind, type)
  return (selected) => {
    if (selected === null || selected === undefined) return null
    const value = parse(textOfTyped(selected))
    if (value === undefined) throw new UnreadableValue(`${table.name}.${name}`, type)
    return value
  }
}

/** Drivers give a count or a sum as a number, a BigInt or a text. */
export function decodeNumber(selected: unknown): number | null {
  return selected === null || selected === undefined ? null : Number(selected)
}

export function isRounded(value: unknown): boolean {
  return Number.isInteger(value) && !Number.isSafeInteger(value)
}

/** A key as the driver gave it, unless the driver has rounded it. Then it is exact text. */
export function decodeBigintKey(fromDriver: unknown, typed: unknown): unknown {
  return isRounded(fromDriver) ? textOfTyped(typed) : fromDriver
}
