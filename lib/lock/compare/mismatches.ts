import { inspect, isDeepStrictEqual } from 'node:util'
import { segmentOf } from '../schemas/members.js'

/** One place where two values differ, with both as text. */
export interface Mismatch {
  /** Absent for the value as a whole. */
  readonly field: string | undefined
  readonly expected: string
  readonly actual: string
}

const MAX_MISMATCHES = 20
const MAX_PRINTED = 200
// Models may be cyclic. Below this depth, Node's own comparison takes over.
const MAX_DEPTH = 32

/** Compares by content: a field that is `undefined` counts as absent, and classes do not count. */
export function findMismatches(
  expectedValue: unknown,
  actualValue: unknown,
  { allowsAddedFields }: { allowsAddedFields: boolean }
): Mismatch[] {
  const mismatches: Mismatch[] = []

  function visit(expected: unknown, actual: unknown, path: string, depth: number): void {
    if (expected === actual || isDeepStrictEqual(expected, actual)) return
    if (mismatches.length === MAX_MISMATCHES) return

    if (depth < MAX_DEPTH && isRecord(expected) && isRecord(actual)) {
      for (const name of Object.keys(allowsAddedFields ? expected : { ...expected, ...actual })) {
        visit(expected[name], actual[name], path + segmentOf(name), depth + 1)
      }
    } else if (depth < MAX_DEPTH && Array.isArray(expected) && hasLength(actual, expected.length)) {
      expected.forEach((item, index) => visit(item, actual[index], `${path}[${index}]`, depth + 1))
    } else {
      const field = path.replace(/^\./, '') || undefined
      mismatches.push({ field, expected: printValue(expected), actual: printValue(actual) })
    }
  }

  visit(expectedValue, actualValue, '', 0)
  return mismatches
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]'
}

function hasLength(value: unknown, length: number): value is unknown[] {
  return Array.isArray(value) && value.length === length
}

function printValue(value: unknown): string {
  if (value === undefined) return 'absent'
  const text = printExactly(value)
  return text.length > MAX_PRINTED ? `${text.slice(0, MAX_PRINTED)}…` : text
}

/** JSON where that loses nothing. A `Date` or a `NaN` is shown as Node shows it. */
export function printExactly(value: unknown): string {
  try {
    const json = JSON.stringify(value)
    if (isDeepStrictEqual(JSON.parse(json), value)) return json
  } catch {
    // The value is cyclic, holds a bigint, or is undefined.
  }
  return inspect(value, { depth: 8, breakLength: Infinity, compact: true })
}
