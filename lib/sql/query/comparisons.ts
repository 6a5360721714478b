import { sql } from 'kysely'
import { column } from './build.js'
import { allOf, anyOf, NEVER, not, type Condition } from './condition.js'
import type { Dialect, Kind } from '../dialects/dialect.js'
import { isInt64 } from '../dialects/standard.js'
import { spanOf } from './instant.js'
import type { Table } from '../table.js'
import type { Sql } from '../untyped.js'

/** A column, and how values from outside are compared with it. */
export interface Subject {
  readonly dialect: Dialect
  readonly column: string
  readonly kind: Kind
}

export type Comparison = '>' | '>=' | '<' | '<='

const DECIMAL = /^-?\d+(\.\d+)?$/
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i

function test(
  subject: Subject,
  name: string,
  values: readonly unknown[],
  write: (column: Sql, parameters: readonly Sql[]) => Sql
): Condition {
  return {
    shape: `${subject.column} ${subject.kind} ${name}`,
    values,
    sql: (_build, source, parameters) => write(column(source, subject.column), parameters)
  }
}

/** A test whose parameters take their type from the column. */
function comparison(
  subject: Subject,
  name: string,
  values: readonly unknown[],
  write: (column: Sql, parameters: readonly Sql[]) => Sql
): Condition {
  return test(subject, name, values, (column, parameters) => {
    const written = write(column, parameters)
    return subject.dialect.whileTypeHolds?.(column, written, subject.kind) ?? written
  })
}

function normalize({ kind }: Subject, value: unknown): unknown {
  return kind === 'uuid' ? String(value).toLowerCase().replace('urn:uuid:', '') : value
}

export function isNull(subject: Subject): Condition {
  return { ...test(subject, 'null', [], (column) => sql`${column} is null`), holdsForNull: true }
}

export function isOneOf(subject: Subject, given: readonly unknown[]): Condition {
  const { dialect, kind } = subject
  if (given.length === 0) return NEVER
  if (kind === 'timestamp') {
    return anyOf(
      given.map((value) => allOf([compare(subject, '>=', value), compare(subject, '<=', value)]))
    )
  }

  // Equality with one value lets an index give the rows in order, which a list does not.
  const isOne = given.length === 1
  const values = given.map((value) => normalize(subject, value))
  const among = (column: Sql, parameter: Sql): Sql =>
    isOne
      ? sql`${column} = ${dialect.typed(parameter, kind)}`
      : dialect.inList(column, parameter, kind)
  const exactText = kind === 'text' ? dialect.exactText : undefined
  const areDecimals =
    exactText !== undefined && values.every((value) => DECIMAL.test(String(value)))
  const bound = isOne ? dialect.encode(values[0], kind) : dialect.encodeList(values, kind)
  return comparison(
    subject,
    `${isOne ? '=' : 'in'}${areDecimals ? ' decimals' : ''}`,
    [bound],
    (column, [parameter]) => {
      return (
        exactText?.(column, (value) => among(value, parameter!), areDecimals) ??
        among(column, parameter!)
      )
    }
  )
}

/** Unlike SQL's `<>`, this keeps the rows where the column is null. */
export function isNot(subject: Subject, value: unknown): Condition {
  return anyOf([not(isOneOf(subject, [value])), isNull(subject)])
}

export function compare(subject: Subject, operator: Comparison, value: unknown): Condition {
  const { dialect, kind } = subject
  if (kind !== 'timestamp') {
    return comparison(
      subject,
      operator,
      [dialect.encode(normalize(subject, value), kind)],
      (column, [parameter]) =>
        sql`${column} ${sql.raw(operator)} ${dialect.typed(parameter!, kind)}`
    )
  }
  const { from, to } = spanOf(String(value))
  const bound = operator.startsWith('>') ? '>=' : '<='
  const instant = { '>': to + 1n, '>=': from, '<': from - 1n, '<=': to }[operator]
  return comparison(subject, bound, dialect.encodeInstant(instant, bound), (column, parameters) =>
    dialect.compareInstant(column, bound, parameters)
  )
}

/** Finds text literally and in any case. An accent typed as a separate character also finds its composed form. */
export function contains(subject: Subject, text: string, fromStart: boolean): Condition {
  const { dialect } = subject
  const forms = [...new Set([text, text.normalize('NFC')])]
  return anyOf(
    forms.map((form) =>
      test(subject, 'matches', [dialect.pattern(form, fromStart)], (column, [pattern]) =>
        dialect.matches(column, pattern!)
      )
    )
  )
}

/** The row with that key. A key of the wrong form finds none, where a database would fail or read `1abc` as 1. */
export function hasKey(dialect: Dialect, table: Table, key: unknown): Condition {
  const text = String(key)
  const is = (kind: Kind, value: unknown): Condition =>
    isOneOf({ dialect, column: table.key, kind }, [value])
  if (key === null || key === undefined || typeof key === 'object') return NEVER
  if (table.keyType === 'text') return text.includes('\0') ? NEVER : is('text', text)
  if (table.keyType === 'uuid') return UUID.test(text) ? is('uuid', text) : NEVER
  if (typeof key === 'number') return Number.isSafeInteger(key) ? is('integer', key) : NEVER
  return isInt64(text) ? is('integer', BigInt(text)) : NEVER
}
