import { sql } from 'kysely'
import { UnsupportedDialect } from '../../errors/sql.js'
import type { Dialect } from './dialect.js'
import { mysql } from './mysql.js'
import { postgres } from './postgres.js'
import { sqlite } from './sqlite.js'
import type { Database } from '../untyped.js'

// How each writes a name and a parameter, which also recognises dialects from other packages.
const BY_SPELLING = new Map([
  ['"a" $1', postgres],
  ['`a` ?', mysql],
  ['"a" ?', sqlite]
])
const known = new WeakMap<object, Dialect>()

export function dialectOf(db: Database): Dialect {
  const { adapter } = db.getExecutor()
  let dialect = known.get(adapter)
  if (dialect === undefined) {
    dialect = BY_SPELLING.get(sql`${sql.id('a')} ${1}`.compile(db.withoutPlugins()).sql)
    if (dialect === undefined) throw new UnsupportedDialect()
    known.set(adapter, dialect)
  }
  return dialect
}
