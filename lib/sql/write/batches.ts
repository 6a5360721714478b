import type { CompiledQuery } from 'kysely'
import { writesOf } from '../dialects/writes/index.js'
import { storedNames } from '../dialects/writes/names.js'
import { isSql } from '../dialects/writes/refusals.js'
import type { Insert } from '../dialects/writes/write-dialect.js'
import type { Session } from '../query/statement.js'
import type { Table } from '../table.js'
import type { Row } from '../untyped.js'
import type { Values } from './values.js'

interface Limits {
  readonly rows: number
  readonly values: number
  readonly characters: number
}

// SQLite takes 32,766 parameters in a statement, and PostgreSQL 65,535.
// Escaped and in UTF-8, the characters stay below the 16 MB that MariaDB takes.
const LIST_LIMITS: Limits = { rows: 500, values: 32_000, characters: 2_000_000 }
const ARRAY_LIMITS: Limits = { rows: 20_000, values: Infinity, characters: 20_000_000 }
/** Fewer rows do not repay the query for their columns' types. */
const MIN_ARRAY_ROWS = 200

/** Consecutive rows that one statement inserts. */
interface Batch {
  readonly rows: Row[]
  /** The columns of its first row. */
  readonly columns: readonly string[]
  /** Whether each row has just those columns, and no SQL among its values. */
  isRegular: boolean
  values: number
  characters: number
}

export interface BatchStatement {
  readonly rows: readonly Row[]
  readonly statement: CompiledQuery
}

export function insertInto(session: Session, table: string, rows: readonly Row[]): Insert {
  const insert = session.db.insertInto(table)
  const hasNoValues = rows.length === 1 && Object.keys(rows[0] ?? {}).length === 0
  return hasNoValues ? writesOf(session).insertDefaults(insert) : insert.values(rows)
}

/**
 * Splits rows, in order, into inserts that every database takes. `finish` adds clauses that are the
 * same for all.
 */
export function* insertStatements(
  session: Session,
  table: Pick<Table, 'name'>,
  rows: readonly Row[],
  finish: (insert: Insert) => Insert = (insert) => insert
): Generator<BatchStatement> {
  function* compile(rows: readonly Row[]): Generator<BatchStatement> {
    const statement = finish(insertInto(session, table.name, rows)).compile()
    if (statement.parameters.length <= LIST_LIMITS.values || rows.length === 1) {
      yield { rows, statement }
      return
    }
    // SQL among the values has brought parameters of its own.
    const half = Math.ceil(rows.length / 2)
    yield* compile(rows.slice(0, half))
    yield* compile(rows.slice(half))
  }

  // Compiling costs as much as inserting, so batches of one shape share their SQL.
  // A plugin may rewrite values, and so has to see every statement.
  const canShareSql = session.db.getExecutor().plugins.length === 0
  const compiled = new Map<string, CompiledQuery>()

  for (const batch of batchesOf(rows, LIST_LIMITS, writesOf(session).hasDefaultKeyword)) {
    const shape = canShareSql && batch.isRegular ? shapeOf(batch) : undefined
    const shared = shape === undefined ? undefined : compiled.get(shape)
    if (shared !== undefined) {
      yield { rows: batch.rows, statement: withValuesOf(batch, shared) }
      continue
    }
    for (const part of compile(batch.rows)) {
      if (shape !== undefined && part.rows === batch.rows) compiled.set(shape, part.statement)
      yield part
    }
  }
}

/**
 * As `insertStatements`, with one parameter for each column. Gives `undefined` where the rows
 * cannot travel that way.
 */
export async function arrayInsertStatements(
  session: Session,
  table: Table,
  { rows, columns: givenColumns }: Values,
  finish: (insert: Insert) => Insert
): Promise<BatchStatement[] | undefined> {
  const { db } = session
  const { arraySelect } = writesOf(session)
  const hasPlugins = db.getExecutor().plugins.length > 0
  if (arraySelect === undefined || hasPlugins || rows.length < MIN_ARRAY_ROWS) return undefined

  const columns = Object.keys(rows[0] ?? {})
  const batches = [...batchesOf(rows, ARRAY_LIMITS, true)]
  const isRegular = batches.every(
    (batch) => batch.isRegular && batch.columns.length === columns.length
  )
  // A column that only later rows have would be missing from the arrays.
  const hasEveryColumn = columns.length > 0 && givenColumns.every((name) => columns.includes(name))
  if (!isRegular || !hasEveryColumn) return undefined

  const select = await arraySelect(db, storedNames(db, table.name, columns))
  if (select === undefined) return undefined
  return batches.map(({ rows }) => {
    const arrays = columns.map((column) => rows.map((row) => row[column]))
    const insert = db.insertInto(table.name).columns(columns).expression(select(arrays))
    return { rows, statement: finish(insert).compile() }
  })
}

function shapeOf({ rows, columns }: Batch): string {
  return JSON.stringify([rows.length, columns])
}

function withValuesOf({ rows, columns }: Batch, statement: CompiledQuery): CompiledQuery {
  // The values come first, and the parameters of any other clause stay.
  const parameters = [...statement.parameters]
  let position = 0
  for (const row of rows) {
    for (const column of columns) parameters[position++] = row[column]
  }
  return { ...statement, parameters }
}

function* batchesOf(
  rows: readonly Row[],
  limits: Limits,
  canMixColumns: boolean
): Generator<Batch> {
  let batch: Batch | undefined
  for (const row of rows) {
    const columns = Object.keys(row)
    let characters = 0
    let hasSql = false
    for (const column in row) {
      const value = row[column]
      characters += lengthOf(value)
      hasSql ||= isSql(value)
    }

    if (batch !== undefined) {
      const isAlike = hasColumns(row, columns, batch.columns)
      const hasRoom =
        batch.rows.length < limits.rows &&
        batch.values + columns.length <= limits.values &&
        batch.characters + characters <= limits.characters
      // A row without values has a statement of another form.
      if (hasRoom && batch.columns.length > 0 && (isAlike || canMixColumns)) {
        batch.isRegular &&= isAlike
      } else {
        yield batch
        batch = undefined
      }
    }

    batch ??= { rows: [], columns, isRegular: true, values: 0, characters: 0 }
    batch.rows.push(row)
    batch.isRegular &&= !hasSql
    batch.values += columns.length
    batch.characters += characters
  }
  if (batch !== undefined) yield batch
}

function hasColumns(row: Row, own: readonly string[], expected: readonly string[]): boolean {
  if (own.length !== expected.length) return false
  let index = 0
  for (const column of expected) {
    if (column !== own[index++] && !Object.hasOwn(row, column)) return false
  }
  return true
}

function lengthOf(value: unknown): number {
  if (typeof value === 'string') return value.length
  return ArrayBuffer.isView(value) ? value.byteLength : 0
}
