// An instant is a bigint of microseconds since 1970, since a Date holds only milliseconds.

/** Both ends are included. */
export interface Span {
  from: bigint
  to: bigint
}

export const MILLISECOND = 1000n
export const SECOND = 1_000_000n
export const DAY = 86_400_000_000n

// The years 1 to 9999, which every database stores.
const FIRST_INSTANT = -62_135_596_800_000_000n
export const LAST_INSTANT = 253_402_300_799_999_999n

const DATE = /(?<date>\d{4}-\d\d-\d\d)/.source
const TIME = /(?<time>\d\d:\d\d(?::\d\d)?)(?:\.(?<fraction>\d+))?/.source
const OFFSET = /z|(?<sign>[+-])(?<offset>\d\d(?::?\d\d){0,2})/.source
const TIMESTAMP = new RegExp(`^${DATE}(?:[t\\s]${TIME} ?(?:${OFFSET})?)?$`, 'i')

/** The seconds in `02`, `02:30`, `0230` or `02:30:15`. */
function secondsOf(clock: string): number {
  const digits = clock.replaceAll(':', '').padEnd(6, '0')
  const hours = Number(digits.slice(0, 2))
  const minutes = Number(digits.slice(2, 4))
  return hours * 3600 + minutes * 60 + Number(digits.slice(4))
}

/**
 * Undefined for a day that does not exist. Date.parse alone takes 30 February for a day in March.
 */
function midnightOf(date: string): bigint | undefined {
  const time = Date.parse(date)
  if (new Date(time).getUTCDate() !== Number(date.slice(8))) return undefined
  return BigInt(time) * MILLISECOND
}

/**
 * The instants that a date or a timestamp stands for, or undefined for any other text.
 * A date is its whole day in UTC, and a time without an offset is in UTC.
 */
export function spanOf(text: string): Span | undefined {
  const { date, time, fraction = '', sign, offset } = TIMESTAMP.exec(text)?.groups ?? {}
  const midnight = date === undefined ? undefined : midnightOf(date)
  if (midnight === undefined) return undefined
  if (time === undefined) return { from: midnight, to: midnight + DAY - 1n }

  const offsetSeconds = offset === undefined ? 0 : secondsOf(offset)
  const seconds = secondsOf(time) + (sign === '-' ? offsetSeconds : -offsetSeconds)
  const instant = midnight + BigInt(seconds) * SECOND + BigInt(fraction.slice(0, 6).padEnd(6, '0'))
  // An instant between two microseconds equals neither, so its span is empty.
  const isBetween = /[1-9]/.test(fraction.slice(6))
  return { from: isBetween ? instant + 1n : instant, to: instant }
}

/** The number of whole units up to an instant. Division alone would round up before 1970. */
export function floorTo(instant: bigint, unit: bigint): bigint {
  const quotient = instant / unit
  return instant % unit < 0n ? quotient - 1n : quotient
}

export function ceilTo(instant: bigint, unit: bigint): bigint {
  return -floorTo(-instant, unit)
}

function clamp(instant: bigint): bigint {
  if (instant < FIRST_INSTANT) return FIRST_INSTANT
  return instant > LAST_INSTANT ? LAST_INSTANT : instant
}

/** `2026-06-01T00:00:00.000000`, in UTC, held within the years that databases store. */
export function formatInstant(instant: bigint): string {
  const clamped = clamp(instant)
  const seconds = floorTo(clamped, SECOND)
  const microseconds = String(clamped - seconds * SECOND).padStart(6, '0')
  return `${new Date(Number(seconds) * 1000).toISOString().slice(0, 19)}.${microseconds}`
}

export function formatDate(instant: bigint): string {
  return formatInstant(instant).slice(0, 10)
}
