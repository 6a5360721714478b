import type { Version } from '../../../versions/versions.js'
import { createSearch } from '../graph.js'
import type { SchemaObject } from '../json-schema.js'
import type { ResolvedObject } from '../resolved.js'
import type { Located, Place } from './place.js'
import type { SharedSchemas } from './shared-schemas.js'

/** Everything outside a schema that can change what it resolves to. */
export interface Viewpoint {
  readonly version: Version
  readonly shared: SharedSchemas
  /** An input from another schema library has one schema to read by, and one for documents. */
  readonly isForReading: boolean
}

/** What the schemas on the way to a subschema have decided for it. Equal ones are one object. */
export class Inherited {
  readonly fillsDefaults: boolean
  /** Where each `$dynamicRef` leads: to the outermost `$dynamicAnchor` of its name. */
  readonly dynamicAnchors: ReadonlyMap<string, Located<SchemaObject>>
  readonly #inner = new WeakMap<Place, Inherited>()

  constructor(fillsDefaults: boolean, dynamicAnchors: Inherited['dynamicAnchors'] = new Map()) {
    this.fillsDefaults = fillsDefaults
    this.dynamicAnchors = dynamicAnchors
  }

  enter({ resource }: Place): Inherited {
    const added = resource.dynamicAnchors().filter(([name]) => !this.dynamicAnchors.has(name))
    if (added.length === 0) return this
    const inner =
      this.#inner.get(resource) ??
      new Inherited(this.fillsDefaults, new Map([...this.dynamicAnchors, ...added]))
    this.#inner.set(resource, inner)
    return inner
  }
}

/** One result of resolving a schema. It serves every viewpoint from which it would be the same. */
export interface Variant {
  readonly resolved: ResolvedObject
  readonly place: Place
  readonly inherited: Inherited
  /** What was read from the viewpoint, such as a contract's definition, as tests of another one. */
  assumptions: Array<(viewpoint: Viewpoint) => boolean>
  /** The variants that `resolved` holds or refers to. */
  children: Variant[]
}

/** Keeps the variants of each schema, and finds the one that serves a viewpoint. */
export class Variants {
  readonly #bySource = new WeakMap<SchemaObject, Variant[]>()
  readonly #tests = new WeakMap<Viewpoint, (variant: Variant) => boolean>()
  /** The variants of the walk in progress. They serve its viewpoint, but are not complete yet. */
  readonly #unfinished = new Set<Variant>()

  find(
    { schema, place }: Located<SchemaObject>,
    inherited: Inherited,
    viewpoint: Viewpoint
  ): Variant | undefined {
    // Versions are compiled in order, so the last variant is the likeliest to serve the next.
    return this.#bySource
      .get(schema)
      ?.findLast(
        (variant) =>
          variant.place === place &&
          variant.inherited === inherited &&
          (this.#unfinished.has(variant) || this.#serves(variant, viewpoint))
      )
  }

  /** Adds a variant whose `resolved` is still empty. */
  add({ schema, place }: Located<SchemaObject>, inherited: Inherited): Variant {
    const variant = { resolved: {}, place, inherited, assumptions: [], children: [] }
    this.#bySource.set(schema, (this.#bySource.get(schema) ?? []).concat(variant))
    this.#unfinished.add(variant)
    return variant
  }

  finish(): void {
    for (const variant of this.#unfinished) {
      // An array that has grown keeps spare room, and a large API has many thousands of these.
      variant.assumptions = [...variant.assumptions]
      variant.children = [...variant.children]
    }
    this.#unfinished.clear()
  }

  #serves(variant: Variant, viewpoint: Viewpoint): boolean {
    const test = this.#tests.get(viewpoint) ?? createTest(viewpoint)
    this.#tests.set(viewpoint, test)
    return test(variant)
  }
}

function createTest(viewpoint: Viewpoint): (variant: Variant) => boolean {
  const findWrongAssumption = createSearch(
    (variant: Variant) => variant.children,
    (variant) => variant.assumptions.find((holds) => !holds(viewpoint))
  )
  return (variant) => findWrongAssumption(variant) === undefined
}
