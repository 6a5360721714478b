import { ExpressionWrapper, ValueNode, type OperationNode } from 'kysely'
import type { Sql } from '../../untyped.js'

// Kysely's nodes are plain data. These functions walk every property of every node, so they also
// hold for kinds of nodes that are yet to be added. Both meet the bound values in the same order.

interface AnyNode {
  readonly kind?: string
  readonly [property: string]: unknown
}

let nextUniqueId = 0

function isBoundValue(node: AnyNode): boolean {
  return node.kind === 'ValueNode' && node.immediate !== true
}

function isBoundList(node: AnyNode): node is AnyNode & { values: readonly unknown[] } {
  return node.kind === 'PrimitiveValueListNode'
}

function isPlainObject(value: object): value is AnyNode {
  return Object.getPrototypeOf(value) === Object.prototype
}

/**
 * A text that is equal for two nodes only if they compile to the same SQL.
 * Their bound values are left out of it, and added to `values`.
 */
export function fingerprint(part: unknown, values: unknown[]): string {
  // The length keeps a text from passing for the structure around it.
  if (typeof part === 'string') return `${part.length}"${part}`
  if (typeof part !== 'object' || part === null) return fingerprintOfScalar(part)

  if (Array.isArray(part)) {
    let items = '['
    for (const item of part) items += fingerprint(item, values)
    return `${items}]`
  }
  if (!isPlainObject(part)) return fingerprintOfScalar(part)

  if (isBoundValue(part)) {
    values.push(part.value)
    return '?'
  }
  if (isBoundList(part)) {
    for (const value of part.values) values.push(value)
    return `(${part.values.length}?)`
  }

  let properties = '{'
  for (const name in part) {
    const value = part[name]
    if (value !== undefined) properties += `${name}:${fingerprint(value, values)}`
  }
  return `${properties}}`
}

function fingerprintOfScalar(value: unknown): string {
  if (value instanceof Date) return `<date ${value.getTime()}>`
  // Nothing tells whether two other objects give the same SQL, so each gets a text of its own.
  if (Object(value) === value) return `<unique ${nextUniqueId++}>`
  return `<${typeof value} ${String(value)}>`
}

/** A copy of a node with each bound value replaced. */
export function mapValues<Node extends OperationNode>(
  node: Node,
  replace: (value: unknown) => unknown
): Node {
  function copy(part: unknown): unknown {
    if (Array.isArray(part)) return part.map(copy)
    if (typeof part !== 'object' || part === null || !isPlainObject(part)) return part
    if (isBoundValue(part)) return ValueNode.create(replace(part.value))
    if (isBoundList(part)) return { ...part, values: part.values.map((value) => replace(value)) }

    const result: Record<string, unknown> = {}
    for (const name in part) result[name] = copy(part[name])
    return result
  }
  return copy(node) as Node
}

/** A bound value. Unlike Kysely's own `val`, it takes any value as it is. */
export function parameterOf(value: unknown): Sql {
  return new ExpressionWrapper(ValueNode.create(value))
}

/** A copy of a node whose nth bound value is that of the nth parameter, from `parameterOf`. */
export function withParameters(node: OperationNode, parameters: readonly Sql[]): OperationNode {
  const values = parameters.map((parameter) => (parameter.toOperationNode() as ValueNode).value)
  let index = 0
  return mapValues(node, () => values[index++])
}
