import type { ByteBudget } from './budget.js'
import { reject, rejectOnThrow } from './rejection.js'

/** Anything that JSON can hold. */
export type JsonValue =
  string | number | boolean | null | JsonValue[] | { [key: string]: JsonValue }

/** A replacer or reviver, as `JSON.stringify` and `JSON.parse` take them. */
export type JsonVisitor = (this: unknown, key: string, value: unknown) => unknown

export const DEFAULT_MAX_DEPTH = 512

/**
 * True for plain objects and class instances, and false for a Map, a Set, a Buffer and the like.
 */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]'
}

/** Copies a value through JSON, and rejects what `JSON.stringify` would silently change or drop. */
export function toJsonValue(
  root: unknown,
  budget: ByteBudget,
  options: { maxDepth?: number; replacer?: JsonVisitor | undefined } = {}
): JsonValue {
  const { maxDepth = DEFAULT_MAX_DEPTH, replacer } = options
  const ancestors: unknown[] = []
  // The keys that lead to the current value. The first is the empty key of the root.
  const keys: string[] = []

  function enter(container: object): void {
    if (ancestors.includes(container)) reject('must not be cyclic', { keys: keys.slice(1) })
    ancestors.push(container)
    if (ancestors.length > maxDepth) {
      reject(`must not nest deeper than ${maxDepth} levels`, {
        keyword: 'maxDepth',
        params: { limit: maxDepth }
      })
    }
  }

  // A replacer is not told when a container ends, but its `this` is the current one.
  function returnTo(container: unknown): void {
    while (ancestors.length > 0 && ancestors.at(-1) !== container) ancestors.pop()
    keys.length = ancestors.length
  }

  function check(this: unknown, key: string, given: unknown): unknown {
    const value = replacer === undefined ? given : replacer.call(this, key, given)
    returnTo(this)
    const isField = ancestors.length > 0 && !Array.isArray(this)
    if (value === undefined && isField) return value

    keys.push(key)
    const keyBytes = isField ? key.length : 0
    const textBytes = typeof value === 'string' ? value.length : 0
    budget.spend(1 + keyBytes + textBytes)
    if (!fitsJson(value)) reject('must be a JSON value', { keys: keys.slice(1) })
    if (typeof value === 'object' && value !== null) enter(value)
    return value
  }

  return JSON.parse(rejectOnThrow(() => JSON.stringify(root, check)))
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
