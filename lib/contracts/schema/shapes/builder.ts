import { UnsupportedSchema } from '../../../errors/schemas.js'
import type { Direction } from '../../contract.js'
import { memoize } from '../graph.js'
import { isLeaf, isObject } from '../json-schema.js'
import {
  objectsAmong,
  type Link,
  type ResolvedObject,
  type ResolvedSchema,
  type Use
} from '../resolved.js'
import { ANY, NEVER, type ReferenceShape, type ScalarType, type Shape } from '../shape.js'
import { arrayShape } from './array.js'
import { warnOfIgnoredWriteOnly } from './conditional-secrets.js'
import type { ShapeContext } from './context.js'
import * as intersection from './intersection.js'
import { objectShape } from './object.js'

const SCALAR_TYPES = ['string', 'number', 'integer', 'boolean', 'null']

/** Most fields are one of these, and share it. */
const PLAIN_SCALARS = new Map<string, Shape>(
  SCALAR_TYPES.map((type) => [
    type,
    { kind: 'scalar', type: type as ScalarType, values: undefined, format: undefined }
  ])
)

/**
 * Unions that apply to one value multiply: each is split again within each branch of the other.
 * Past this many such branches, an output is refused. An input is still validated in full, but its
 * remaining unions are not split, and their fields are read as those of an `if` are.
 */
const MAX_REPEATED_BRANCHES = 5000

/** The unions that have been split for one value. */
interface Splits {
  readonly unions: Set<ResolvedSchema[]>
  repeatedBranches: number
}

/**
 * Works out the shapes of one API's inputs or outputs, each once.
 *
 * A field or an item that has subschemas gets a placeholder, which `shapeOfRoot` fills in later. So
 * shapes may hold each other, and no chain of them is followed by recursion.
 */
export class ShapeBuilder implements ShapeContext {
  readonly direction: Direction
  /** The route or contract that errors name. */
  owner = ''
  #unbuilt: Array<{ reference: ReferenceShape; schemas: ResolvedSchema[] }> = []
  #nextId = 0
  readonly #idOf = memoize((_schema: ResolvedObject) => this.#nextId++)

  readonly #shapeOfOne = memoize((schema: ResolvedObject) => this.#buildLater([schema]))
  /** The shapes of several schemas together. Kept under the first, so they are freed with it. */
  readonly #listsStartingWith = memoize((_first: ResolvedObject) => new Map<string, Shape>())
  /** Contracts can share a schema and differ in their maps, so each gets a shape of its own. */
  readonly #contractShapesOf = memoize((_schema: ResolvedObject) => new Map<Use, Shape>())

  constructor(direction: Direction) {
    this.direction = direction
  }

  /** If this throws, the builder holds unfinished shapes and must not be used again. */
  shapeOfRoot(schema: ResolvedSchema, owner: string): Shape {
    this.owner = owner
    const root = isObject(schema) ? this.#shapeOfOne(schema) : this.shapeOf([schema])
    // Building one shape adds those of its fields and items to this same list.
    for (const { reference, schemas } of this.#unbuilt) reference.target = this.#build(schemas)
    this.#unbuilt = []
    return root
  }

  shapeOf(schemas: readonly ResolvedSchema[]): Shape {
    if (schemas.includes(false)) return NEVER
    const nonBoolean = [...new Set(objectsAmong(schemas))]
    const [first] = nonBoolean
    if (first === undefined) return ANY
    if (nonBoolean.every(isLeaf)) return this.#build(nonBoolean)
    if (nonBoolean.length === 1) return this.#shapeOfOne(first)

    const lists = this.#listsStartingWith(first)
    const key = nonBoolean.map(this.#idOf).sort().join()
    const shape = lists.get(key) ?? this.#buildLater(nonBoolean)
    lists.set(key, shape)
    return shape
  }

  #buildLater(schemas: ResolvedSchema[]): Shape {
    const reference: ReferenceShape = { kind: 'reference', use: undefined, target: ANY }
    this.#unbuilt.push({ reference, schemas })
    return reference
  }

  /** Takes `allOf`, `$ref` and unions apart, in that order, until only plain keywords are left. */
  #build(schemas: readonly ResolvedSchema[], splits?: Splits): Shape {
    const flat = intersection.flattenAllOf(schemas)
    if (flat.some(intersection.allowsNothing)) return NEVER
    const parts = objectsAmong(flat)

    const link = intersection.soleReferenceOf(parts)
    if (link !== undefined) return this.#referenceShape(link)
    if (parts.some((part) => part.$ref !== undefined)) {
      return this.#build(intersection.inlineReferences(parts, this.owner), splits)
    }

    const holder = parts.find((part) => part.anyOf !== undefined || part.oneOf !== undefined)
    if (holder === undefined) return this.#plainShape(parts)
    return this.#unionShape(holder, parts, splits ?? { unions: new Set(), repeatedBranches: 0 })
  }

