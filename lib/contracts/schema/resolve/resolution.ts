import { ForeignToken } from '../../../errors/core.js'
import { UnsupportedSchema } from '../../../errors/schemas.js'
import type { Versions } from '../../../versions/versions.js'
import { findContract, type Contract, type Definition, type Direction } from '../../contract.js'
import { refinementsOf } from '../../libraries/typebox.js'
import { memoize } from '../graph.js'
import { isLeaf, isObject, mapSubschemas, type SchemaObject } from '../json-schema.js'
import { ABSENT_FIELDS, PRESENT_FIELDS, REFINEMENTS } from '../resolved.js'
import type { ResolvedObject, ResolvedSchema, Use } from '../resolved.js'
import type { ResolveChecks } from './checks.js'
import { assertNotRanged, assertOptional, rangedFieldsOf, withoutFields } from './fields.js'
import { referencesOf } from './outline.js'
import { placeOf, simplestPlace, type Located, type Place } from './place.js'
import { describingKeywords, spellOutNullable } from './rewrite.js'
import { Inherited, type Variant, type Variants, type Viewpoint } from './variants.js'

export interface ResolverState {
  readonly versions: Versions
  readonly direction: Direction
  readonly variants: Variants
  readonly checks: ResolveChecks
}

/** The surroundings of the schema that is being copied. */
interface Context {
  readonly place: Place
  readonly inherited: Inherited
  /** What errors call the schema: the nearest contract, or the route's part. */
  readonly owner: string
  /** The variant that is being filled. It notes what the copy depends on. */
  readonly variant: Pick<Variant, 'assumptions' | 'children'>
}

const WITH_DEFAULTS = new Inherited(true)
const WITHOUT_DEFAULTS = new Inherited(false)

/**
 * Resolves one root schema from one viewpoint.
 *
 * A subschema that has no variant yet gets an empty one at once, and is filled in its turn.
 * So references may form circles, and no chain of them is followed by recursion.
 */
export class Resolution {
  readonly #state: ResolverState
  readonly #viewpoint: Viewpoint
  readonly #unfilled: Array<{ source: SchemaObject; variant: Variant; owner: string }> = []
  readonly #laterChecks: Array<() => void> = []

  constructor(state: ResolverState, viewpoint: Viewpoint) {
    this.#state = state
    this.#viewpoint = viewpoint
  }

  run(root: SchemaObject, owner: string): ResolvedObject {
    assertNotRanged(root, owner)
    // Nothing holds the root, so what is noted for its holder is thrown away.
    const holder = { assumptions: [], children: [] }
    const context = { place: placeOf(root), inherited: WITH_DEFAULTS, owner, variant: holder }
    const resolved = this.#named(root, context) ?? this.#request(root, context)

    // Filling one variant adds those of its subschemas to this same list.
    for (const { source, variant, owner } of this.#unfilled) {
      const { place, inherited } = variant
      Object.assign(variant.resolved, this.#copy(source, { place, inherited, owner, variant }))
    }
    this.#state.variants.finish()

    for (const { variant, owner } of this.#unfilled) {
      this.#state.checks.checkResolved(variant.resolved, owner)
    }
    for (const check of this.#laterChecks) check()
    return resolved
  }

  #visit(source: SchemaObject, outer: Context): ResolvedObject {
    if (isLeaf(source) && source.$id === undefined) return this.#copy(source, outer)
    const context = { ...outer, place: outer.place.enter(source) }
    return this.#named(source, context) ?? this.#request(source, context)
  }

  /**
   * A schema with an `$id` is referred to, so that documents can name it. A default must stay in
   * its field.
   */
  #named(source: SchemaObject, context: Context): ResolvedObject | undefined {
    const { $id } = source
    if (typeof $id !== 'string' || 'default' in source) return undefined
    if (findContract(source) !== undefined) return undefined
    const schema = this.#request(source, context)
    const reference = namedReferenceTo(schema)
    reference.$ref ??= { schema, name: $id, origin: $id }
    return reference
  }

  /** Gives the resolved form of a schema, which may still be empty. */
  #request(source: SchemaObject, context: Context): ResolvedObject {
    const { variants } = this.#state
    const located = { schema: source, place: simplestPlace(source, context.place) }
    const inherited = context.inherited.enter(context.place)
    let variant = variants.find(located, inherited, this.#viewpoint)
    if (variant === undefined) {
      variant = variants.add(located, inherited)
      this.#unfilled.push({ source, variant, owner: context.owner })
    }
    context.variant.children.push(variant)
    return variant.resolved
  }

  #copy(source: SchemaObject, context: Context): ResolvedObject {
    this.#state.checks.checkSource(source, context.owner)
    let copy = this.#copyKeywords(source, context)
    const refinements = this.#state.direction === 'input' ? refinementsOf(source) : []
    if (refinements.length > 0) copy[REFINEMENTS] = refinements

