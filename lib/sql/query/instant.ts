/** Microseconds since 1970, both ends included. */
export interface Span {
  from: bigint
  to: bigint
}

export const DAY = 86_400_000_000n
const FIRST = -62_135_596_800_000_000n
const LAST = 253_402_300_799_999_999n
const RFC_3339 =
  /^(\d{4}-\d\d-\d\d)(?:[t\s](\d\d):(\d\d):(\d\d)(?:\.(\d+))?(?:z|([+-])(\d\d):?(\d\d)?))?$/i

/** The instants that a valid RFC 3339 text stands for: a date is its whole day in UTC. */
export function spanOf(text: string): Span {
  const [, date, hours, minutes, seconds, fraction = '', sign, zoneHours = 0, zoneMinutes = 0] =
    RFC_3339.exec(text)!
  const midnight = BigInt(Date.parse(date!)) * 1000n
  if (hours === undefined) return { from: midnight, to: midnight + DAY - 1n }
  const offset = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes))
  const whole = (Number(hours) * 60 + Number(minutes) - offset) * 60 + Number(seconds)
  const to = midnight + BigInt(whole) * 1_000_000n + BigInt(fraction.slice(0, 6).padEnd(6, '0'))
  // An instant between two microseconds equals neither.
  return { from: /[1-9]/.test(fraction.slice(6)) ? to + 1n : to, to }
}

/** `2026-06-01T00:00:00.000000`, in UTC, held within the years that databases store. */
export function formatInstant(instant: bigint): string {
  const held = instant < FIRST ? FIRST : instant > LAST ? LAST : instant
  const fraction = (held - FIRST) % 1_000_000n
  return `${new Date(Number((held - fraction) / 1000n)).toISOString().slice(0, 19)}.${String(fraction).padStart(6, '0')}`
}
