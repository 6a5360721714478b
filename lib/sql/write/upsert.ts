// The databases' own upserts differ in which index they meet, and none of them knows the scope.
// So this one updates the row if it is there, inserts it if not, and lets the unique index settle a
// race.
import { constraintOf } from '../../errors/constraints.js'
import { InvalidOptions } from '../../errors/core.js'
import { Conflict } from '../../errors/writes.js'
import { writesOf } from '../dialects/writes/index.js'
import { isSql } from '../dialects/writes/refusals.js'
import type { Condition } from '../query/condition.js'
import { loadRows } from '../query/load.js'
import type { Selection } from '../query/select.js'
import { isClientValueError } from '../query/comparisons/client-errors.js'
import type { Session } from '../query/statement.js'
import type { Table } from '../table.js'
import type { Row } from '../untyped.js'
import { insertInto } from './batches.js'
import { executeWrite, invalidValue } from './execute.js'
import { insertRow } from './insert.js'
import { hasValues, keyOf } from './keys.js'
import { readBack } from './read-back.js'
import { applyUpdate, findRow } from './rows.js'
import { atomically, lockDatabase, withSavepoint } from './transaction.js'
import { conflictColumns } from './unique-indexes.js'
import { encodeNewRows, type Values } from './values.js'

interface Upsert {
  readonly table: Table
  readonly values: Values
  readonly paths: readonly string[]
  /** The columns that identify the row, and the conditions that they have its values. */
  readonly on: readonly string[]
  readonly isSameRow: readonly Condition[]
}

export async function upsertRow(
  session: Session,
  table: Table,
  given: Row,
  options: { on: readonly string[]; paths: readonly string[] }
): Promise<Row> {
  const { paths } = options
  const values = await encodeNewRows(session, table, [given])
  const [row = {}] = values.rows
  assertHasValues(table, row, options.on)
  const fixed = Object.keys(row).filter((column) => !values.columns.includes(column))
  const on = await conflictColumns(session, table, options.on, fixed)

  // In a unique index, null equals nothing.
  if (on.some((column) => row[column] == null)) {
    return atomically(session, (own) => insertRow(own, table, values, paths))
  }
  const upsert = { table, values, paths, on, isSameRow: hasValues(session, row, on) }
  return atomically(session, (own) => updateOrInsert(own, upsert))
}

function assertHasValues(table: Table, row: Row, on: readonly string[]): void {
  for (const column of on) {
    // A key may be left for the database to generate.
    const isMissing = row[column] === undefined && !table.keyColumns.includes(column)
    if (isMissing || isSql(row[column])) {
      throw new InvalidOptions(`upsert() needs a plain value for ${column}, which "on" names`)
    }
  }
}

async function updateOrInsert(session: Session, upsert: Upsert): Promise<Row> {
  const { table, values, paths } = upsert
  await lockDatabase(session, table)

  // On MySQL, racing upserts that locked a missing row would keep each other from inserting it.
  const canLockFirst = !writesOf(session).readsFromSnapshot
  const row =
    (await updateExisting(session, upsert, canLockFirst)) ??
    (await insertUnlessDuplicate(session, upsert)) ??
    (await updateExisting(session, upsert, true))
  if (row !== undefined) return row

  const hidden = await findSameRow(session, upsert, { lock: 'no key update', ignoresScope: true })
  if (hidden !== undefined) throw new Conflict('An item with one of these values already exists')
  // The duplicate is in another unique index. The caller gets the driver's own error for that.
  return insertRow(session, table, values, paths)
}

async function findSameRow(
  session: Session,
  { table, on, isSameRow }: Upsert,
  options: Pick<Selection, 'lock' | 'ignoresScope'>
): Promise<Row | undefined> {
  try {
    const selection = { table, conditions: isSameRow, orders: [], paths: [], ...options }
    const [row] = await loadRows(session, selection)
    return row
  } catch (error) {
    throw isClientValueError(error) ? invalidValue(on, error) : error
  }
}

async function updateExisting(
  session: Session,
  upsert: Upsert,
  shouldLock: boolean
): Promise<Row | undefined> {
  const { table, values, paths, isSameRow } = upsert
  const existing = await findSameRow(session, upsert, shouldLock ? { lock: 'no key update' } : {})
  if (existing === undefined) return undefined

  // The row keeps its key, since other rows may refer to it.
  const key = keyOf(table, existing)
  const columns = values.columns.filter((column) => !table.keyColumns.includes(column))
  if (columns.length === 0) return findRow(session, table, key, { paths, lock: true })

  const rows = values.rows.map((row) =>
    Object.fromEntries(columns.map((column) => [column, row[column]]))
  )
  return applyUpdate(session, table, {
    key,
    values: { rows, columns },
    paths,
    conditions: isSameRow
  })
}

async function insertUnlessDuplicate(session: Session, upsert: Upsert): Promise<Row | undefined> {
  const { table, values, paths, on, isSameRow } = upsert
  const { skipDuplicates, wasSkipped } = writesOf(session)

  if (wasSkipped === undefined) {
    try {
      return await withSavepoint(session, () => insertRow(session, table, values, paths))
    } catch (error) {
      if (constraintOf(error) === 'unique') return undefined
      throw error
    }
  }

  const [anyColumn = ''] = on
  const statement = skipDuplicates(
    insertInto(session, table.name, values.rows),
    anyColumn
  ).compile()
  // Skipping fires the update triggers of the row that was met, which may be hidden. That is
  // undone.
  const result = await withSavepoint(
    session,
    () => executeWrite(session, table, statement, values),
    (result) => !wasSkipped(result)
  )
  return wasSkipped(result) ? undefined : readBack(session, table, isSameRow, paths)
}
