import { sql } from 'kysely'
import { UnsupportedDialect } from '../../errors/sql.js'
import type { Database } from '../untyped.js'
import type { Dialect } from './dialect.js'
import { mysql } from './mysql.js'
import { postgres } from './postgres.js'
import { sqlite } from './sqlite.js'

export type Server = Dialect['name'] | 'mariadb'

// How each quotes a name and writes a parameter. This also recognises dialects of other packages.
const DIALECTS_BY_SAMPLE = new Map([
  ['"a" $1', postgres],
  ['`a` ?', mysql],
  ['"a" ?', sqlite]
])

// Both are keyed by adapter, which a Kysely instance shares with its transactions.
const dialects = new WeakMap<object, Dialect>()
const servers = new WeakMap<object, Server>()

export function dialectOf(db: Database): Dialect {
  const { adapter } = db.getExecutor()
  const known = dialects.get(adapter)
  if (known !== undefined) return known

  const sample = sql`${sql.id('a')} ${1}`.compile(db.withoutPlugins())
  const dialect = DIALECTS_BY_SAMPLE.get(sample.sql)
  if (dialect === undefined) throw new UnsupportedDialect()
  dialects.set(adapter, dialect)
  return dialect
}

/** Tells MySQL from MariaDB, by asking the server the first time. */
export async function serverOf(db: Database): Promise<Server> {
  const { name } = dialectOf(db)
  if (name !== 'mysql') return name

  const { adapter } = db.getExecutor()
  const known = servers.get(adapter)
  if (known !== undefined) return known

  // Only the answer is shared. A transaction that awaited another caller's query could be
  // holding the very connection that this query waits for.
  const query = sql<{ version: string }>`select version() as version`
  const { rows } = await query.execute(db.withoutPlugins())
  const server = /mariadb/i.test(String(rows[0]?.version)) ? 'mariadb' : 'mysql'
  servers.set(adapter, server)
  return server
}
