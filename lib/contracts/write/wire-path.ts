// Following a value that has been written already. Its contracts' models are gone, so a union's
// branch is found as a reader would find it.
import { getField, isObject } from '../schema/json-schema.js'
import {
  directShape,
  shapeOfItem,
  shapeOfKey,
  type Shape,
  type UnionShape
} from '../schema/shape.js'
import { choiceFor } from '../schema/shapes/union.js'

/**
 * The branch that a wire value belongs to. Nothing if several could, and then none holds a
 * contract.
 */
export function writtenBranchOf(union: UnionShape, wire: unknown): Shape | undefined {
  const choice = choiceFor(union, wire, 'input')
  return Array.isArray(choice) ? undefined : choice
}

/** The innermost contract on a path through a wire value. */
export function contractAt(
  root: Shape,
  wire: unknown,
  path: readonly string[]
): string | undefined {
  const keys = path.toReversed()
  let name: string | undefined
  let value = wire
  for (let next: Shape | undefined = root; next !== undefined;) {
    const shape = directShape(next)
    if (shape.kind === 'reference') {
      name = shape.use.contract.name
      next = shape.target
    } else if (shape.kind === 'union') {
      next = writtenBranchOf(shape, value)
    } else {
      const key = keys.pop()
      if (key === undefined) break
      next = innerShapeAt(shape, key)
      value = partOf(value, key)
    }
  }
  return name
}

function innerShapeAt(shape: Shape, key: string): Shape | undefined {
  if (shape.kind === 'array') return shapeOfItem(shape, Number(key))
  return shape.kind === 'object' ? shapeOfKey(shape, key) : undefined
}

function partOf(value: unknown, key: string): unknown {
  if (Array.isArray(value)) return value[Number(key)]
  return isObject(value) ? getField(value, key) : undefined
}
