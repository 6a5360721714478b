import type { PostgresPool, SqliteDatabase } from 'kysely'
import { preparedDatabase } from './database.js'
import { preparedPool } from './pool.js'

/**
 * Has a `pg` pool or a better-sqlite3 database prepare each repeated select once. Do not use it
 * behind a pooler in transaction mode.
 *
 * @example
 * new PostgresDialect({ pool: withPreparedStatements(new pg.Pool()) })
 * new SqliteDialect({ database: withPreparedStatements(new Sqlite('app.sqlite')) })
 */
export function withPreparedStatements(pool: PostgresPool): PostgresPool
export function withPreparedStatements(database: SqliteDatabase): SqliteDatabase
export function withPreparedStatements(
  driver: PostgresPool | SqliteDatabase
): PostgresPool | SqliteDatabase {
  return 'prepare' in driver ? preparedDatabase(driver) : preparedPool(driver)
}
