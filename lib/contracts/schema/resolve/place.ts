import { memoize } from '../graph.js'
import {
  fromPointer,
  isObject,
  subschemasOf,
  type JsonSchema,
  type SchemaObject
} from '../json-schema.js'
import { outlineOf } from './outline.js'
import type { SharedSchemas } from './shared-schemas.js'

/** A schema, and the place inside it. */
export interface Located<Schema = JsonSchema> {
  readonly schema: Schema
  readonly place: Place
}

/** The base URI of a document that has none. */
const NO_BASE = 'laniakea://schemas/'
const NO_NAMES: ReadonlyMap<string, Located<SchemaObject>> = new Map()

/**
 * Where a subschema stands, which decides what its references mean.
 *
 * A place begins at a document's root, and at each schema that declares an `$id`. A name is looked
 * up in the nearest place first, since two TypeBox modules may use one `$id` for different things.
 */
export class Place {
  readonly base: string
  /** The place of the schema that `#` stands for. */
  readonly resource: Place
  readonly #schema: SchemaObject
  readonly #parent: Place | undefined
  #inner: WeakMap<SchemaObject, Place> | undefined
  #names: Map<string, Located<SchemaObject>> | undefined
  #dynamicAnchors: Array<[string, Located<SchemaObject>]> | undefined

  constructor(schema: SchemaObject, parent?: Place) {
    const id = idOf(schema)
    const outerBase = parent?.base ?? NO_BASE
    this.base = id === undefined ? outerBase : toAbsolute(id, outerBase)
    this.resource = id === undefined && parent !== undefined ? parent.resource : this
    this.#schema = schema
    this.#parent = parent
  }

