/** What one key has on the two sides. It has something on at least one. */
export type Aligned<Value> = { key: string } & (
  | { before: Value; after: Value }
  | { before: Value; after: undefined }
  | { before: undefined; after: Value }
)

/** The keys of both maps, each with what it was and what it is. */
export function align<Value>(
  before: ReadonlyMap<string, Value>,
  after: ReadonlyMap<string, Value>
): Array<Aligned<Value>> {
  const keys = new Set([...before.keys(), ...after.keys()])
  return [...keys].map(
    (key) => ({ key, before: before.get(key), after: after.get(key) }) as Aligned<Value>
  )
}

export function alignRecords<Value>(
  before: Readonly<Record<string, Value>> = {},
  after: Readonly<Record<string, Value>> = {}
): Array<Aligned<Value>> {
  return align(new Map(Object.entries(before)), new Map(Object.entries(after)))
}

/** For header names and media types, whose case means nothing. */
export function byLowerCaseKey<Value>(record: Record<string, Value> = {}): Map<string, Value> {
  return new Map(Object.entries(record).map(([key, value]) => [key.toLowerCase(), value]))
}
