import type { Issue } from '../issues.js'
import { toPointer } from '../json-schema.js'

/**
 * Why a value does not fit a schema. A failure does not know where its value stands, so it can be
 * remembered and shared. Paths are worked out only for the issues that are reported.
 */
export type Failure = BrokenKeyword | NestedFailure | FailurePair

interface Measured {
  /** How many keywords are broken. */
  readonly count: number
  /** How many levels below the value the first of them is. */
  readonly depth: number
}

interface BrokenKeyword extends Measured {
  readonly kind: 'keyword'
  readonly keyword: string
  readonly message: string
  readonly params: Issue['params']
}

interface NestedFailure extends Measured {
  readonly kind: 'nested'
  readonly cause: Failure
  /** The way to the subschema, such as `/properties/name`. It starts with `#` behind a `$ref`. */
  readonly schemaPath: string
  /** Nothing where the subschema applies to the same value. */
  readonly key: string | number | undefined
}

interface FailurePair extends Measured {
  readonly kind: 'pair'
  readonly first: Failure
  readonly second: Failure
}

export const MAX_ISSUES = 100
/** No issue is added once the paths and messages have this many characters. */
const MAX_REPORT_LENGTH = 16_000
const MAX_PATH_LENGTH = 12_000
const MAX_KEY_LENGTH = 200

export function broken(keyword: string, message: string, params: Issue['params'] = {}): Failure {
  return { kind: 'keyword', count: 1, depth: 0, keyword, message, params }
}

export function nested(cause: Failure, schemaPath: string, key?: string | number): Failure {
  const depth = key === undefined ? cause.depth : cause.depth + 1
  return { kind: 'nested', count: cause.count, depth, cause, schemaPath, key }
}

export function join(first: Failure | undefined, second: Failure): Failure {
  if (first === undefined) return second
  return { kind: 'pair', count: first.count + second.count, depth: first.depth, first, second }
}

/** A key comes from the client, and may be as long as the body. */
export function shortKey(key: string | number): string {
  return shorten(String(key), MAX_KEY_LENGTH)
}

function shorten(text: string, length: number): string {
  if (text.length <= length) return text
  return `${text.slice(0, length / 2)}…${text.slice(-length / 2)}`.toWellFormed()
}

/** A place in the value, and what has been reported there. */
interface Position {
  readonly path: string
  readonly children: Map<string | number, Position>
  readonly reported: Set<Failure | string>
}

/** Lists the first issues of a failure. What several branches of a union found is listed once. */
export function toIssues(root: Failure): Issue[] {
  const issues: Issue[] = []
  let length = 0
  const pending = [{ failure: root, position: createPosition(''), schemaPath: '#' }]
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const { failure, position, schemaPath } = next
    const identity = failure.kind === 'keyword' ? failure.message : failure
    if (position.reported.has(identity)) continue
    position.reported.add(identity)

    if (failure.kind === 'pair') {
      pending.push({ ...next, failure: failure.second }, { ...next, failure: failure.first })
    } else if (failure.kind === 'nested') {
      const isAbsolute = failure.schemaPath.startsWith('#')
      pending.push({
        failure: failure.cause,
        position: failure.key === undefined ? position : childOf(position, failure.key),
        schemaPath: isAbsolute ? failure.schemaPath : schemaPath + failure.schemaPath
      })
    } else {
      const { keyword, params, message } = failure
      const instancePath = shorten(position.path, MAX_PATH_LENGTH)
      const fullSchemaPath = shorten(`${schemaPath}/${keyword}`, MAX_PATH_LENGTH)
      issues.push({
        instancePath,
        schemaPath: fullSchemaPath,
        keyword,
        params: { ...params },
        message
      })
      length += instancePath.length + message.length
      if (issues.length === MAX_ISSUES || length > MAX_REPORT_LENGTH) break
    }
  }
  return issues
}

function createPosition(path: string): Position {
  return { path, children: new Map(), reported: new Set() }
}

function childOf(parent: Position, key: string | number): Position {
  const child = parent.children.get(key) ?? createPosition(parent.path + toPointer([shortKey(key)]))
  parent.children.set(key, child)
  return child
}
