// MySQL has no RETURNING, so new rows are selected in the transaction that inserts them.
import { sql } from 'kysely'
import { UnreadableRow } from '../../errors/writes.js'
import { autoIncrementColumn } from '../dialects/writes/mysql.js'
import { looseName, storedNames } from '../dialects/writes/names.js'
import { isSql } from '../dialects/writes/refusals.js'
import type { Condition } from '../query/condition.js'
import { loadRows } from '../query/load.js'
import { toOrders } from '../query/order.js'
import type { Session } from '../query/statement.js'
import type { Table } from '../table.js'
import type { Row } from '../untyped.js'
import { insertInto, insertStatements, type BatchStatement } from './batches.js'
import { executeWrite } from './execute.js'
import { hasValues } from './keys.js'
import { readBack, readByKeys } from './read-back.js'
import { withSavepoint } from './transaction.js'
import type { Values } from './values.js'

interface Insertion {
  readonly session: Session
  readonly table: Table
  readonly values: Values
  /** The AUTO_INCREMENT column. It is looked up only where some row's key is not given. */
  readonly counter: string | undefined
}

/** How a new row is found again: by the key that it was given, among the ids of its batch, or by its own id. */
type Method = 'key' | 'batch' | 'alone'

export async function insertAndSelect(
  session: Session,
  table: Table,
  values: Values
): Promise<Row[]> {
  const insertion = { session, table, values, counter: await findCounter(session, table, values) }
  const created: Row[] = []
  for (const { method, rows } of runsOf(insertion)) {
    if (method === 'alone' || (method === 'batch' && rows.length === 1)) {
      for (const row of rows) created.push(await insertAlone(insertion, row))
      continue
    }
    const insertBatch = method === 'key' ? insertWithKeys : insertWithCounter
    for (const batch of insertStatements(session, table, rows)) {
      created.push(...(await insertBatch(insertion, batch)))
    }
  }
  return created
}

function isGiven(value: unknown): boolean {
  return value != null && !isSql(value)
}

/** AUTO_INCREMENT replaces a zero, as it does a null. */
function isZero(value: unknown): boolean {
  return value === 0 || value === 0n || value === '0'
}

/** Refuses, before anything is written, a row whose key could not be learned. */
async function findCounter(
  { db }: Session,
  { name, keyColumns }: Table,
  { rows }: Values
): Promise<string | undefined> {
  const missing = keyColumns.find((column) => rows.some((row) => !isGiven(row[column])))
  const hasZero = keyColumns.some((column) => rows.some((row) => isZero(row[column])))
  if (missing === undefined && !hasZero) return undefined

  const stored = await autoIncrementColumn(db, storedNames(db, name, []))
  if (stored !== undefined) {
    return keyColumns.find((column) => looseName(column) === looseName(stored)) ?? stored
  }
  if (missing === undefined) return undefined
  throw new UnreadableRow(
    name,
    `MySQL does not tell the key that it generates. Give ${missing} as a plain value, such as randomUUID(), or make it AUTO_INCREMENT`
  )
}

function methodFor({ table, counter }: Insertion, row: Row): Method {
  if (counter !== undefined && table.keyColumns.includes(counter)) {
    if (row[counter] == null) return 'batch'
    if (isZero(row[counter])) return 'alone'
  }
  return table.keyColumns.every((column) => isGiven(row[column])) ? 'key' : 'alone'
}

/** Groups consecutive rows by their method, which keeps them in order. */
function runsOf(insertion: Insertion): Array<{ method: Method; rows: Row[] }> {
  const runs: Array<{ method: Method; rows: Row[] }> = []
  for (const row of insertion.values.rows) {
    const method = methodFor(insertion, row)
    const last = runs.at(-1)
    if (last?.method === method) last.rows.push(row)
    else runs.push({ method, rows: [row] })
  }
  return runs
}

/** Gives the first id that the statement took from the counter. */
async function execute(
  { session, table, values }: Insertion,
  { rows, statement }: BatchStatement
): Promise<bigint | undefined> {
  const { insertId } = await executeWrite(session, table, statement, { ...values, rows })
  return insertId
}

async function insertWithKeys(insertion: Insertion, batch: BatchStatement): Promise<Row[]> {
  const { session, table } = insertion
  await execute(insertion, batch)

  const found = await readByKeys(session, table, batch.rows)
  const created: Row[] = []
  for (const [index, row] of batch.rows.entries()) {
    // The row is outside the scope, or the database spells its key in another way.
    const byKey = (): Promise<Row> =>
      readBack(session, table, hasValues(session, row, table.keyColumns), [])
    created.push(found[index] ?? (await byKey()))
  }
  return created
}

async function insertAlone(insertion: Insertion, row: Row): Promise<Row> {
  const { session, table } = insertion
  const statement = insertInto(session, table.name, [row]).compile()
  const id = await execute(insertion, { rows: [row], statement })
  return readBack(session, table, [compareCounter(insertion, '=', id)], [])
}

/**
 * The ids of a batch ascend from the first, but need not be consecutive, and other writers' ids can lie between them.
 * If as many rows are visible from that id on as were inserted, they are the batch's own.
 */
async function insertWithCounter(insertion: Insertion, batch: BatchStatement): Promise<Row[]> {
  const { session, table, counter = '' } = insertion
  const count = batch.rows.length

  async function insertAndSelectRange(): Promise<Row[]> {
    // Under repeatable read, a first read fixes the snapshot, and so hides the rows that others add later.
    await session.db.selectFrom(table.name).select(counter).limit(1).execute()
    const firstId = await execute(insertion, batch)
    return loadRows(session, {
      table,
      conditions: [compareCounter(insertion, '>=', firstId)],
      orders: toOrders(table, [{ by: counter, nulls: 'never' }]),
      paths: [],
      limit: count + 1,
      ignoresScope: true
    })
  }

  const rows = await withSavepoint(session, insertAndSelectRange, (rows) => rows.length === count)
  if (rows.length === count) return rows

  const created: Row[] = []
  for (const row of batch.rows) created.push(await insertAlone(insertion, row))
  return created
}

function compareCounter(
  { counter }: Insertion,
  operator: '=' | '>=',
  id: bigint | undefined
): Condition {
  return {
    shape: `${counter} ${operator} insert id`,
    // The driver reports an id of 0 as none.
    values: [id ?? 0n],
    sql: (_build, source, [value]) =>
      sql`${sql.ref(`${source}.${counter}`)} ${sql.raw(operator)} ${value}`
  }
}
