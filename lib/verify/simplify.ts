import { isObject } from '../contracts/schema/json-schema.js'

const MAX_ATTEMPTS = 5000

/**
 * Makes a failing value as plain as it can be. fast-check shrinks a value within the generator that
 * it came from, so an edge value such as a maximum would stay as it is.
 */
export function simplify(value: unknown, stillFails: (simpler: unknown) => boolean): unknown {
  let attempts = 0
  let smallest = value
  let hasShrunk = true
  while (hasShrunk) {
    hasShrunk = false
    for (const simpler of simplerThan(smallest)) {
      if (++attempts > MAX_ATTEMPTS) return smallest
      hasShrunk = stillFails(simpler)
      if (!hasShrunk) continue
      smallest = simpler
      break
    }
  }
  return smallest
}

/** The values that are one change simpler, the boldest change first. */
function* simplerThan(value: unknown): Generator<unknown> {
  if (value === true) yield false
  else if (typeof value === 'number') yield* simplerNumbers(value)
  else if (typeof value === 'string') yield* simplerStrings(value)
  else if (Array.isArray(value)) yield* simplerArrays(value)
  else if (isObject(value)) yield* simplerObjects(value)
}

function simplerNumbers(value: number): number[] {
  const powersOfTen = [0, 1, -1, 0.1, 0.01, 0.001, 0.0001, 10, 100, 1000]
  const rounded = [0, 1, 2, 3, 4, 5].map((digits) => Number(value.toFixed(digits)))
  const whole = Math.trunc(value)
  const fraction = Number((value - whole).toFixed(8))
  const closerToZero = [2, 8, 64, 1024, 65536].map((part) => whole - Math.trunc(whole / part))
  const candidates = [...powersOfTen, fraction, -value, ...closerToZero, ...rounded]
  return [...candidates, whole - Math.sign(whole)].filter((other) => isSimpler(other, value))
}

/** Fewer characters, then closer to zero. */
function isSimpler(number: number, other: number): boolean {
  const saved = String(other).length - String(number).length
  return saved > 0 || (saved === 0 && Math.abs(number) < Math.abs(other))
}

function* simplerStrings(value: string): Generator<string> {
  const characters = [...value]
  for (const shorter of shorterLists(characters)) yield shorter.join('')
  const plain = 'a'.repeat(characters.length)
  if (value !== plain) yield plain
}

function* simplerArrays(items: unknown[]): Generator<unknown[]> {
  yield* shorterLists(items)
  for (const [index, item] of items.entries()) {
    for (const simpler of simplerThan(item)) yield items.with(index, simpler)
  }
}

/** Leaves out everything, then each half, each quarter, and so on down to single items. */
function* shorterLists<Item>(items: Item[]): Generator<Item[]> {
  for (let count = items.length; count > 0; count = Math.floor(count / 2)) {
    const starts = Math.min(Math.ceil(items.length / count), 16)
    for (let index = 0; index < starts; index++) yield items.toSpliced(index * count, count)
  }
}

function* simplerObjects(object: Record<string, unknown>): Generator<object> {
  const entries = Object.entries(object)
  for (const index of entries.keys()) yield Object.fromEntries(entries.toSpliced(index, 1))
  for (const [name, field] of entries) {
    for (const simpler of simplerThan(field)) yield { ...object, [name]: simpler }
  }
}
