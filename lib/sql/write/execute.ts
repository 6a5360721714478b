import type { CompiledQuery, QueryResult } from 'kysely'
import { constraintOf, recordConstraint } from '../../errors/constraints.js'
import { InvalidValue } from '../../errors/sql.js'
import { writesOf } from '../dialects/writes/index.js'
import type { Attempt } from '../dialects/writes/write-dialect.js'
import type { Session } from '../query/statement.js'
import type { Table } from '../table.js'
import type { Row } from '../untyped.js'
import type { Values } from './values.js'

/**
 * Runs a statement that writes `values`, and tells the client's mistakes from the server's faults.
 */
export async function executeWrite(
  session: Session,
  table: Table,
  statement: CompiledQuery,
  { rows, columns }: Values
): Promise<QueryResult<Row>> {
  try {
    // A builder's own execute() drops the rows that MariaDB returns.
    return await session.db.executeQuery(statement as CompiledQuery<Row>)
  } catch (error) {
    const attempt = { rows, columns, parameters: writtenParameters(session, statement) }
    const isInsert = statement.query.kind === 'InsertQueryNode'
    if (isInsert && isGeneratedDuplicate(session, table, error, attempt)) {
      recordConstraint(error, undefined)
    }
    const refused = writesOf(session).refusedColumns(error, attempt)
    throw refused.length === 0 ? error : invalidValue(refused, error)
  }
}

/** Those of the values, which come first. The rest belong to the scope and the conditions. */
function writtenParameters({ db }: Session, statement: CompiledQuery): readonly unknown[] {
  const { query, queryId, parameters } = statement
  if (query.kind !== 'UpdateQueryNode') return parameters
  return db.getExecutor().compileQuery({ ...query, where: undefined }, queryId).parameters
}

/**
 * A sequence that has run out, or has fallen behind its table, is no conflict that a client could
 * avoid.
 */
function isGeneratedDuplicate(
  session: Session,
  { keyColumns, keyTypes }: Table,
  error: unknown,
  attempt: Attempt
): boolean {
  if (constraintOf(error) !== 'unique') return false
  return keyColumns.some((column, index) => {
    const isInteger = keyTypes[index] === 'integer' || keyTypes[index] === 'bigint'
    const isGenerated = attempt.rows.every((row) => row[column] == null)
    return (
      isInteger && isGenerated && writesOf(session).isGeneratedDuplicate(error, column, attempt)
    )
  })
}

/** The message reaches the client, so it names a column only where that is certainly the one. */
export function invalidValue(suspects: readonly string[], cause: unknown): Error {
  const [only = '', ...others] = suspects
  return Object.assign(new InvalidValue(others.length === 0 ? only : 'a field'), { cause })
}

/**
 * Runs a write, which is all or none, of the caller's rows. MySQL's JSON type takes a number only
 * as text. That is too rare to look up the column of every number, so such a write is run again.
 */
export async function writeRows<Result>(
  session: Session,
  rows: readonly Row[],
  write: (rows: readonly Row[]) => Promise<Result>
): Promise<Result> {
  try {
    return await write(rows)
  } catch (error) {
    const column = jsonColumnWithNumber(session, error, rows)
    if (column === undefined) return markConstraint(error)
    const withText = rows.map((row) =>
      typeof row[column] === 'number' ? { ...row, [column]: String(row[column]) } : row
    )
    return writeRows(session, withText, write)
  }
}

function jsonColumnWithNumber(
  session: Session,
  error: unknown,
  rows: readonly Row[]
): string | undefined {
  const writes = writesOf(session)
  if (!(error instanceof InvalidValue) || !writes.wantsJsonText?.(error.cause)) return undefined
  const columns = [...new Set(rows.flatMap(Object.keys))]
  const refused = writes.refusedColumns(error.cause, { columns, rows, parameters: [] })
  return refused.find((column) => rows.some((row) => typeof row[column] === 'number'))
}

/** Rethrows the driver's own error, marked as a repository's. */
export function markConstraint(error: unknown): never {
  const kind = constraintOf(error)
  if (kind !== undefined) recordConstraint(error, kind)
  throw error
}

/** SQLite reports a missing parent and a remaining child in the same words. */
export function markConstraintOfDelete(error: unknown): never {
  if (constraintOf(error) === 'foreign-key') recordConstraint(error, 'referenced')
  return markConstraint(error)
}
