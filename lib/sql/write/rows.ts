import { InvalidValue, NotFound } from '../../errors/sql.js'
import { whereOf } from '../query/where.js'
import { hasKey } from '../query/comparisons.js'
import type { Dialect } from '../dialects/dialect.js'
import { looseKey } from '../query/links.js'
import { loadRows } from '../query/load.js'
import type { Session } from '../query/statement.js'
import type { Table } from '../table.js'
import type { Row, Sql } from '../untyped.js'

/** The row with that key, if the scope shows it: the WHERE of an update or a delete. */
export function visibleKey(session: Session, table: Table, key: unknown): Sql {
  return whereOf(session, table, [hasKey(session.dialect, table, key)])
}

export async function findRow(
  session: Session,
  table: Table,
  key: unknown,
  paths: readonly string[] = []
): Promise<Row | undefined> {
  const rows = await loadRows(session, {
    table,
    conditions: [hasKey(session.dialect, table, key)],
    orders: [],
    paths
  }).catch(unlessKeyIsUnfit(session, key))
  return rows?.[0]
}

/** No row has a key with a character that its column cannot hold. */
function unlessKeyIsUnfit({ dialect }: Session, key: unknown): (error: unknown) => undefined {
  return (error) => {
    if (!dialect.isValueError(error) || /^\p{ASCII}*$/u.test(String(key))) throw error
  }
}

export function keyNotFound(key: unknown): Error {
  return new NotFound(`the id ${JSON.stringify(String(key).slice(0, 64))}`)
}

/** Turns the database's refusal of a written value into the client's mistake. */
export function blameValues(
  dialect: Dialect,
  columns: readonly string[]
): (error: unknown) => never {
  return (error) => {
    throw dialect.isValueError(error)
      ? Object.assign(new InvalidValue(columns.join(' or ')), { cause: error })
      : error
  }
}

function given(values: Row): string[] {
  return Object.keys(values).filter((name) => values[name] !== undefined)
}

/** A column has many names: SQLite and MariaDB ignore their case, and CamelCasePlugin adds underscores. */
function without(fixed: Row, values: Row): Row {
  const spelling = (name: string): string => looseKey(name).replaceAll('_', '')
  const taken = Object.keys(fixed).map(spelling)
  return Object.fromEntries(
    given(values)
      .filter((name) => !taken.includes(spelling(name)))
      .map((name) => [name, values[name]])
  )
}

/** A write may move its row out of the scope, as a soft delete does, and still gives it back. */
function readBack(
  session: Session,
  table: Table,
  key: unknown,
  paths: readonly string[]
): Promise<Row | undefined> {
  return findRow(session, { ...table, id: -1 - table.id, scope: undefined }, key, paths)
}

export async function insertRow(
  session: Session,
  table: Table,
  own: Row,
  paths: readonly string[]
): Promise<Row> {
  const { db, dialect, context } = session
  const fixed = table.fixedValues?.(context) ?? {}
  const values = { ...without(fixed, own), ...fixed }
  const start = db.insertInto(table.name)
  const insert =
    given(values).length === 0 && dialect.name !== 'mysql'
      ? start.defaultValues()
      : start.values(values)
  // Kysely's own execute() drops the rows that MariaDB returns.
  const {
    rows: [row]
  } = await db
    .executeQuery<Row>(
      (table.columns === undefined
        ? insert.returningAll()
        : insert.returning(table.columns)
      ).compile()
    )
    .catch(blameValues(dialect, given(own)))
  return paths.length === 0 ? row! : (await readBack(session, table, row![table.key], paths))!
}

export async function updateRow(
  session: Session,
  table: Table,
  key: unknown,
  own: Row,
  paths: readonly string[]
): Promise<Row | undefined> {
  const { db, dialect, context } = session
  const values = without(table.fixedValues?.(context) ?? {}, own)
  if (given(values).length === 0) return findRow(session, table, key, paths)

  const update = db
    .updateTable(table.name)
    .set(values)
    .where(visibleKey(session, table, key))
  const blame = blameValues(dialect, given(values))
  if (dialect.updateReturns && paths.length === 0) {
    return (table.columns === undefined ? update.returningAll() : update.returning(table.columns))
      .executeTakeFirst()
      .catch(blame)
  }
  const { numUpdatedRows } = await update.executeTakeFirstOrThrow().catch(blame)
  return numUpdatedRows === 0n
    ? undefined
    : readBack(session, table, values[table.key] ?? key, paths)
}

/** A write that is read back with further queries is one transaction, so that a failure among them leaves nothing written. */
export function atomically<Result>(
  session: Session,
  isNeeded: boolean,
  write: (session: Session) => Promise<Result>
): Promise<Result> {
  return !isNeeded || session.db.isTransaction
    ? write(session)
    : session.db.transaction().execute((db) => write({ ...session, db }))
}

export async function deleteRow(session: Session, table: Table, key: unknown): Promise<boolean> {
  const result = await session.db
    .deleteFrom(table.name)
    .where(visibleKey(session, table, key))
    .executeTakeFirstOrThrow()
    .catch(unlessKeyIsUnfit(session, key))
  return result !== undefined && result.numDeletedRows > 0n
}
