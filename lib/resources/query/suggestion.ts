const LONGEST_COMPARED = 64

/** "Did you mean …? The sorters are …", for a name that is not among `allowed`. */
export function suggest(name: string, what: string, allowed: readonly string[]): string {
  if (allowed.length === 0) return `There are no ${what} here`
  const guess = guessName(name.slice(0, LONGEST_COMPARED).toLowerCase(), allowed)
  const question = guess === undefined ? '' : `Did you mean "${guess}"? `
  return `${question}The ${what} are ${allowed.join(', ')}`
}

/** The name that is a few typing mistakes away, or else one that starts with what was typed. */
function guessName(typed: string, allowed: readonly string[]): string | undefined {
  const distances = allowed.map((name) => editDistance(typed, name.toLowerCase()))
  const shortest = Math.min(...distances)
  if (shortest <= Math.max(2, typed.length / 3) && shortest < typed.length) {
    return allowed[distances.indexOf(shortest)]
  }
  if (typed.length <= 2) return undefined
  return allowed.find((name) => name.toLowerCase().startsWith(typed))
}

/** The Levenshtein distance, computed one row of its table at a time. */
function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length }, (_, index) => index + 1)
  for (let fromIndex = 0; fromIndex < from.length; fromIndex++) {
    let diagonal = fromIndex
    let left = fromIndex + 1
    row = row.map((above, toIndex) => {
      const replacement = from[fromIndex] === to[toIndex] ? 0 : 1
      left = Math.min(above + 1, left + 1, diagonal + replacement)
      diagonal = above
      return left
    })
  }
  return row.at(-1) ?? from.length
}
