import type { SqliteDatabase, SqliteStatement } from 'kysely'
import { BoundedCache } from '../bounded-cache.js'
import { compileToObject, isWorthPreparing, MAX_STATEMENTS, WRAPPER } from './statements.js'

interface NativeStatement extends SqliteStatement {
  raw(): NativeStatement
  columns(): Array<{ name: string }>
}

// Any star but that of count(*).
const SELECTS_ALL = /\*(?!\))/

/** SQLite prepares a statement anew by itself when the schema has changed. */
export function preparedDatabase(database: SqliteDatabase): SqliteDatabase {
  if (WRAPPER in database) return database
  const statements = new BoundedCache<SqliteStatement>(MAX_STATEMENTS)

  function prepare(text: string): SqliteStatement {
    const isReusable = isWorthPreparing(text, 'select ') || isWorthPreparing(text, 'insert ')
    if (!isReusable) return database.prepare(text)
    return statements.get(text) ?? statements.set(text, reusableStatement(database, text))
  }

  const wrapper = {
    [WRAPPER]: true,
    prepare,
    close: () => database.close(),
    get inTransaction() {
      return database.inTransaction
    }
  }
  return wrapper
}

function reusableStatement(database: SqliteDatabase, text: string): SqliteStatement {
  const statement = database.prepare(text) as NativeStatement
  const { reader } = statement
  // The columns of `select *` can change with the schema, so the driver must name them each time.
  const hasFixedColumns = reader && !SELECTS_ALL.test(text)
  return {
    reader,
    all: hasFixedColumns ? rawReader(statement) : (parameters) => statement.all(parameters),
    // A statement that is streaming its rows cannot run meanwhile, so a stream gets its own.
    iterate: (parameters) => database.prepare(text).iterate(parameters),
    run: (parameters) => statement.run(parameters)
  }
}

function rawReader(statement: NativeStatement): SqliteStatement['all'] {
  const toObject = compileToObject(statement.raw().columns())
  return (parameters) => statement.all(parameters).map(toObject)
}
