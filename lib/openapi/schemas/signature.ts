import { createHash } from 'node:crypto'
import { DEFINITIONS, type Bundle } from '../../contracts/schema/bundle.js'
import { isObject, mapSubschemas, type JsonSchema } from '../../contracts/schema/json-schema.js'

/** The name that a definition would like as a component. */
export function preferredNameOf(bundle: Bundle, key: string): string {
  return bundle.contracts.get(key)?.contract.name.replace(/[^\w.-]+/g, '_') ?? key
}

/** An object that stands for the definition in every bundle that has it. Each key has one. */
export function identityOf(bundle: Bundle, key: string): object {
  return bundle.identities.get(key) as object
}

const hashes = new WeakMap<object, string>()

/** Equal for two definitions if they, and all that they reach, have the same names and keywords. */
export function hashOf(bundle: Bundle, key: string): string {
  const identity = identityOf(bundle, key)
  let hash = hashes.get(identity)
  if (hash === undefined) {
    hash = createHash('sha256').update(signatureOf(bundle, key)).digest('hex')
    hashes.set(identity, hash)
  }
  return hash
}

function signatureOf(bundle: Bundle, start: string): string {
  // Keys differ from bundle to bundle, so a reference is written as the number of its target.
  const numbers = new Map([[start, 0]])

  function withNumberedReferences(schema: JsonSchema): JsonSchema {
    if (!isObject(schema)) return schema
    const copy = mapSubschemas(schema, withNumberedReferences)
    if (typeof copy.$ref !== 'string') return copy
    const key = copy.$ref.slice(DEFINITIONS.length)
    if (!numbers.has(key)) numbers.set(key, numbers.size)
    return { ...copy, $ref: numbers.get(key) }
  }

  // The loop also meets the keys that are added while it runs.
  const parts: unknown[] = []
  for (const key of numbers.keys()) {
    const direction = bundle.contracts.get(key)?.contract.direction
    const schema = withNumberedReferences(bundle.definitions[key] ?? true)
    parts.push(preferredNameOf(bundle, key), direction, schema)
  }
  return JSON.stringify(parts, (_key, value) => (typeof value === 'bigint' ? String(value) : value))
}
