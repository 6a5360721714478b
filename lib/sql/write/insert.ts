import { UnreadableRow } from '../../errors/writes.js'
import { serverOf } from '../dialects/detect.js'
import { writesOf } from '../dialects/writes/index.js'
import { totalChanges } from '../dialects/writes/sqlite.js'
import type { Insert } from '../dialects/writes/write-dialect.js'
import { withReturning } from '../query/returning.js'
import type { Session } from '../query/statement.js'
import type { Table } from '../table.js'
import type { Row } from '../untyped.js'
import { arrayInsertStatements, insertInto, insertStatements } from './batches.js'
import { executeWrite } from './execute.js'
import { insertAndSelect } from './insert-and-select.js'
import { completeRow, readByKeys } from './read-back.js'
import { asOneWrite, atomically } from './transaction.js'
import { encodeNewRows, type Values } from './values.js'

async function hasReturning({ db }: Session): Promise<boolean> {
  return (await serverOf(db)) !== 'mysql'
}

export async function createRow(
  session: Session,
  table: Table,
  given: Row,
  paths: readonly string[]
): Promise<Row> {
  const values = await encodeNewRows(session, table, [given])
  const needsTransaction = paths.length > 0 || !(await hasReturning(session))
  const run = needsTransaction ? atomically : asOneWrite
  return run(session, (own) => insertRow(own, table, values, paths))
}

/** Inserts the one row of `values`. */
export async function insertRow(
  session: Session,
  table: Table,
  values: Values,
  paths: readonly string[]
): Promise<Row> {
  let rows: Row[]
  if (await hasReturning(session)) {
    const insert = insertInto(session, table.name, values.rows)
    const { query, toModels } = withReturning(session, table, insert)
    const result = await executeWrite(session, table, query.compile(), values)
    rows = toModels(result.rows)
  } else {
    rows = await insertAndSelect(session, table, values)
  }

  const [row] = rows
  if (row === undefined) throw droppedByDatabase(table)
  return completeRow(session, table, row, paths)
}

export async function createRows(
  session: Session,
  table: Table,
  given: readonly Row[]
): Promise<Row[]> {
  if (given.length === 0) return []
  const values = await encodeNewRows(session, table, given)
  const insertRows = (await hasReturning(session)) ? insertReturning : insertAndSelect
  return atomically(session, (own) => insertRows(own, table, values))
}

async function insertReturning(session: Session, table: Table, values: Values): Promise<Row[]> {
  const mayMissTriggers = writesOf(session).returningMissesTriggers
  const changesBefore = mayMissTriggers ? await totalChanges(session.db) : 0

  const { toModels } = withReturning(session, table, session.db.insertInto(table.name))
  const returning = (insert: Insert): Insert => withReturning(session, table, insert).query
  const statements =
    (await arrayInsertStatements(session, table, values, returning)) ??
    insertStatements(session, table, values.rows, returning)

  const created: Row[] = []
  for (const { rows, statement } of statements) {
    const result = await executeWrite(session, table, statement, { ...values, rows })
    created.push(...toModels(result.rows))
  }
  if (created.length !== values.rows.length) throw droppedByDatabase(table)

  if (!mayMissTriggers) return created
  const changes = (await totalChanges(session.db)) - changesBefore
  return changes === created.length ? created : readAfterTriggers(session, table, created)
}

async function readAfterTriggers(session: Session, table: Table, created: Row[]): Promise<Row[]> {
  const visible = await readByKeys(session, table, created)
  const rows: Row[] = []
  for (const [index, returned] of created.entries()) {
    rows.push(visible[index] ?? (await completeRow(session, table, returned, [])))
  }
  return rows
}

function droppedByDatabase(table: Table): Error {
  return new UnreadableRow(table.name, 'a trigger or a conflict clause has dropped it')
}
