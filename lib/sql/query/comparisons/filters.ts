import { sql } from 'kysely'
import type { Dialect, Kind } from '../../dialects/dialect.js'
import { columnOf, computedOf, followPath, type Table } from '../../table.js'
import { allOf, anyOf, exists, not, type Condition } from '../condition.js'
import { comparePlain, equalsOneOf, equalsOneText, normalFormsOf, uuidSpellings } from './plain.js'
import { testField, type Comparison, type Subject } from './subject.js'
import { compareTime, holdsTime } from './times.js'
import { compareTyped, equalsOneTyped } from './typed.js'

/**
 * Applies a test to the field at the end of a path, through an EXISTS for each relation on the way.
 */
export function onPath(
  table: Table,
  path: string,
  kind: Kind
): (dialect: Dialect, test: (subject: Subject) => Condition) => Condition {
  const { relations, end, name } = followPath(table, path)
  const field = computedOf(end, name) ?? columnOf(end, name)
  return (dialect, test) =>
    relations.reduceRight(
      (condition, relation) => exists(relation, condition),
      test({ dialect, field, kind })
    )
}

export function isNull(subject: Subject): Condition {
  const condition = testField(subject, 'null', [], (field) => sql`${field} is null`)
  return { ...condition, holdsForNull: true }
}

export function isOneOf(subject: Subject, values: readonly unknown[]): Condition {
  if (holdsTime(subject)) {
    const isWithin = (value: unknown): Condition =>
      allOf([compareTime(subject, '>=', value), compareTime(subject, '<=', value)])
    return anyOf(values.map(isWithin))
  }
  if (subject.field.type !== undefined) return equalsOneTyped(subject, values)
  if (subject.kind === 'text') return equalsOneText(subject, values)
  if (subject.kind === 'uuid') return equalsOneOf(subject, uuidSpellings(subject, values))
  return equalsOneOf(subject, values)
}

/** Unlike SQL's NOT IN, this keeps the rows where the field is null. */
export function isNotOneOf(subject: Subject, values: readonly unknown[]): Condition {
  return anyOf([not(isOneOf(subject, values)), isNull(subject)])
}

/** Unlike SQL's `<>`, this keeps the rows where the field is null. */
export function isNot(subject: Subject, value: unknown): Condition {
  return isNotOneOf(subject, [value])
}

export function compare(subject: Subject, operator: Comparison, value: unknown): Condition {
  if (holdsTime(subject)) return compareTime(subject, operator, value)
  if (subject.field.type !== undefined) return compareTyped(subject, operator, value)
  return comparePlain(subject, operator, value)
}

/** Finds text literally, in any case, and whether its accents are composed or decomposed. */
export function contains(subject: Subject, text: string, fromStart: boolean): Condition {
  const { dialect } = subject
  const tests = normalFormsOf(text).map((form) => {
    const patterns = dialect.patterns(form, fromStart)
    return testField(subject, `matches ${patterns.length}`, patterns, dialect.matches)
  })
  return anyOf(tests)
}
