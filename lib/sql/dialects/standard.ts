import { sql } from 'kysely'
import type { Sql } from '../untyped.js'
import type { Nulls } from './dialect.js'

export function orderBy(value: Sql, descending: boolean, nulls: Nulls): Sql[] {
  return [
    sql`${value} ${sql.raw(`${descending ? 'desc' : 'asc'}${nulls === 'never' ? '' : ` nulls ${nulls}`}`)}`
  ]
}

export function compareInstant(column: Sql, operator: string, [instant]: readonly Sql[]): Sql {
  return sql`${column} ${sql.raw(operator)} ${instant}`
}

export function isInt64(text: string): boolean {
  return /^-?\d{1,19}$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text)
}

export function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code)
}
