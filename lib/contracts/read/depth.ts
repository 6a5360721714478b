import { MAX_DEPTH } from '../schema/depth.js'
import { createIssue, Refusal } from '../schema/issues.js'

export function tooDeep(): Refusal {
  const message = `must not be cyclic or nest deeper than ${MAX_DEPTH} levels`
  return new Refusal([createIssue('', 'maxDepth', message, { limit: MAX_DEPTH })])
}

export function assertShallow(value: unknown, depth = 1): void {
  if (typeof value !== 'object' || value === null) return
  if (depth > MAX_DEPTH) throw tooDeep()
  if (Array.isArray(value)) {
    for (const item of value) assertShallow(item, depth + 1)
  } else if (!ArrayBuffer.isView(value) && isData(value)) {
    for (const key in value) assertShallow((value as Record<string, unknown>)[key], depth + 1)
  }
}

/** A model may hold parts of the value that was read, which a caller of `parse` still owns. */
export function copyData(value: unknown, depth = 1): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (depth > MAX_DEPTH) throw tooDeep()
  if (Array.isArray(value)) return value.map((item) => copyData(item, depth + 1))
  if (!isData(value)) return value
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, copyData(item, depth + 1)])
  )
}

/** Plain objects, and the prototype-free ones of query parsers; not streams or uploaded files. */
function isData(value: object): boolean {
  const prototype = Object.getPrototypeOf(value)
  return prototype === Object.prototype || prototype === null || !(value instanceof Object)
}
