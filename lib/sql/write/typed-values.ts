import type { ColumnType } from '../../../types/rows.js'
import { plainDecimal } from '../dialects/plain-decimal.js'
import type { WriteDialect } from '../dialects/writes/write-dialect.js'
import { isEncodedSettings } from '../encoded-settings.js'

/** Gives the value to bind, or `undefined` where the given one is not of the type. */
export type Encoder = (value: unknown, writes: WriteDialect) => unknown

const INTEGER = /^-?\d{1,20}$/
const DATE = /^\d{4}-\d\d-\d\d$/
const TIMESTAMP =
  /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(?:\.(\d{1,3})(\d{0,3})\d*)?(Z|[-+]\d\d:\d\d)?$/i

export const ENCODERS: Record<ColumnType, Encoder> = {
  json(value, writes) {
    const isEncoded = typeof value === 'string' && isEncodedSettings(value)
    return isEncoded ? writes.encodeJson(value) : encodeJson(value, writes)
  },
  boolean(value, writes) {
    const isBoolean = typeof value === 'boolean' || value === 0 || value === 1
    return isBoolean ? writes.encodeBoolean(Boolean(value)) : undefined
  },
  // A Date is refused, because its day depends on the time zone.
  date: (value) => (isCalendarDate(value) ? value : undefined),
  timestamp(value, writes) {
    const instant = toInstant(value)
    const utc = instant?.date.toISOString().slice(0, -'Z'.length)
    // No database reads the signed years before 0000 and after 9999.
    if (instant === undefined || !/^\d/.test(utc ?? '')) return undefined
    return writes.encodeTimestamp(`${utc}${instant.microseconds}`)
  },
  'epoch-ms': (value, writes) => encodeEpoch(value, writes, 1),
  'epoch-s': (value, writes) => encodeEpoch(value, writes, 1000),
  bigint(value, writes) {
    if (typeof value === 'number' && !Number.isSafeInteger(value)) return undefined
    const digits = numeralOf(value)
    return INTEGER.test(digits) ? writes.encodeInteger(digits) : undefined
  },
  decimal(value) {
    // SQLite keeps the text as it is given, so it gets the form that the others would store.
    const text = plainDecimal(numeralOf(value))
    // In a numeric column of SQLite, a larger one would become infinity.
    return Number.isFinite(Number(text)) ? text : undefined
  }
}

export function encodeJson(value: unknown, writes: WriteDialect): unknown {
  let text: string | undefined
  try {
    text = JSON.stringify(value)
  } catch {
    // It holds a BigInt or a cycle, or is nested too deeply.
    return undefined
  }
  return text === undefined ? undefined : writes.encodeJson(text)
}

function numeralOf(value: unknown): string {
  return typeof value === 'object' ? '' : String(value)
}

function isCalendarDate(value: unknown): boolean {
  if (typeof value !== 'string' || !DATE.test(value)) return false
  // Date.parse() moves February 30 into March.
  const time = Date.parse(value)
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(value)
}

/** Takes a Date, or RFC 3339 text, which can be finer than a Date. Text without a zone is UTC. */
function toInstant(value: unknown): { date: Date; microseconds: string } | undefined {
  if (value instanceof Date) {
    return Number.isNaN(value.getTime()) ? undefined : { date: value, microseconds: '' }
  }
  const parts = typeof value === 'string' ? TIMESTAMP.exec(value) : null
  if (parts === null) return undefined

  const [, day, time, milliseconds = '', microseconds = '', zone = 'Z'] = parts
  const date = new Date(`${day}T${time}.${milliseconds.padEnd(3, '0')}${zone.toUpperCase()}`)
  if (!isCalendarDate(day) || Number.isNaN(date.getTime())) return undefined
  return { date, microseconds }
}

/** A number is taken as it is to be stored. */
function encodeEpoch(value: unknown, writes: WriteDialect, millisecondsPerUnit: number): unknown {
  if (typeof value === 'number') {
    const fitsDate = !Number.isNaN(new Date(value * millisecondsPerUnit).getTime())
    return Number.isInteger(value) && fitsDate ? writes.encodeInteger(String(value)) : undefined
  }
  const instant = toInstant(value)
  if (instant === undefined) return undefined
  return writes.encodeInteger(String(Math.floor(instant.date.getTime() / millisecondsPerUnit)))
}
