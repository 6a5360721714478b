import { sql } from 'kysely'
import { NotFound } from '../../errors/sql.js'
import { writesOf } from '../dialects/writes/index.js'
import type { Condition } from '../query/condition.js'
import type { Session } from '../query/statement.js'
import type { Table } from '../table.js'
import type { Row } from '../untyped.js'

export function keyNotFound(key: unknown): Error {
  return new NotFound(`the id ${JSON.stringify(String(key).slice(0, 64))}`)
}

/** A row's key: one value, or a tuple. */
export function keyOf({ keyColumns }: Table, row: Row): unknown {
  const parts = keyColumns.map((column) => row[column])
  return parts.length === 1 ? parts[0] : parts
}

/** A key by its columns. */
export function keyValues({ keyColumns }: Table, key: unknown): Row {
  const parts: unknown[] = Array.isArray(key) ? key : [key]
  return Object.fromEntries(keyColumns.map((column, index) => [column, parts[index]]))
}

/** Compares columns with written values as a unique index does: by the column's collation. */
export function hasValues(session: Session, row: Row, columns: readonly string[]): Condition[] {
  return columns.map((column) => ({
    shape: `${column} as written`,
    values: [writesOf(session).comparable(row[column])],
    sql: (_build, source, [value]) => sql`${sql.ref(`${source}.${column}`)} = ${value}`
  }))
}

/** For `catch`: no row has a key that its column cannot hold. Any other error is rethrown. */
export function ignoreUnfitKey(session: Session, key: unknown): (error: unknown) => undefined {
  return (error) => {
    const parts = [key].flat(2).filter((part) => typeof part === 'string')
    if (!parts.some((part) => writesOf(session).isUnfitKey(error, part))) throw error
  }
}