    const contract = findContract(source)
    if (contract !== undefined) return this.#withContract(copy, contract, context)
    for (const reference of referencesOf(source)) {
      const target = this.#find(reference, context, reference === source.$dynamicRef)
      copy = this.#withReference(copy, reference, target, context)
    }
    return spellOutNullable(copy)
  }

  /** Copies all but the references, and leaves out the fields that the version does not have. */
  #copyKeywords(source: SchemaObject, context: Context): ResolvedObject {
    const { owner, inherited, variant } = context
    const keywords = describingKeywords(source, inherited.fillsDefaults)
    if (isLeaf(keywords)) return keywords

    const ranged = rangedFieldsOf(source, this.#state.versions, owner)
    const absent = ranged.filter(({ versions }) => !versions.includes(this.#viewpoint.version.name))
    const copy: ResolvedObject = mapSubschemas(
      withoutFields(keywords, absent),
      (inner, keyword) => {
        if (keyword !== 'properties') assertNotRanged(inner, owner)
        return this.#visit(inner, context)
      }
    )

    for (const field of ranged) {
      const isPresent = !absent.includes(field)
      variant.assumptions.push(({ version }) => field.versions.includes(version.name) === isPresent)
      if (isPresent && this.#state.direction === 'input') {
        this.#laterChecks.push(() => assertOptional(field, copy, owner))
      }
    }
    const present = ranged.filter((field) => !absent.includes(field))
    if (present.length > 0) copy[PRESENT_FIELDS] = present.map(({ name }) => name)
    if (absent.length > 0) {
      copy[ABSENT_FIELDS] = new Map(
        absent.map(({ name, schema }) => [name, this.#absentField(schema, context)])
      )
    }
    return copy
  }

  /**
   * An absent field is resolved only for its default: it may hold contracts that the version lacks.
   */
  #absentField(source: SchemaObject, context: Context): ResolvedSchema {
    if (this.#state.direction === 'output' || !context.inherited.fillsDefaults) return true
    const contract = findContract(source)
    const mayInheritDefault =
      contract === undefined
        ? '$ref' in source || 'allOf' in source
        : this.#definitionOf(contract, context) !== undefined
    return 'default' in source || mayInheritDefault ? this.#visit(source, context) : true
  }

  #find(reference: string, context: Context, isDynamic: boolean): Located {
    const target = context.place.resolve(reference, (id) => {
      const schema = this.#viewpoint.shared(id)
      context.variant.assumptions.push(sharesSchema(id, schema))
      return schema
    })
    if (target === undefined) {
      throw new UnsupportedSchema(
        context.owner,
        `cannot resolve the reference "${reference}". Share its schema with app.addSchema(), or with the schemas option of defineApi`
      )
    }
    const [, anchor = ''] = reference.split('#')
    const isOverridable =
      isDynamic && isObject(target.schema) && target.schema.$dynamicAnchor === anchor
    return isOverridable ? (context.inherited.dynamicAnchors.get(anchor) ?? target) : target
  }

  #withReference(
    copy: ResolvedObject,
    reference: string,
    { schema: source, place }: Located,
    outer: Context
  ): ResolvedObject {
    if (typeof source === 'boolean') return { ...copy, allOf: [...(copy.allOf ?? []), source] }
    assertNotRanged(source, outer.owner)
    const context = { ...outer, place }
    if (findContract(source) !== undefined) return { ...this.#copy(source, context), ...copy }

    const $ref = {
      schema: this.#request(source, context),
      name: reference.split(/[/#]/).findLast(Boolean) ?? '',
      origin: source.$id ?? source
    }
    if (copy.$ref === undefined) return { $ref, ...copy }
    return { ...copy, allOf: [...(copy.allOf ?? []), { $ref }] }
  }

  #withContract(handle: ResolvedObject, contract: Contract, outer: Context): ResolvedObject {
    const { versions, direction } = this.#state
    const { name } = contract
    if (contract.versions !== versions) throw new ForeignToken(name)
    if (contract.direction !== direction) {
      throw new UnsupportedSchema(
        outer.owner,
        `${name} is an ${contract.direction}, but stands where an ${direction} belongs`
      )
    }
    // `get` throws the error for a version that has no definition.
    const definition =
      this.#definitionOf(contract, outer) ?? contract.definitions.get(this.#viewpoint.version)
    contract.assertChained()

    const source = this.#schemaOf(definition, outer)
    assertNotRanged(source, name)
    const fillsDefaults = outer.inherited.fillsDefaults && contract.fillsDefaults
    const inherited = fillsDefaults ? WITH_DEFAULTS : WITHOUT_DEFAULTS
    const context = { place: placeOf(source), inherited, owner: name, variant: outer.variant }
    // Type.Recursive copies a handle's methods too.
    for (const keyword of Object.keys(handle)) {
      if (typeof handle[keyword] === 'function') delete handle[keyword]
    }
    const named = this.#named(source, context)
    if (definition.isAlias) return { ...(named ?? this.#copy(source, context)), ...handle }

    const use = useOf(contract, definition, fillsDefaults)
    const $ref = { schema: named ?? this.#request(source, context), name, origin: contract, use }
    const ownDefault = fillsDefaults && 'default' in source ? { default: source.default } : {}
    return spellOutNullable({ ...ownDefault, ...handle, $ref })
  }

  #definitionOf(contract: Contract, context: Context): Definition | undefined {
    const definition = contract.definitions.find(this.#viewpoint.version)
    context.variant.assumptions.push(hasDefinition(contract, definition))
    return definition
  }

  #schemaOf({ schema, readSchema }: Definition, context: Context): SchemaObject {
    if (readSchema === schema) return schema
    const { isForReading } = this.#viewpoint
    context.variant.assumptions.push((other) => other.isForReading === isForReading)
    return isForReading ? readSchema : schema
  }
}

function sharesSchema(id: string, schema: unknown): (viewpoint: Viewpoint) => boolean {
  return ({ shared }) => shared(id) === schema
}

function hasDefinition(
  contract: Contract,
  definition: Definition | undefined
): (viewpoint: Viewpoint) => boolean {
  return ({ version }) => contract.definitions.find(version) === definition
}

const namedReferenceTo = memoize((_schema: ResolvedObject): ResolvedObject => ({}))
const usesOf = memoize((_definition: Definition) => new Map<boolean, Use>())

/** Equal uses are one object. */
function useOf(contract: Contract, definition: Definition, fillsDefaults: boolean): Use {
  const uses = usesOf(definition)
  const use = uses.get(fillsDefaults) ?? { contract, definition, fillsDefaults }
  uses.set(fillsDefaults, use)
  return use
}
