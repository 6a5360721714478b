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
import { insertStatements } from './batches.js'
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

/**
 * How a new row is found again: by the key that it was given, in a range of ids, or by its own id.
 */
type Method = 'key' | 'range' | 'id'

const INSERTERS: Record<Method, (insertion: Insertion, rows: Row[]) => Promise<Row[]>> = {
  key: insertWithKeys,
  range: insertWithCounter,
  id: insertOneByOne
}

export async function insertAndSelect(
  session: Session,
  table: Table,
  values: Values
): Promise<Row[]> {
  const insertion = { session, table, values, counter: await findCounter(session, table, values) }
  const created: Row[] = []
  for (const { method, rows } of runsOf(insertion)) {
    for (const row of await INSERTERS[method](insertion, rows)) created.push(row)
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
    if (row[counter] == null) return 'range'
    if (isZero(row[counter])) return 'id'
  }
  return table.keyColumns.every((column) => isGiven(row[column])) ? 'key' : 'id'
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

/** Gives the first id that was taken from the counter. */
async function insert({ session, table, values }: Insertion, rows: Row[]): Promise<bigint> {
  let firstId: bigint | undefined
  for (const batch of insertStatements(session, table, rows)) {
    const result = await executeWrite(session, table, batch.statement, {
      ...values,
      rows: batch.rows
    })
    // The driver reports an id of 0 as none.
    firstId ??= result.insertId ?? 0n
  }
  return firstId ?? 0n
}

async function insertWithKeys(insertion: Insertion, rows: Row[]): Promise<Row[]> {
  const { session, table } = insertion
  await insert(insertion, rows)

  const found = await readByKeys(session, table, rows)
  const created: Row[] = []
  for (const [index, row] of rows.entries()) {
    // A row is not among them if it is outside the scope, or the database spells its key in another
    // way.
    const stored =
      found[index] ??
      (await readBack(session, table, hasValues(session, row, table.keyColumns), []))
    created.push(stored)
  }
  return created
}

async function insertOneByOne(insertion: Insertion, rows: Row[]): Promise<Row[]> {
  const { session, table } = insertion
  const created: Row[] = []
  for (const row of rows) {
    const id = await insert(insertion, [row])
    created.push(await readBack(session, table, [compareCounter(insertion, '=', id)], []))
  }
  return created
}

/**
 * The new ids ascend from the first, but need not be consecutive, and other writers' ids can lie
 * between them. If just as many rows are visible from the first id on as were inserted, they are
 * the inserted ones.
 */
async function insertWithCounter(insertion: Insertion, rows: Row[]): Promise<Row[]> {
  if (rows.length === 1) return insertOneByOne(insertion, rows)
  const { session, table, counter = '' } = insertion

  async function insertAndSelectRange(): Promise<Row[]> {
    // Under repeatable read, a first read fixes the snapshot, and so hides the rows that others add
    // later.
    await session.db.selectFrom(table.name).select(counter).limit(1).execute()
    const firstId = await insert(insertion, rows)
    return loadRows(session, {
      table,
      conditions: [compareCounter(insertion, '>=', firstId)],
      orders: toOrders(table, [{ by: counter, nulls: 'never' }]),
      paths: [],
      limit: rows.length + 1,
      ignoresScope: true
    })
  }

  const areOurs = (range: Row[]): boolean => range.length === rows.length
  const range = await withSavepoint(session, insertAndSelectRange, areOurs)
  return areOurs(range) ? range : insertOneByOne(insertion, rows)
}

function compareCounter({ counter }: Insertion, operator: '=' | '>=', id: bigint): Condition {
  return {
    shape: `${counter} ${operator} insert id`,
    values: [id],
    sql: (_build, source, [value]) =>
      sql`${sql.ref(`${source}.${counter}`)} ${sql.raw(operator)} ${value}`
  }
}
