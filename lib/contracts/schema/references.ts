import { findContract } from '../contract.js'
import { fieldVersionsOf } from '../field.js'
import { createSearch, memoize } from './graph.js'
import { isLeaf, isObject, subschemasOf, type SchemaObject } from './json-schema.js'
import { referencesOf } from './resolve/outline.js'
import { placeOf, type Located } from './resolve/place.js'
import { createGrouping, type SchemaGroup, type SharedSchemas } from './resolve/shared-schemas.js'

/** A contract or an `api.field`: something that makes a schema depend on the version. */
export interface Versioned {
  readonly name: string
}

type Target = Located<SchemaObject>

/** What a schema holds without following its references, and where those lead. */
interface Contents {
  readonly versioned?: Versioned
  readonly targets: Target[]
}

const FIELD: Versioned = { name: 'api.field()' }

const groupOf = createGrouping()

/** A contract or `api.field` in a schema, or behind a `$ref` that can be resolved already. */
export function firstContractIn(root: unknown, shared: SharedSchemas): Versioned | undefined {
  if (!isObject(root)) return undefined
  const group = groupOf(shared)
  const { versioned, targets } = contentsOf({ schema: root, place: placeOf(root) }, group.find)
  return versioned ?? targets.map(searchIn(group)).find((found) => found !== undefined)
}

/** Many routes reach the same shared schemas, which are searched once for all of them. */
const searchIn = memoize((group: SchemaGroup) => {
  const known = new WeakMap<SchemaObject, Contents>()
  const contentsAt = (target: Target): Contents => {
    const contents = known.get(target.schema) ?? contentsOf(target, group.find)
    known.set(target.schema, contents)
    return contents
  }
  const search = createSearch(
    (contents: Contents) => contents.targets.map(contentsAt),
    (contents) => contents.versioned
  )
  return (target: Target) => search(contentsAt(target))
})

function contentsOf(start: Target, shared: SharedSchemas): Contents {
  const targets: Target[] = []
  const pending = new Map([[start.schema, start.place]])
  for (const [schema, place] of pending) {
    const versioned = versionedAt(schema)
    if (versioned !== undefined) return { versioned, targets }

    for (const reference of referencesOf(schema)) {
      const target = place.resolve(reference, shared)
      if (isObject(target?.schema)) targets.push({ schema: target.schema, place: target.place })
    }
    for (const inner of subschemasOf(schema)) {
      const isWorthVisiting = !isLeaf(inner) || versionedAt(inner) !== undefined
      if (isWorthVisiting && !pending.has(inner)) pending.set(inner, place.enter(inner))
    }
  }
  return { targets }
}

function versionedAt(schema: SchemaObject): Versioned | undefined {
  return findContract(schema) ?? (fieldVersionsOf(schema) === undefined ? undefined : FIELD)
}
