import type { OperationNode } from 'kysely'
import { mapValues } from './fingerprint.js'

/** Stands for the nth value in a cached statement, which so holds no value of any request. */
export class Slot {
  readonly index: number

  constructor(index: number) {
    this.index = index
  }
}

/** A copy of a node whose bound values are slots, numbered from `first`. */
export function withSlots<Node extends OperationNode>(node: Node, first: number): Node {
  let index = first
  return mapValues(node, () => new Slot(index++))
}

/** The value that a parameter stands for. A constant of the statement stands for itself. */
export function fillSlot(parameter: unknown, values: readonly unknown[]): unknown {
  return parameter instanceof Slot ? values[parameter.index] : parameter
}
