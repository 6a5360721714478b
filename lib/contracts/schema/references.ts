import { isDeepStrictEqual } from 'node:util'
import { findContract, type Contract } from '../contract.js'
import {
  followPointer,
  isObject,
  subschemasOf,
  type JsonSchema,
  type SchemaObject
} from './json-schema.js'

/** Finds a schema that was shared under an `$id`, as `app.getSchema` does. */
export type SharedSchemas = (id: string) => unknown

/** Where a subschema stands, which decides what its `$ref`s mean. */
export interface Place {
  readonly root: SchemaObject
  readonly ids: ReadonlyMap<string, SchemaObject>
}

const places = new WeakMap<SchemaObject, Place>()

export function placeOf(root: SchemaObject): Place {
  let place = places.get(root)
  if (place === undefined) {
    const ids = new Map<string, SchemaObject>()
    const collect = (schema: SchemaObject): void => {
      if (typeof schema.$id === 'string' && !ids.has(schema.$id)) ids.set(schema.$id, schema)
      subschemasOf(schema).forEach(collect)
    }
    collect(root)
    places.set(root, (place = { root, ids }))
  }
  return place
}

/**
 * The place inside a schema. Two recursive schemas or modules may use one `$id` for different things,
 * so the `$id`s that a schema declares hide those outside it, unless they are copies of them.
 */
export function enter(schema: SchemaObject, place: Place): Place {
  const declared = [schema, ...Object.values(schema.$defs ?? {})].filter(
    (inner): inner is SchemaObject & { $id: string } =>
      isObject(inner) && typeof inner.$id === 'string'
  )
  const keywordsOf = (inner: SchemaObject | undefined): unknown => inner && Object.entries(inner)
  if (
    declared.every((inner) =>
      isDeepStrictEqual(keywordsOf(inner), keywordsOf(place.ids.get(inner.$id)))
    )
  ) {
    return place
  }
  return {
    root: place.root,
    ids: new Map([...place.ids, ...declared.map((inner) => [inner.$id, inner] as const)])
  }
}

export function resolveReference(
  reference: string,
  from: Place,
  shared: SharedSchemas
): { schema: JsonSchema; place: Place } | undefined {
  const [id = '', fragment = ''] = reference.split('#')
  let place = from
  if (id !== '') {
    const inline = from.ids.get(id)
    const base = from.root.$id
    const root =
      inline ??
      shared(id) ??
      (typeof base === 'string' && URL.canParse(id, base)
        ? shared(new URL(id, base).href)
        : undefined)
    if (!isObject(root)) return undefined
    place = inline === undefined ? placeOf(root) : { root, ids: from.ids }
  }
  const schema =
    fragment === '' || fragment.startsWith('/')
      ? followPointer(place.root, decodeURIComponent(fragment))
      : place.ids.get(`#${fragment}`)
  if (isObject(schema) || typeof schema === 'boolean') return { schema, place }
  const named = id === '' ? shared(reference) : undefined
  return isObject(named) ? { schema: named, place: placeOf(named) } : undefined
}

/** The first contract that a schema holds, directly or behind a `$ref` that can be resolved already. */
export function firstContractIn(
  root: unknown,
  shared: SharedSchemas,
  from?: Place
): Contract | undefined {
  const seen = new Set<unknown>()
  const search = (schema: unknown, place: () => Place): Contract | undefined => {
    if (!isObject(schema) || seen.has(schema)) return undefined
    seen.add(schema)
    let contract = findContract(schema)
    if (contract === undefined && typeof schema.$ref === 'string') {
      const target = resolveReference(schema.$ref, place(), shared)
      contract = target && search(target.schema, () => target.place)
    }
    for (const subschema of subschemasOf(schema)) contract ??= search(subschema, place)
    return contract
  }
  return search(root, () => from ?? placeOf(root as SchemaObject))
}
