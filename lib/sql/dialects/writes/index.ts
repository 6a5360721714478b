import type { Dialect } from '../dialect.js'
import { mysqlWrites } from './mysql.js'
import { postgresWrites } from './postgres.js'
import { sqliteWrites } from './sqlite.js'
import type { WriteDialect } from './write-dialect.js'

const BY_NAME: Record<Dialect['name'], WriteDialect> = {
  sqlite: sqliteWrites,
  postgres: postgresWrites,
  mysql: mysqlWrites
}

export function writesOf({ dialect }: { dialect: Dialect }): WriteDialect {
  return BY_NAME[dialect.name]
}