  #referenceShape({ schema, use }: Link): Shape {
    const target = this.#shapeOfOne(schema)
    if (use === undefined) return target
    const contracts = this.#contractShapesOf(schema)
    const shape = contracts.get(use) ?? { kind: 'reference', use, target }
    contracts.set(use, shape)
    return shape
  }

  /** Each branch of the holder's union is joined with all that stands beside the union. */
  #unionShape(holder: ResolvedObject, parts: ResolvedObject[], splits: Splits): Shape {
    const keyword = holder.anyOf === undefined ? 'oneOf' : 'anyOf'
    const { [keyword]: members = [], ...rest } = holder
    // A union that is met again is being multiplied by another.
    if (splits.unions.has(members)) splits.repeatedBranches += members.length
    splits.unions.add(members)

    if (splits.repeatedBranches > MAX_REPEATED_BRANCHES) {
      if (this.direction === 'input') return this.#plainShape(parts)
      throw new UnsupportedSchema(
        this.owner,
        `the "${keyword}"s of one value combine into more than ${MAX_REPEATED_BRANCHES} branches. Give each union a field of its own`
      )
    }

    const others = [...parts.filter((part) => part !== holder), rest]
    const common = intersection.allOf(others)
    const branches = members.map((member) => ({
      schema: { allOf: [common, member] },
      shape: this.#build([...others, member], splits)
    }))
    return { kind: 'union', branches }
  }

  #plainShape(parts: ResolvedObject[]): Shape {
    // `type`, `const` and `enum` state a type. Keywords such as `properties` only suggest one.
    const statedTypes = intersection.statedTypesOf(parts)
    const types = statedTypes ?? intersection.describedTypesOf(parts)
    const isTypeless = statedTypes === undefined
    if (isTypeless && types.length === 0) return ANY

    // An object or an array that `const` or `enum` spells out is kept whole.
    const isTypedByValues = !isTypeless && !intersection.hasAny(parts, ['type'])
    if (isTypedByValues && !types.every((type) => SCALAR_TYPES.includes(type))) return ANY

    const [only] = types
    if (only !== undefined && types.length === 1) return this.#typedShape(only, parts, isTypeless)
    const schema = intersection.allOf(parts)
    const branches = types.map((type) => ({
      schema: { type, allOf: [schema] },
      shape: this.#typedShape(type, parts, isTypeless)
    }))
    return { kind: 'union', branches }
  }

  #typedShape(type: string, parts: ResolvedObject[], isTypeless: boolean): Shape {
    if (type === 'object' || type === 'array') {
      const build = type === 'object' ? objectShape : arrayShape
      const shape = build(parts, isTypeless, this)
      warnOfIgnoredWriteOnly(shape, parts, this)
      return shape
    }
    if (!SCALAR_TYPES.includes(type)) {
      throw new UnsupportedSchema(
        this.owner,
        `JSON has no type "${type}". Describe the value as it is sent, such as a string with a format`
      )
    }
    const [format] = intersection.collect(parts, 'format')
    const values = intersection.commonValuesOf(parts)
    const plain = values === undefined && format === undefined ? PLAIN_SCALARS.get(type) : undefined
    return plain ?? { kind: 'scalar', type: type as ScalarType, values, format }
  }
}