  /** The place inside a subschema. */
  enter(schema: SchemaObject): Place {
    if (schema === this.#schema || !declaresIds(schema)) return this
    this.#inner ??= new WeakMap()
    const inner = this.#inner.get(schema) ?? new Place(schema, this)
    this.#inner.set(schema, inner)
    return inner
  }

  /** What a reference leads to: in this document, or else among the shared schemas. */
  resolve(reference: string, shared: SharedSchemas): Located | undefined {
    const [id = '', fragment = ''] = reference.split('#')
    const target = id === '' ? this.resource : (this.#findId(id) ?? this.#findShared(id, shared))
    const found = target === undefined ? undefined : target.#follow(fragment)
    if (found !== undefined || id !== '') return found
    // Fastify lets a schema be shared under "#name".
    const named = shared(reference)
    return isObject(named) ? { schema: named, place: placeOf(named) } : undefined
  }

  /** Whether a reference leads into this document. */
  isLocal(reference: string): boolean {
    const [id = ''] = reference.split('#')
    return id === '' || this.#findId(id) !== undefined
  }

  /** The `$dynamicAnchor`s of the schema that `#` stands for. */
  dynamicAnchors(): ReadonlyArray<[string, Located<SchemaObject>]> {
    const { resource } = this
    if (resource.#allNames() === NO_NAMES) return []
    resource.#dynamicAnchors ??= [...new Set(resource.#allNames().values())]
      .filter(({ schema, place }) => '$dynamicAnchor' in schema && place.resource === resource)
      .map((located) => [String(located.schema.$dynamicAnchor), located])
    return resource.#dynamicAnchors
  }

  #findId(id: string): Place | undefined {
    if (this.#parent === undefined && this.#allNames().size === 0) return undefined
    return (this.#findName(toAbsolute(id, this.base)) ?? this.#findName(id))?.place
  }

  #findShared(id: string, shared: SharedSchemas): Place | undefined {
    const schema =
      shared(id) ?? shared(toAbsolute(id, this.base).replace(NO_BASE, '')) ?? shared(`${id}#`)
    return isObject(schema) ? placeOf(schema) : undefined
  }

  /** A fragment is a JSON Pointer or the name of an anchor. */
  #follow(fragment: string): Located | undefined {
    if (fragment !== '' && !fragment.startsWith('/')) {
      return this.#findName(`${this.base}#${fragment}`) ?? this.#findName(`#${fragment}`)
    }
    let schema: unknown = this.#schema
    let place = this.resource
    for (const key of fromPointer(decodeFragment(fragment))) {
      if (typeof schema !== 'object' || schema === null) return undefined
      schema = Object.hasOwn(schema, key) ? (schema as SchemaObject)[key] : undefined
      if (isObject(schema)) place = place.enter(schema)
    }
    return isObject(schema) || typeof schema === 'boolean' ? { schema, place } : undefined
  }

  #findName(name: string): Located<SchemaObject> | undefined {
    const found = this.#allNames().get(name)
    return found !== undefined || this.#parent === undefined ? found : this.#parent.#findName(name)
  }

  /** The ids and anchors at or below this place. Of two that are equal, the shallower wins. */
  #allNames(): ReadonlyMap<string, Located<SchemaObject>> {
    if (this.#names !== undefined) return this.#names
    if (!outlineOf(this.#schema).hasNames) return NO_NAMES
    const names = new Map<string, Located<SchemaObject>>()
    const pending = new Map<SchemaObject, Place>([[this.#schema, this]])
    for (const [schema, place] of pending) {
      const located = { schema, place }
      for (const name of namesOf(located)) {
        if (!names.has(name)) names.set(name, located)
      }
      for (const inner of [...definitionsOf(schema), ...subschemasOf(schema)]) {
        if (!pending.has(inner) && outlineOf(inner).hasNames) pending.set(inner, place.enter(inner))
      }
    }
    this.#names = names
    return names
  }
}

/** The place inside the root of a document. */
export const placeOf = memoize((root: SchemaObject) => new Place(root))

/** The place of every schema that means the same in any document. */
const ANYWHERE = new Place({})

/**
 * A place that gives the references in `schema` the meaning that they have in `place`, and that
 * does not depend on the document if it need not. So routes that share a subschema compile it once.
 */
export function simplestPlace(schema: SchemaObject, place: Place): Place {
  const { references, hasNames } = outlineOf(schema)
  if (references.size === 0) return ANYWHERE

  const local = [...references].filter((reference) => place.isLocal(reference))
  if (local.length === 0 && !hasNames && place.base === NO_BASE) return ANYWHERE
  if (idOf(schema) === undefined) return place

  const own = placeOf(schema)
  const isSelfContained = own.base === place.base && local.every((item) => own.isLocal(item))
  return isSelfContained ? own : place
}

/** An `$id` without its fragment. One that is only a fragment is an anchor. */
function idOf(schema: SchemaObject): string | undefined {
  const [id = ''] = typeof schema.$id === 'string' ? schema.$id.split('#') : []
  return id === '' ? undefined : id
}

function namesOf({ schema, place }: Located<SchemaObject>): string[] {
  const id = idOf(schema)
  const fragment = typeof schema.$id === 'string' ? schema.$id.split('#')[1] : undefined
  const anchors = [fragment, schema.$anchor, schema.$dynamicAnchor]
    .filter((anchor) => typeof anchor === 'string' && anchor !== '')
    .flatMap((anchor) => [`${place.base}#${anchor}`, `#${anchor}`])
  return id === undefined ? anchors : [place.base, id, ...anchors]
}

function definitionsOf(schema: SchemaObject): SchemaObject[] {
  return isObject(schema.$defs) ? Object.values(schema.$defs).filter(isObject) : []
}

function declaresIds(schema: SchemaObject): boolean {
  return [schema, ...definitionsOf(schema)].some((inner) => idOf(inner) !== undefined)
}

function toAbsolute(id: string, base: string): string {
  return URL.canParse(id, base) ? new URL(id, base).href : id
}

function decodeFragment(fragment: string): string {
  try {
    return decodeURIComponent(fragment)
  } catch {
    return fragment
  }
}
