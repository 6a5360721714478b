import { createSearch } from './graph.js'
import type { ResolvedSchema, Use } from './resolved.js'

/**
 * The structure of a value: its type, its fields and the contracts in it, without bounds or
 * formats.
 * A schema can say these things in many ways, through `$ref`, `allOf` and conditions. A shape says
 * them in one, so that reading and writing need to know no keyword.
 */
export type Shape = AnyShape | ScalarShape | ObjectShape | ArrayShape | UnionShape | ReferenceShape

export interface AnyShape {
  readonly kind: 'any'
}

export type ScalarType = 'string' | 'number' | 'integer' | 'boolean' | 'null'

export interface ScalarShape {
  readonly kind: 'scalar'
  readonly type: ScalarType
  /** The literals that it is limited to. */
  readonly values: unknown[] | undefined
  readonly format: unknown
}

export interface ObjectShape {
  readonly kind: 'object'
  readonly fields: Map<string, Field>
  /** The keys that match a pattern. A pattern without a shape is `writeOnly`. */
  readonly patterns: ReadonlyArray<readonly [RegExp, Shape | undefined]>
  /** The shape of every other key, or nothing if those are dropped. */
  readonly extra: Shape | undefined
  /** The fields that are dropped even where other keys are kept. */
  readonly hidden: ReadonlyMap<string, HiddenField>
  /** The schema has fields but no `type`, so a value that is no object is valid too. */
  readonly isTypeless: boolean
}

export interface Field {
  readonly shape: Shape
  readonly required: boolean
  readonly default: unknown
  /** Where present, the field is declared only for the objects that meet one of these. */
  readonly cases?: readonly FieldCase[]
  /** The defaults that conditions give to a field that is always declared. */
  readonly defaults?: readonly FieldCase[]
}

/** What a field is in the objects that fit `when`. */
export interface FieldCase extends Branch {
  readonly when: ResolvedSchema
  readonly default?: unknown
}

export interface HiddenField {
  /** An `api.field` that the version does not have, or a `writeOnly` field of an output. */
  readonly reason: 'absent' | 'writeOnly'
  readonly shape: Shape
  readonly default: unknown
}

export interface ArrayShape {
  readonly kind: 'array'
  readonly tuple: readonly Shape[]
  readonly tupleDefaults: readonly unknown[]
  /** How many of the tuple's items must be there. */
  readonly required: number
  /** The shape of the items after the tuple. */
  readonly items: Shape
  readonly isTypeless: boolean
}

export interface UnionShape {
  readonly kind: 'union'
  readonly branches: readonly Branch[]
}

export interface Branch {
  readonly shape: Shape
  /** What a value must fit to belong to the branch. */
  readonly schema: ResolvedSchema
}

/** Stands for another shape, which may hold this one again. With a `use`, it is a contract. */
export interface ReferenceShape {
  readonly kind: 'reference'
  readonly use: Use | undefined
  target: Shape
}

export type ContractShape = ReferenceShape & { readonly use: Use }

export const ANY: Shape = { kind: 'any' }
export const NEVER: Shape = { kind: 'union', branches: [] }

export function isContract(shape: Shape): shape is ContractShape {
  return shape.kind === 'reference' && shape.use !== undefined
}

/** The shape behind any references and contracts. */
export function wireShape(shape: Shape): Exclude<Shape, ReferenceShape> {
  while (shape.kind === 'reference') shape = shape.target
  return shape
}

/** The shape behind any references, up to the first contract. */
export function directShape(shape: Shape): Exclude<Shape, ReferenceShape> | ContractShape {
  while (shape.kind === 'reference') {
    if (isContract(shape)) return shape
    shape = shape.target
  }
  return shape
}

/** The shape of a key that is not a declared field, or nothing if the object drops it. */
export function shapeOfExtra(shape: ObjectShape, key: string): Shape | undefined {
  if (shape.hidden.has(key)) return undefined
  for (const [pattern, matched] of shape.patterns) {
    if (pattern.test(key)) return matched
  }
  return shape.extra
}

export function shapeOfKey(shape: ObjectShape, key: string): Shape | undefined {
  return shape.fields.get(key)?.shape ?? shapeOfExtra(shape, key)
}

export function shapeOfItem(shape: ArrayShape, index: number): Shape {
  return shape.tuple[index] ?? shape.items
}

export function hasExtras(shape: ObjectShape): boolean {
  return shape.extra !== undefined || shape.patterns.length > 0
}

export function hasConditionalFields(shape: ObjectShape): boolean {
  return [...shape.fields.values()].some((field) => field.cases !== undefined)
}

/** The shapes directly inside a shape, without scalars, which hold nothing to search for. */
export function innerShapesOf(shape: Shape): Shape[] {
  const holdsMore = (inner: Shape | undefined): inner is Shape =>
    inner !== undefined && inner.kind !== 'scalar' && inner.kind !== 'any'
  switch (shape.kind) {
    case 'object': {
      const fields = [...shape.fields.values(), ...shape.hidden.values()]
      const declared = fields.map((field) => field.shape)
      return [...declared, ...shape.patterns.map(([, inner]) => inner), shape.extra].filter(
        holdsMore
      )
    }
    case 'array':
      return [...shape.tuple, shape.items].filter(holdsMore)
    case 'union':
      return shape.branches.map((branch) => branch.shape).filter(holdsMore)
    case 'reference':
      return [shape.target].filter(holdsMore)
    default:
      return []
  }
}

/** A contract that a shape is or holds. */
export const findContractUse = createSearch(innerShapesOf, (shape) =>
  isContract(shape) ? shape.use : undefined
)

const findLoadingUse = createSearch(innerShapesOf, (shape) =>
  isContract(shape) && shape.use.definition.loads ? shape.use : undefined
)

/** Whether a shape is or holds a contract with a `load`, so that its steps have to wait. */
export function waitsForLoad(shape: Shape): boolean {
  return findLoadingUse(shape) !== undefined
}
