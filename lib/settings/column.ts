import { isRecord } from './json-value.js'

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

/** Gives nothing where the content is not a JSON object. Null, and the `[]` that PHP writes for no settings, are empty. */
export function openColumn(content: unknown): Column | undefined {
  let parsed = content
  if (typeof content === 'string') {
    try {
      parsed = JSON.parse(content)
    } catch {
      return undefined
    }
  }
  if (isRecord(parsed)) {
    return typeof content === 'string' ? textColumn(content, parsed) : objectColumn(parsed)
  }
  if (parsed === null || parsed === undefined || (Array.isArray(parsed) && parsed.length === 0)) {
    return openColumn(typeof content === 'string' ? '{}' : {})
  }
  return undefined
}

function objectColumn(stored: Record<string, unknown>): Column {
  return {
    stored,
    content: stored,
    get bytes() {
      return Buffer.byteLength(
        JSON.stringify(stored, (_key, value) => (typeof value === 'bigint' ? String(value) : value))
      )
    },
    with: (changes) =>
      objectColumn(
        Object.fromEntries(applyChanges(Object.entries(stored), changes, (value) => value))
      )
  }
}

// Other keys keep their text, since parsing would round a number beyond 2^53 and turn 1.0 into 1.
function textColumn(text: string, stored: Record<string, unknown>): Column {
  return {
    stored,
    content: text,
    get bytes() {
      return Buffer.byteLength(joinMembers(splitMembers(text)))
    },
    with(changes) {
      const changed = joinMembers(
        applyChanges(splitMembers(text), changes, (value) => JSON.stringify(value))
      )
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

/** The keys of a valid JSON object, each with the text of its value. */
function splitMembers(text: string): Map<string, string> {
  const members = new Map<string, string>()
  let key: string | undefined
  let start = 0
  let depth = 0
  for (let index = 0; index < text.length; index++) {
    const character = text[index]
    if (character === '"') {
      for (index++; text[index] !== '"'; index++) if (text[index] === '\\') index++
    } else if (character === '{' || character === '[') {
      if (++depth === 1) start = index + 1
    } else if (character === ':' && depth === 1) {
      key = JSON.parse(text.slice(start, index))
      start = index + 1
    } else if (
      (character === ',' && depth === 1) ||
      ((character === '}' || character === ']') && --depth === 0)
    ) {
      if (key !== undefined) members.set(key, text.slice(start, index).trim())
      start = index + 1
    }
  }
  return members
}

function joinMembers(members: Map<string, string>): string {
  return `{${Array.from(members, ([key, value]) => `${JSON.stringify(key)}:${value}`).join(',')}}`
}
