import { sql, type CompiledQuery, type QueryResult } from 'kysely'
import { UnreadableRow } from '../../errors/writes.js'
import { writesOf } from '../dialects/writes/index.js'
import { isSql } from '../dialects/writes/refusals.js'
import { hasKey } from '../query/comparisons/keys.js'
import type { Condition } from '../query/condition.js'
import { loadRows } from '../query/load.js'
import { withReturning } from '../query/returning.js'
import { countRows } from '../query/select.js'
import type { Session } from '../query/statement.js'
import { whereOf } from '../query/where.js'
import type { Table } from '../table.js'
import { eb, type Row, type Sql } from '../untyped.js'
import { executeWrite, markConstraintOfDelete } from './execute.js'
import { hasValues, ignoreUnfitKey, keyValues } from './keys.js'
import { completeRow, readBack } from './read-back.js'
import { asOneWrite, atomically, inTransaction, lockDatabase, type Work } from './transaction.js'
import { identifyingColumns } from './unique-indexes.js'
import { encodeChanges, type Values } from './values.js'

const NO_VALUES: Values = { rows: [], columns: [] }

export async function findRow(
  session: Session,
  table: Table,
  key: unknown,
  { paths, lock }: { paths: readonly string[]; lock?: true }
): Promise<Row | undefined> {
  if (lock) await lockDatabase(session, table)
  const conditions = [hasKey(session.dialect, table, key)]
  const selection = { table, conditions, orders: [], paths, lock }
  const rows = await loadRows(session, selection).catch(ignoreUnfitKey(session, key))
  return rows?.[0]
}

export interface Update {
  readonly key: unknown
  /** One row of changes. */
  readonly values: Values
  readonly paths: readonly string[]
  /** What else must hold for the row. */
  readonly conditions?: readonly Condition[]
}

export async function updateRow(
  session: Session,
  table: Table,
  key: unknown,
  changes: Row,
  paths: readonly string[]
): Promise<Row | undefined> {
  const values = await encodeChanges(session, table, changes)
  if (values.columns.length === 0) return findRow(session, table, key, { paths })

  const update: Work<Row | undefined> = (own) => applyUpdate(own, table, { key, values, paths })
  return runnerOfUpdate(session, paths)(session, update).catch(ignoreUnfitKey(session, key))
}

/**
 * A row is read back in the transaction that changes it. Failing to load its relations undoes that.
 */
function runnerOfUpdate(session: Session, paths: readonly string[]): typeof atomically {
  if (paths.length > 0) return atomically
  return writesOf(session).updateReturns ? asOneWrite : inTransaction
}

export async function applyUpdate(
  session: Session,
  table: Table,
  { key, values, paths, conditions = [] }: Update
): Promise<Row | undefined> {
  const [changes = {}] = values.rows
  const where = whereOf(session, table, [hasKey(session.dialect, table, key), ...conditions])
  const update = session.db.updateTable(table.name).set(changes)

  if (writesOf(session).updateReturns) {
    const { query, toModels } = withReturning(session, table, update.where(where))
    const result = await executeWrite(session, table, query.compile(), values)
    const [row] = toModels(result.rows)
    return row && completeRow(session, table, row, paths)
  }

  const hasNewKey = keyAfterUpdate(session, table, key, changes)
  const matched = await changeWhere(session, table, where, values, (where) =>
    update.where(where).compile()
  )
  return matched === 0 ? undefined : readBack(session, table, hasNewKey, paths)
}

function keyAfterUpdate(session: Session, table: Table, key: unknown, changes: Row): Condition[] {
  const changed = table.keyColumns.filter((column) => changes[column] !== undefined)
  if (changed.length === 0) return [hasKey(session.dialect, table, key)]

  const computed = changed.find((column) => isSql(changes[column]))
  if (computed !== undefined) {
    throw new UnreadableRow(
      table.name,
      `the database does not tell the key that an update computes. Give ${computed} as a plain value`
    )
  }
  return hasValues(session, { ...keyValues(table, key), ...changes }, table.keyColumns)
}

/** Gives the number of rows that met the conditions. */
export async function updateRows(
  session: Session,
  table: Table,
  conditions: readonly Condition[],
  given: Row
): Promise<number> {
  const values = await encodeChanges(session, table, given)
  if (values.columns.length === 0) return countRows(session, table, conditions)

  const [changes = {}] = values.rows
  return asOneWrite(session, (own) =>
    changeWhere(own, table, whereOf(own, table, conditions), values, (where) =>
      own.db.updateTable(table.name).set(changes).where(where).compile()
    )
  )
}

export function deleteRows(
  session: Session,
  table: Table,
  conditions: readonly Condition[]
): Promise<number> {
  const remove = (own: Session): Promise<number> =>
    changeWhere(own, table, whereOf(own, table, conditions), NO_VALUES, (where) =>
      own.db.deleteFrom(table.name).where(where).compile()
    )
  return asOneWrite(session, remove).catch(markConstraintOfDelete)
}

export async function deleteRow(session: Session, table: Table, key: unknown): Promise<boolean> {
  const conditions = [hasKey(session.dialect, table, key)]
  const deleted = await deleteRows(session, table, conditions).catch(ignoreUnfitKey(session, key))
  return deleted !== undefined && deleted > 0
}

/** Runs an UPDATE or a DELETE, and gives the number of rows that it matched. */
export async function changeWhere(
  session: Session,
  table: Table,
  where: Sql,
  values: Values,
  compile: (where: Sql) => CompiledQuery
): Promise<number> {
  let result: QueryResult<Row>
  try {
    result = await executeWrite(session, table, compile(where), values)
  } catch (error) {
    if (!writesOf(session).isSelfReference(error)) throw error
    const copied = await throughCopy(session, table, where)
    result = await executeWrite(session, table, compile(copied), values)
  }
  return Number(result.numAffectedRows ?? 0)
}

/**
 * MySQL lets a statement read the table that it changes only through a temporary copy of the
 * matching keys.
 */
async function throughCopy(session: Session, table: Table, where: Sql): Promise<Sql> {
  const columns = await identifyingColumns(session, table)
  const matching = eb.selectFrom(table.name).select(columns).where(where).distinct()
  const key = sql.join(columns.map((column) => sql.ref(`${table.name}.${column}`)))
  return sql`(${key}) in ${eb.selectFrom(matching.as('lnk_matching')).selectAll()}`
}
