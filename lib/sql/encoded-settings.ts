// Settings import this file, and must load without Kysely. So it imports nothing.

/** The keys of each definition whose `toColumn` has been called. */
const encodedKeys = new Set<ReadonlySet<string>>()
let hasEncodedEmpty = false

/** Notes that `toColumn` gave this text, for a definition that stores these keys. */
export function noteEncodedSettings(text: string, keys: ReadonlySet<string>): void {
  if (text === '{}') hasEncodedEmpty = true
  // Also after `{}`: `of(model)` may fill that text in before it is saved.
  encodedKeys.add(keys)
}

/**
 * Whether a string is what `toColumn` gives, and so is JSON already. A string cannot carry a mark,
 * so it is known by its form: compact JSON of an object with the keys of one definition.
 */
export function isEncodedSettings(text: string): boolean {
  if (text === '{}') return hasEncodedEmpty
  if (encodedKeys.size === 0 || !text.startsWith('{"')) return false
  let stored: object
  try {
    stored = JSON.parse(text)
  } catch {
    return false
  }
  const keys = Object.keys(stored)
  const isOfOneDefinition = [...encodedKeys].some((known) => keys.every((key) => known.has(key)))
  // The lengths are compared, because parsing moves integer keys to the front.
  return isOfOneDefinition && JSON.stringify(stored).length === text.length
}
