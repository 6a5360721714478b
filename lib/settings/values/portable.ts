import { reject } from './rejection.js'

// MariaDB's JSON columns refuse 32 levels, and the column's own object is one.
const PORTABLE_DEPTH = 30

/** Why one of the databases would refuse a value in a JSON column, if one would. */
export function whyNotPortable(value: unknown, depth = 1): string | undefined {
  if (typeof value === 'string') {
    if (value.includes('\0')) return 'must not contain a NUL character'
    return value.isWellFormed() ? undefined : 'must not contain a lone surrogate'
  }
  if (typeof value !== 'object' || value === null) return undefined
  if (depth > PORTABLE_DEPTH) return `must not nest deeper than ${PORTABLE_DEPTH} levels`
  for (const [key, item] of Object.entries(value)) {
    const reason = whyNotPortable(key) ?? whyNotPortable(item, depth + 1)
    if (reason !== undefined) return reason
  }
  return undefined
}

export function isPortable(value: unknown): boolean {
  return whyNotPortable(value) === undefined
}

export function assertPortable(value: unknown): void {
  const reason = whyNotPortable(value)
  if (reason !== undefined) reject(reason)
}
