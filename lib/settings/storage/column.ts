import { isRecord } from '../values/json-value.js'
import { joinMembers, splitMembers } from './json-members.js'

/** New values by key. `undefined` removes a key. */
export type Changes = ReadonlyMap<string, unknown>

/** The content of a settings column: one flat object. */
export interface Column {
  readonly stored: Readonly<Record<string, unknown>>
  /** The content in the form in which it was given: JSON text, or an object. */
  readonly content: string | Record<string, unknown>
  readonly bytes: number
  /** A copy in which every other key is exactly as it was. */
  with(changes: Changes): Column
}

/** Gives nothing where the content is neither a JSON object nor empty. */
export function openColumn(content: unknown): Column | undefined {
  if (typeof content === 'string') return openText(content)
  if (isEmpty(content)) return objectColumn({})
  return isRecord(content) ? objectColumn(content) : undefined
}

function openText(text: string): Column | undefined {
  let parsed: unknown
  try {
    parsed = JSON.parse(text)
  } catch {
    return undefined
  }
  if (isEmpty(parsed)) return textColumn('{}', {})
  return isRecord(parsed) ? textColumn(text, parsed) : undefined
}

/** PHP writes `[]` where there are no settings. */
function isEmpty(value: unknown): boolean {
  return value === null || value === undefined || (Array.isArray(value) && value.length === 0)
}

function objectColumn(stored: Record<string, unknown>): Column {
  return {
    stored,
    content: stored,
    get bytes() {
      return Buffer.byteLength(JSON.stringify(stored, bigintAsText))
    },
    with(changes) {
      const members = applyChanges(Object.entries(stored), changes, (value) => value)
      return objectColumn(Object.fromEntries(members))
    }
  }
}

function bigintAsText(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value
}

/**
 * Other keys keep their text, since parsing would round a number beyond 2^53 and turn 1.0 into 1.
 */
function textColumn(text: string, stored: Record<string, unknown>): Column {
  return {
    stored,
    content: text,
    get bytes() {
      return Buffer.byteLength(joinMembers(splitMembers(text)))
    },
    with(changes) {
      const members = applyChanges(splitMembers(text), changes, (value) => JSON.stringify(value))
      const changed = joinMembers(members)
      return textColumn(changed, JSON.parse(changed))
    }
  }
}

function applyChanges<Value>(
  entries: Iterable<[string, Value]>,
  changes: Changes,
  encode: (value: unknown) => Value
): Map<string, Value> {
  const members = new Map(entries)
  for (const [key, value] of changes) {
    if (value === undefined) members.delete(key)
    else members.set(key, encode(value))
  }
  return members
}
