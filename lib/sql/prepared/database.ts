import type { SqliteDatabase, SqliteStatement } from 'kysely'
import { BoundedCache } from '../bounded-cache.js'
import { isWorthPreparing, namerOf, PREPARED_STATEMENTS } from './preparable.js'

interface NativeStatement extends SqliteStatement {
  raw(): NativeStatement
  columns(): Array<{ name: string }>
}

// Anything but count(*).
const SELECTS_ALL = /\*(?!\))/

/** SQLite prepares a statement anew by itself when the schema has changed. */
export function preparedDatabase(database: SqliteDatabase): SqliteDatabase {
  const statements = new BoundedCache<SqliteStatement>(PREPARED_STATEMENTS)

  function keep(text: string): SqliteStatement {
    const statement = database.prepare(text) as NativeStatement
    return statements.set(text, {
      reader: true,
      // The columns of `select *` can change with the schema, so the driver must name them each time.
      all: SELECTS_ALL.test(text) ? (parameters) => statement.all(parameters) : readerOf(statement),
      // A statement that is streaming its rows cannot run meanwhile, so a stream gets its own.
      iterate: (parameters) => database.prepare(text).iterate(parameters),
      run: (parameters) => statement.run(parameters)
    })
  }

  return {
    close: () => database.close(),
    get inTransaction() {
      return database.inTransaction
    },
    prepare: (text) =>
      isWorthPreparing(text) ? (statements.get(text) ?? keep(text)) : database.prepare(text)
  }
}

function readerOf(statement: NativeStatement): SqliteStatement['all'] {
  const nameColumns = namerOf(statement.raw().columns())
  return (parameters) => statement.all(parameters).map(nameColumns)
}
