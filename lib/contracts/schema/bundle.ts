import { isDeepStrictEqual } from 'node:util'
import { memoize } from './graph.js'
import { mapSubschemas, subschemasOf, type JsonSchema, type SchemaObject } from './json-schema.js'
import type { Link, ResolvedObject, ResolvedSchema, Use } from './resolved.js'

export const DEFINITIONS = '#/definitions/'

/**
 * A schema as one version sees it: plain JSON Schema in which every `$ref` is
 * `#/definitions/<key>`.
 */
export interface Bundle {
  /** What errors call the schema. */
  readonly owner: string
  readonly root: JsonSchema
  /** Each is copied when it is first read. */
  readonly definitions: Readonly<Record<string, JsonSchema>>
  /** The keys of `definitions` that stand for contracts. */
  readonly contracts: ReadonlyMap<string, Use>
  /**
   * For each key, an object that other bundles share if the definition, and all it reaches, is the
   * same.
   */
  readonly identities: ReadonlyMap<string, object>
}

const TYPEBOX_AUTO_ID = /^T\d+$/

export function toBundle(root: ResolvedSchema, owner: string): Bundle {
  const { targets, keyOf } = nameTargets(root, owner)
  const copy = (schema: ResolvedObject): SchemaObject => {
    const plain = mapSubschemas(schema, copy)
    if (schema.$ref !== undefined) plain.$ref = DEFINITIONS + keyOf.get(schema.$ref)
    return plain
  }
  const copyOnce = memoize(copy)

  const definitions: Record<string, JsonSchema> = Object.create(null)
  const contracts = new Map<string, Use>()
  const identities = new Map<string, object>()
  for (const [key, { schema, use }] of targets) {
    Object.defineProperty(definitions, key, { enumerable: true, get: () => copyOnce(schema) })
    identities.set(key, identityOf(schema, use))
    if (use !== undefined) contracts.set(key, use)
  }
  const plainRoot = typeof root === 'boolean' ? root : copy(root)
  return { owner, root: plainRoot, definitions, contracts, identities }
}

/** The bundle, or a schema inside it, as one self-contained schema. */
export function standalone(bundle: Bundle, schema: JsonSchema = bundle.root): JsonSchema {
  if (typeof schema === 'boolean' || Object.keys(bundle.definitions).length === 0) return schema
  return { ...schema, definitions: { ...bundle.definitions } }
}

/**
 * Gives a key to each schema that is referred to, depth first. Copies of one schema share a key.
 */
function nameTargets(
  root: ResolvedSchema,
  rootOwner: string
): { targets: Map<string, Link>; keyOf: Map<Link, string> } {
  const targets = new Map<string, Link>()
  const keyOf = new Map<Link, string>()
  const byOrigin = new Map<unknown, Link[]>()
  const pending: Array<{ link: Link; owner: string }> = []
  const pushLinks = (schema: ResolvedObject, owner: string): void => {
    for (const link of linksIn(schema).toReversed()) pending.push({ link, owner })
  }
  let hasContract = false

  if (typeof root !== 'boolean') pushLinks(root, rootOwner)
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const { link, owner } = next
    const related = byOrigin.get(link.origin) ?? []
    const twin = related.find((other) => isSameSchema(other.schema, link.schema))
    const twinKey = twin === undefined ? undefined : keyOf.get(twin)
    if (twinKey !== undefined) {
      keyOf.set(link, twinKey)
      // A copy is never written out, so the links inside it need no keys.
      continue
    }

    // TypeBox numbers recursive schemas in the order in which they were made, which is no stable
    // name.
    const isUnnamed =
      link.use === undefined && (link.name === '' || TYPEBOX_AUTO_ID.test(link.name))
    const prefix = hasContract ? owner : ''
    const key = freeKey(isUnnamed ? `${prefix}Node` : link.name, targets)
    targets.set(key, link)
    keyOf.set(link, key)
    byOrigin.set(link.origin, [...related, link])
    hasContract ||= link.use !== undefined
    pushLinks(link.schema, link.use === undefined ? owner : link.name)
  }
  return { targets, keyOf }
}

function freeKey(name: string, taken: ReadonlyMap<string, unknown>): string {
  const base = name.replace(/[^\w.-]+/g, '_')
  let key = base
  for (let suffix = 2; taken.has(key); suffix++) key = `${base}${suffix}`
  return key
}

/** The references in a schema and its subschemas, without following them. */
const linksIn = memoize((schema: ResolvedObject): Link[] => {
  const inner = subschemasOf(schema).flatMap(linksIn)
  return [...new Set(schema.$ref === undefined ? inner : [...inner, schema.$ref])]
})

/** Whether two schemas, and all that they reach, have the same keywords. */
function isSameSchema(first: ResolvedObject, second: ResolvedObject): boolean {
  if (first === second) return true
  const pairs = new Map([[first, second]])
  for (const [left, right] of pairs) {
    if (left === right) continue
    const leftLinks: Link[] = []
    const rightLinks: Link[] = []
    if (!isDeepStrictEqual(unlink(left, leftLinks), unlink(right, rightLinks))) return false
    for (const [index, { schema, use }] of leftLinks.entries()) {
      const other = rightLinks[index]
      if (other === undefined || other.use?.contract !== use?.contract) return false
      if ((pairs.get(schema) ?? other.schema) !== other.schema) return false
      pairs.set(schema, other.schema)
    }
  }
  return true
}

/** Copies a schema with `true` for each reference, and moves the references to `links`. */
function unlink(schema: ResolvedObject, links: Link[]): SchemaObject {
  const copy = mapSubschemas(schema, (inner) => unlink(inner, links))
  if (schema.$ref === undefined) return copy
  links.push(schema.$ref)
  return { ...copy, $ref: true }
}

const contractIdentitiesOf = memoize((_schema: ResolvedObject) =>
  memoize((_contract: object) => ({}))
)

/** Two contracts may have one schema, and are still two definitions. */
function identityOf(schema: ResolvedObject, use: Use | undefined): object {
  return use === undefined ? schema : contractIdentitiesOf(schema)(use.contract)
}
