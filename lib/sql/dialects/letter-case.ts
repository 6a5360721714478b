const LAST_CASED_CODE_POINT = 0x1e943

// Turkish has a dotted and a dotless I. Each matches its other case, but the two small letters stay
// distinct.
const TURKISH = new Map([
  ['i', ['i', 'I', 'İ']],
  ['I', ['I', 'i', 'ı']],
  ['İ', ['İ', 'i']],
  ['ı', ['ı', 'I']]
])

let groups: Map<string, string[]> | undefined

/**
 * A character in all its cases: σ, ς and Σ. Spelling them out makes a search mean the same on every
 * database. lower() and LIKE do not: they depend on the locale, fold ASCII alone, or drop accents.
 */
export function casesOf(character: string): readonly string[] {
  groups ??= groupByCase()
  return TURKISH.get(character) ?? groups.get(fold(character)) ?? [character]
}

function groupByCase(): Map<string, string[]> {
  const found = new Map<string, string[]>()
  for (let code = 0; code <= LAST_CASED_CODE_POINT; code++) {
    const character = String.fromCodePoint(code)
    const folded = fold(character)
    if (folded === character) continue
    const group = found.get(folded) ?? [folded]
    found.set(folded, [...group, character])
  }
  return found
}

/** One character for all cases of a letter. A case that takes two, as SS for ß, is passed over. */
function fold(character: string): string {
  const upper = character.toUpperCase()
  const lower = (upper.length === character.length ? upper : character).toLowerCase()
  return lower.length === character.length ? lower : character
}

/** A pattern with a `[...]` class for each letter. `escape` makes any other character literal. */
export function caselessPattern(text: string, escape: (character: string) => string): string {
  return Array.from(text, (character) => {
    const cases = casesOf(character)
    return cases.length > 1 ? `[${cases.join('')}]` : escape(character)
  }).join('')
}

function escapeRegex(character: string): string {
  return '\\^$.|?*+()[]{}'.includes(character) ? `\\${character}` : character
}

export function caselessRegex(text: string, fromStart: boolean): string {
  return (fromStart ? '^' : '') + caselessPattern(text, escapeRegex)
}
