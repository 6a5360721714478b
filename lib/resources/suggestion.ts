const LONGEST_COMPARED = 64

/** "Did you mean …? The sorters are …", for a name that is not among `allowed`. */
export function suggest(name: string, what: string, allowed: readonly string[]): string {
  if (allowed.length === 0) return `There are no ${what} here`
  const typed = name.slice(0, LONGEST_COMPARED).toLowerCase()
  const [nearest] = allowed
    .map((candidate) => ({ candidate, edits: editsBetween(typed, candidate.toLowerCase()) }))
    .sort((a, b) => a.edits - b.edits)
  const isNear = nearest!.edits <= Math.max(2, typed.length / 3) && nearest!.edits < typed.length
  const guess = isNear
    ? nearest!.candidate
    : allowed.find((candidate) => typed.length > 2 && candidate.toLowerCase().startsWith(typed))
  return `${guess === undefined ? '' : `Did you mean "${guess}"? `}The ${what} are ${allowed.join(', ')}`
}

function editsBetween(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, index) => index)
  for (let row = 1; row <= from.length; row++) {
    const current = [row]
    for (let column = 1; column <= to.length; column++) {
      current.push(
        Math.min(
          above[column]! + 1,
          current[column - 1]! + 1,
          above[column - 1]! + Number(from[row - 1] !== to[column - 1])
        )
      )
    }
    above = current
  }
  return above[to.length]!
}
