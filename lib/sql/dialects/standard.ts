import { sql } from 'kysely'
import type { Nulls } from '../table.js'
import type { Sql } from '../untyped.js'
import type { Operand } from './dialect.js'

// What two or more dialects have in common.

export function orderBy(value: Sql, descending: boolean, nulls: Nulls): Sql[] {
  const direction = descending ? 'desc' : 'asc'
  const placeOfNulls = nulls === 'never' ? '' : ` nulls ${nulls}`
  return [sql`${value} ${sql.raw(direction + placeOfNulls)}`]
}

export function plainOperand(value: unknown): Operand {
  return { shape: '', value, sql: (parameter) => parameter }
}

export function isInt64(text: string): boolean {
  return /^-?\d{1,19}$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text)
}

export function isDecimal(text: string): boolean {
  return /^-?\d+(\.\d+)?$/.test(text)
}

export function isAscii(text: string): boolean {
  return /^\p{ASCII}*$/u.test(text)
}

export function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code)
}

/** Whether an error's message holds one of the values, between two quotation marks. */
export function quotesOneOf(error: unknown, values: readonly unknown[], quote: string): boolean {
  const message = error instanceof Error ? error.message : ''
  // A setting that was never set is the empty text too, so that proves nothing.
  return values.some((value) => value !== '' && message.includes(quote + String(value) + quote))
}
