import { sql } from 'kysely'
import {
  ceilTo,
  DAY,
  floorTo,
  formatDate,
  LAST_INSTANT,
  MILLISECOND,
  SECOND,
  spanOf
} from '../../dialects/instant.js'
import type { Span } from '../../dialects/instant.js'
import { NEVER, type Condition } from '../condition.js'
import { comparePlain } from './plain.js'
import { compareField, testField, unfitValue, type Comparison, type Subject } from './subject.js'

// A time from outside is a span: a date is its whole day. Every comparison with a span becomes
// "at or after" or "at or before" one instant.

type Bound = '>=' | '<='

const EPOCH_UNITS = { 'epoch-ms': MILLISECOND, 'epoch-s': SECOND }

export function holdsTime({ field: { type }, kind }: Subject): boolean {
  if (type === undefined) return kind === 'timestamp'
  return type === 'date' || type === 'timestamp' || type in EPOCH_UNITS
}

export function compareTime(subject: Subject, operator: Comparison, value: unknown): Condition {
  const { type } = subject.field
  const isEpoch = type === 'epoch-ms' || type === 'epoch-s'
  if (isEpoch && typeof value === 'number') {
    return comparePlain({ ...subject, kind: 'number' }, operator, value)
  }

  const span = spanOf(value instanceof Date ? String(value.toJSON()) : String(value))
  if (span === undefined) throw unfitValue(subject)
  const bound = operator.startsWith('>') ? '>=' : '<='
  const instant = nearestInstant(span, operator)

  if (isEpoch) return compareEpoch(subject, bound, instant, EPOCH_UNITS[type])
  if (type === 'date') return compareDate({ ...subject, kind: 'other' }, bound, instant)

  const { dialect } = subject
  const values = dialect.encodeInstant(instant, bound)
  return compareField({ ...subject, kind: 'timestamp' }, bound, values, (field, parameters) =>
    dialect.compareInstant(field, bound, parameters)
  )
}

/** The first or last instant that meets the comparison. */
function nearestInstant({ from, to }: Span, operator: Comparison): bigint {
  switch (operator) {
    case '>':
      return to + 1n
    case '>=':
      return from
    case '<':
      return from - 1n
    case '<=':
      return to
  }
}

function compareEpoch(subject: Subject, bound: Bound, instant: bigint, unit: bigint): Condition {
  const units = bound === '>=' ? ceilTo(instant, unit) : floorTo(instant, unit)
  return comparePlain({ ...subject, kind: 'integer' }, bound, units)
}

/** A stored date counts as its midnight in UTC. */
function compareDate(subject: Subject, bound: Bound, instant: bigint): Condition {
  if (bound === '>=') {
    const firstDay = ceilTo(instant, DAY) * DAY
    return firstDay > LAST_INSTANT ? NEVER : comparePlain(subject, '>=', formatDate(firstDay))
  }
  // "Before the next day" also finds a date that is stored with a time behind it.
  const nextDay = (floorTo(instant, DAY) + 1n) * DAY
  if (nextDay <= LAST_INSTANT) return comparePlain(subject, '<', formatDate(nextDay))
  return testField(subject, 'any date', [], (field) => sql`${field} is not null`)
}
