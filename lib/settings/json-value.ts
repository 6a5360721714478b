import { SettingsTooLarge } from '../errors/settings.js'
import { guarded, reject } from './rejection.js'

/** Anything that JSON can hold. */
export type JsonValue =
  string | number | boolean | null | JsonValue[] | { [key: string]: JsonValue }

/** A replacer or reviver, as `JSON.stringify` and `JSON.parse` take them. */
export type JsonVisitor = (this: unknown, key: string, value: unknown) => unknown

/** Counts bytes of a write, never more than it will take, and throws once they pass the limit. */
export type Spend = (bytes: number) => void

export const DEFAULT_MAX_DEPTH = 512
// MariaDB's JSON columns refuse 32 levels, and the column's own object is one.
const PORTABLE_DEPTH = 30

export const unlimited: Spend = () => {}

export function createBudget(maxBytes: number): Spend {
  let left = maxBytes
  return (bytes) => {
    left -= bytes
    if (left < 0) throw new SettingsTooLarge(maxBytes)
  }
}

/** An object whose content is its fields. A Map, a Set, a Buffer and their like keep theirs where JSON does not look. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]'
}

/** A copy of a value as JSON has it. What `JSON.stringify` would change or drop without a word is rejected. */
export function toJsonValue(
  root: unknown,
  spend: Spend,
  options: { maxDepth?: number; replacer?: JsonVisitor | undefined } = {}
): JsonValue {
  const { maxDepth = DEFAULT_MAX_DEPTH, replacer } = options
  const parents: unknown[] = []
  const keys: string[] = []

  function visit(this: unknown, key: string, given: unknown): unknown {
    const value = replacer === undefined ? given : replacer.call(this, key, given)
    while (parents.length > 0 && parents.at(-1) !== this) parents.pop()
    const isField = parents.length > 0 && !Array.isArray(this)
    if (value === undefined && isField) return value

    keys.length = parents.length
    keys.push(key)
    spend(1 + (isField ? key.length : 0) + (typeof value === 'string' ? value.length : 0))
    if (!fitsJson(value)) reject('must be a JSON value', { keys: keys.slice(1) })
    if (typeof value === 'object' && value !== null) {
      if (parents.includes(value)) reject('must not be cyclic', { keys: keys.slice(1) })
      if (parents.push(value) > maxDepth) {
        reject(`must not nest deeper than ${maxDepth} levels`, {
          keyword: 'maxDepth',
          params: { limit: maxDepth }
        })
      }
    }
    return value
  }
  return JSON.parse(guarded(() => JSON.stringify(root, visit)))
}

function fitsJson(value: unknown): boolean {
  return (
    value === null ||
    typeof value === 'string' ||
    typeof value === 'boolean' ||
    Number.isFinite(value) ||
    Array.isArray(value) ||
    isRecord(value)
  )
}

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

export function assertPortable(value: unknown): void {
  const reason = whyNotPortable(value)
  if (reason !== undefined) reject(reason)
}
