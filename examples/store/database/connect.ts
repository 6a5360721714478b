import Sqlite from 'better-sqlite3'
import { withPreparedStatements } from 'fastify-laniakea/sql'
import { Kysely, MysqlDialect, SqliteDialect, type Dialect } from 'kysely'
import mysql from 'mysql2'
import pg from 'pg'
import { PoolerSafeDialect } from './postgres-dialect.js'
import type { Database } from './tables.js'

export type Engine = 'sqlite' | 'postgres' | 'mysql'

const ENGINES = new Map<string, Engine>([
  ['sqlite', 'sqlite'],
  ['postgres', 'postgres'],
  ['postgresql', 'postgres'],
  ['mysql', 'mysql'],
  ['mariadb', 'mysql']
])
const CONNECT_TIMEOUT_MS = 5000

export function engineOf(url: string): Engine {
  const engine = ENGINES.get(url.slice(0, url.indexOf(':')))
  if (engine === undefined) {
    throw new Error('A database URL must start with sqlite:, postgres:// or mysql://')
  }
  return engine
}

/** Nothing connects, and no file is made, before the first query. */
export function openDatabase(url: string, prepare: boolean): Kysely<Database> {
  const dialects = { sqlite, postgres, mysql: mysqlOrMariadb }
  return new Kysely({ dialect: dialects[engineOf(url)](url, prepare) })
}

function sqlite(url: string, prepare: boolean): Dialect {
  return new SqliteDialect({
    async database() {
      const database = new Sqlite(url.replace(/^sqlite:(\/\/)?/, ''))
      database.pragma('journal_mode = WAL')
      return prepare ? withPreparedStatements(database) : database
    }
  })
}

function postgres(url: string, prepare: boolean): Dialect {
  const types = new pg.TypeOverrides()
  types.setTypeParser(pg.types.builtins.TIMESTAMP, toRfc3339)
  const pool = new pg.Pool({
    connectionString: url,
    types,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS
  })
  // A lost connection fails its query, and the pool replaces it. Without these listeners it would
  // also end the process.
  pool.on('error', () => {})
  pool.on('connect', (client) => client.on('error', () => {}))
  return new PoolerSafeDialect({ pool: prepare ? withPreparedStatements(pool) : pool })
}

function mysqlOrMariadb(url: string): Dialect {
  const pool = mysql.createPool({
    uri: url,
    connectTimeout: CONNECT_TIMEOUT_MS,
    typeCast(field, next) {
      if (field.type !== 'DATETIME') return next()
      const text = field.string()
      return text === null ? null : toRfc3339(text)
    }
  })
  return new MysqlDialect({ pool })
}

/** Gives a stored timestamp, which is in UTC, as SQLite holds it: `2026-06-01T00:00:00.000000Z`. */
function toRfc3339(text: string): string {
  return `${text.slice(0, 10)}T${text.slice(11, 19)}.${text.slice(20).padEnd(6, '0')}Z`
}
