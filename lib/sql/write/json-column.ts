import { sql } from 'kysely'
import { InvalidOptions } from '../../errors/core.js'
import { column, named } from '../query/build.js'
import type { Dialect } from '../dialects/dialect.js'
import { tableOf, type BoundTable } from '../repository.js'
import type { Database, Sql } from '../untyped.js'
import { blameValues, keyNotFound, visibleKey } from './rows.js'

/** One row's JSON, JSONB or text column. It is handled as text, because a driver that parses it rounds large numbers. */
export interface JsonColumn {
  read(): Promise<string | null>
  /** Saves the `text` that `edit` gives, if any. No other writer comes between the read and the write. */
  change<Result>(
    edit: (text: string | null) => { text: string | undefined; result: Result }
  ): Promise<Result>
}

// The leading space is still JSON, and keeps Kysely's ParseJSONResultsPlugin from parsing it.
const AS_TEXT: Record<Dialect['name'], (value: Sql) => Sql> = {
  postgres: (value) => sql`' ' || ${value}::text`,
  mysql: (value) => sql`concat(' ', convert(${value} using utf8mb4))`,
  sqlite: (value) =>
    sql`' ' || case when typeof(${value}) = 'blob' and json_valid(${value}, 8) then json(${value}) else ${value} end`
}

const lastChanges = new WeakMap<object, Promise<unknown>>()

/** A lock does not hold back the transaction that has it, so its changes wait for each other here. */
async function inTurn<Result>(
  transaction: Database,
  run: (db: Database) => Promise<Result>
): Promise<Result> {
  // withSchema() and withPlugin() give another object for the same transaction.
  const connection = await transaction
    .getExecutor()
    .provideConnection(async (connection) => connection)
  const change = Promise.resolve(lastChanges.get(connection)).then(() => run(transaction))
  lastChanges.set(
    connection,
    change.catch(() => {})
  )
  return change
}

export function jsonColumn(repository: unknown, key: unknown, name: string): JsonColumn {
  const table = tableOf(repository)
  const { session } = repository as Partial<BoundTable>
  if (session === undefined) {
    throw new InvalidOptions(
      `The repository of ${table.name} needs a database. Call using(db) on it first`
    )
  }
  const { dialect } = session
  const value = column(table.name, name)
  const isTheRow = visibleKey(session, table, key)
  const notFound = (): never => {
    throw keyNotFound(key)
  }

  async function read(db: Database, isLocking: boolean): Promise<string | null> {
    let query = db
      .selectFrom(table.name)
      .select(named(AS_TEXT[dialect.name](value), 'json'))
      .where(isTheRow)
    if (isLocking && dialect.name === 'sqlite') {
      // A transaction that has read fails at once if another process writes. One that starts with a write, even of no row, waits its turn.
      await db
        .updateTable(table.name)
        .set(name, value)
        .where(sql<boolean>`1 = 0`)
        .execute()
    } else if (isLocking) {
      // PostgreSQL's weaker lock lets others go on inserting rows that refer to this one.
      query = dialect.name === 'postgres' ? query.forNoKeyUpdate() : query.forUpdate()
    }
    const row = await query
      .executeTakeFirst()
      .catch((error) => (dialect.isValueError(error) ? undefined : Promise.reject(error)))
    return (row ?? notFound()).json as string | null
  }

  async function write(db: Database, text: string): Promise<void> {
    const { numUpdatedRows } = await db
      .updateTable(table.name)
      .set(name, text)
      .where(isTheRow)
      .executeTakeFirstOrThrow()
      .catch(blameValues(dialect, [name]))
    // The row is locked, but a scope can depend on other tables.
    if (numUpdatedRows === 0n) notFound()
  }

  return {
    read: () => read(session.db, false),
    change(edit) {
      const run = async (db: Database): Promise<ReturnType<typeof edit>['result']> => {
        const before = await read(db, true)
        const { text, result } = edit(before)
        if (text !== undefined && text !== before?.trim()) await write(db, text)
        return result
      }
      return session.db.isTransaction
        ? inTurn(session.db, run)
        : session.db.transaction().execute(run)
    }
  }
}
