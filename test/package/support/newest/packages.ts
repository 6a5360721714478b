// What differs from the oldest project: TypeBox 1 with provider 6, and more drivers.
import Sqlite from 'better-sqlite3'
import { withPreparedStatements } from 'fastify-laniakea/sql'
import { PostgresDialect, SqliteDialect, type Dialect } from 'kysely'
import { PostgresJSDialect } from 'kysely-postgres-js'
import Libsql from 'libsql'
import pg from 'pg'
import postgres from 'postgres'

export { Type } from 'typebox'
export type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'

export function dialectsOn(connectionString: string): Record<string, () => Dialect> {
  return {
    pg: () =>
      new PostgresDialect({ pool: withPreparedStatements(new pg.Pool({ connectionString })) }),
    'postgres.js': () =>
      new PostgresJSDialect({ postgres: postgres(connectionString, { onnotice() {} }) }),
    'better-sqlite3': () =>
      new SqliteDialect({ database: withPreparedStatements(new Sqlite(':memory:')) }),
    libsql: () => new SqliteDialect({ database: new Libsql(':memory:') })
  }
}
