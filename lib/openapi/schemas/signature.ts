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

/** The text of one definition, cut where it refers to others. */
interface Outline {
  /** The keys that it refers to. */
  readonly references: readonly string[]
  /** Pieces of text, and between them positions in `references`. */
  readonly pieces: ReadonlyArray<string | number>
}

// No schema has this text: as a JSON string, it stands for the reference of that number.
const REFERENCE_MARK = /"\\u0000reference (\d+)"/
const outlines = new WeakMap<Bundle, Map<string, Outline>>()

function signatureOf(bundle: Bundle, start: string): string {
  // Keys differ from bundle to bundle, so a reference is written as the number of its target.
  const numbers = new Map([[start, 0]])
  const texts: string[] = []

  // The loop also meets the keys that are added while it runs.
  for (const key of numbers.keys()) {
    const { references, pieces } = outlineOf(bundle, key)
    for (const target of references) {
      if (!numbers.has(target)) numbers.set(target, numbers.size)
    }
    const targets = references.map((target) => numbers.get(target))
    texts.push(pieces.map((piece) => (typeof piece === 'string' ? piece : targets[piece])).join(''))
  }
  return `[${texts.join()}]`
}

/** Made once, since schemas that refer to each other are all part of each other's signature. */
function outlineOf(bundle: Bundle, key: string): Outline {
  const byKey = outlines.get(bundle) ?? new Map<string, Outline>()
  outlines.set(bundle, byKey)
  const outline = byKey.get(key) ?? createOutline(bundle, key)
  byKey.set(key, outline)
  return outline
}

function createOutline(bundle: Bundle, key: string): Outline {
  const references: string[] = []
  function withMarks(schema: JsonSchema): JsonSchema {
    if (!isObject(schema)) return schema
    const copy = mapSubschemas(schema, withMarks)
    if (typeof copy.$ref !== 'string') return copy
    references.push(copy.$ref.slice(DEFINITIONS.length))
    return { ...copy, $ref: `\0reference ${references.length - 1}` }
  }

  const direction = bundle.contracts.get(key)?.contract.direction
  const parts = [
    preferredNameOf(bundle, key),
    direction,
    withMarks(bundle.definitions[key] ?? true)
  ]
  const list = JSON.stringify(parts, (_key, value) =>
    typeof value === 'bigint' ? String(value) : value
  )
  const split = list.slice(1, -1).split(REFERENCE_MARK)
  return {
    references,
    pieces: split.map((piece, index) => (index % 2 === 0 ? piece : Number(piece)))
  }
}
