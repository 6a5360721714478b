// What differs from the newest project: TypeBox 0.34 with provider 5, and pg.
import { withPreparedStatements } from 'fastify-laniakea/sql'
import { PostgresDialect, type Dialect } from 'kysely'
import pg from 'pg'

export { Type } from '@sinclair/typebox'
export type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'

export function dialectsOn(connectionString: string): Record<string, () => Dialect> {
  return {
    pg: () =>
      new PostgresDialect({ pool: withPreparedStatements(new pg.Pool({ connectionString })) })
  }
}
