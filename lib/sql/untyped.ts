import { expressionBuilder, type Expression, type Kysely, type SelectQueryBuilder } from 'kysely'

// Queries are assembled from names that are known only at run time. The public types have checked
// those names, so everything below them works on Kysely without a database type.
export type Database = Kysely<any>
export type Query = SelectQueryBuilder<any, any, any>
export type Sql = Expression<any>
export type Row = Record<string, unknown>

export const eb = expressionBuilder<any, any>()
