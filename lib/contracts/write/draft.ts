import { memoize } from '../schema/graph.js'
import { setField } from '../schema/json-schema.js'
import {
  hasExtras,
  shapeOfExtra,
  type Branch,
  type ObjectShape,
  type Shape
} from '../schema/shape.js'

/**
 * A wire value that has not been turned into text yet, so that it can be validated and compared.
 */
export interface Draft {
  readonly wire: unknown
  /** About how long its JSON text is. */
  readonly size: number
  /** How much of that came from the model, and not from defaults. */
  readonly kept: number
}

export function scalarDraft(wire: unknown): Draft {
  const size = typeof wire === 'string' ? wire.length + 2 : String(wire).length
  return { wire, size, kept: size }
}

export class ObjectDraft implements Draft {
  wire: Record<string, unknown> = {}
  size = 2
  kept = 2

  add(key: string, field: Draft, isDefault = false): void {
    const keySize = key.length + '"":,'.length
    setField(this.wire, key, field.wire)
    this.size += keySize + field.size
    if (!isDefault) this.kept += keySize + field.kept
  }
}

export class ArrayDraft implements Draft {
  readonly wire: unknown[] = []
  size = 2
  kept = 2

  add(item: Draft): void {
    this.wire.push(item.wire)
    this.size += item.size + 1
    this.kept += item.kept + 1
  }
}

/** What one branch of a union would send. */
export interface Candidate {
  readonly branch: Branch
  readonly draft: Draft
}

/**
 * Puts first the candidate that keeps most of the model. Of two that keep as much, the one that
 * adds less.
 */
export function byMostKept(a: Candidate, b: Candidate): number {
  return b.draft.kept - a.draft.kept || a.draft.size - b.draft.size
}

/** Whether a broken value of another branch could pass for one of this branch. */
export function sharesFields({ shape }: Branch, branches: readonly Branch[]): boolean {
  const overlaps = (other: Shape): boolean =>
    shape.kind !== 'object' ||
    other.kind !== 'object' ||
    [...shape.fields.keys()].some((name) => other.fields.has(name))
  return branches.some((other) => other.shape !== shape && overlaps(other.shape))
}

/** The keys to write. Conditional fields come last, since their conditions test all the others. */
export function writingOrder(shape: ObjectShape, object: Record<string, unknown>): string[] {
  const { plain, conditional } = declaredKeysOf(shape)
  if (!hasExtras(shape) && conditional.length === 0) return plain
  const isExtra = (key: string): boolean =>
    !shape.fields.has(key) && shapeOfExtra(shape, key) !== undefined
  const extras = hasExtras(shape) ? Object.keys(object).filter(isExtra) : []
  return [...plain, ...extras, ...conditional]
}

const declaredKeysOf = memoize(({ fields }: ObjectShape) => {
  const names = [...fields.keys()]
  const isConditional = (name: string): boolean => fields.get(name)?.cases !== undefined
  return {
    plain: names.filter((name) => !isConditional(name)),
    conditional: names.filter(isConditional)
  }
})
