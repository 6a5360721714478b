import { isExpression } from 'kysely'
import type { Attempt } from './write-dialect.js'
import { looseName } from './names.js'

/** The fields of pg's, postgres.js's, mysql2's and the SQLite drivers' errors. */
export interface DriverError {
  code?: string
  errno?: number
  message?: string
  detail?: string
  routine?: string
  where?: string
}

export function driverError(error: unknown): DriverError {
  return error ?? {}
}

/** Whether a value is SQL, or a function that gives some. */
export function isSql(value: unknown): boolean {
  return typeof value === 'object' ? isExpression(value) : typeof value === 'function'
}

export function columnsHolding(attempt: Attempt, test: (value: unknown) => boolean): string[] {
  return attempt.columns.filter((column) => attempt.rows.some((row) => test(row[column])))
}

export function columnsNamed(attempt: Attempt, storedName: string | undefined): string[] {
  if (storedName === undefined) return []
  return attempt.columns.filter((column) => looseName(column) === looseName(storedName))
}
