import type { Direction } from '../../contract.js'
import type { ResolvedSchema } from '../resolved.js'
import type { Shape } from '../shape.js'

/** What building an object's or an array's shape needs from the builder. */
export interface ShapeContext {
  readonly direction: Direction
  /** What errors call the schema. */
  readonly owner: string
  /** The shape of a field or an item that must fit all of `schemas`. */
  shapeOf(schemas: readonly ResolvedSchema[]): Shape
}
