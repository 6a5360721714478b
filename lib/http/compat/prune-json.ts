// The app's serializer may write a bigint in full, and `JSON.parse` would round it. So each large
// number is swapped for a stand-in that is exact, and is put back afterwards.

const FIRST_STAND_IN = 1e15
const MANY_DIGITS = /\d{16}/
/** Strings are matched too, so that the digits in them are passed over. */
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g

/** Runs `prune` on the value of a JSON text. The numbers that it keeps lose no digit. */
export function pruneJson(text: string, prune: (value: unknown) => unknown): string {
  if (!MANY_DIGITS.test(text)) return JSON.stringify(prune(JSON.parse(text)))

  const originals = new Map<string, string>()
  const withStandIns = replaceLargeNumbers(text, (original) => {
    const standIn = String(FIRST_STAND_IN + originals.size)
    originals.set(standIn, original)
    return standIn
  })
  const pruned = JSON.stringify(prune(JSON.parse(withStandIns)))
  return replaceLargeNumbers(pruned, (standIn) => originals.get(standIn) ?? standIn)
}

function replaceLargeNumbers(text: string, replace: (number: string) => string): string {
  return text.replace(STRING_OR_NUMBER, (token) => {
    const isLarge = !token.startsWith('"') && Math.abs(Number(token)) >= FIRST_STAND_IN
    return isLarge ? replace(token) : token
  })
}
