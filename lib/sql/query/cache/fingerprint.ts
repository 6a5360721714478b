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

/** A name or a constant of a node, or a mark of its structure. */
export type Token = string | number | bigint | boolean | symbol | null | undefined

const OBJECT = Symbol('{')
const ARRAY = Symbol('[')
const END = Symbol('end')
const VALUE = Symbol('?')
const VALUE_LIST = Symbol('list')
const DATE = Symbol('date')
const UNIQUE = Symbol('unique')

/**
 * Adds tokens that are equal for two nodes only if those compile to the same SQL.
 * Their bound values are left out of the tokens, and added to `values`.
 */
export function addTokens(part: unknown, tokens: Token[], values: unknown[]): void {
  if (isConstant(part)) {
    tokens.push(part)
  } else if (Array.isArray(part)) {
    tokens.push(ARRAY)
    for (const item of part) addTokens(item, tokens, values)
    tokens.push(END)
  } else if (isPlainObject(part as object)) {
    addTokensOfNode(part as AnyNode, tokens, values)
  } else if (part instanceof Date) {
    tokens.push(DATE, part.getTime())
  } else {
    // Nothing tells whether two other objects give the same SQL, so each gets a number of its own.
    tokens.push(UNIQUE, nextUniqueId++)
  }
}

function isConstant(part: unknown): part is Token {
  return part === null || (typeof part !== 'object' && typeof part !== 'function')
}

function addTokensOfNode(node: AnyNode, tokens: Token[], values: unknown[]): void {
  if (isBoundValue(node)) {
    values.push(node.value)
    tokens.push(VALUE)
    return
  }
  if (isBoundList(node)) {
    for (const value of node.values) values.push(value)
    tokens.push(VALUE_LIST, node.values.length)
    return
  }

  tokens.push(OBJECT)
  for (const name in node) {
    const value = node[name]
    if (value === undefined) continue
    tokens.push(name)
    addTokens(value, tokens, values)
  }
  tokens.push(END)
}

export function areSameTokens(left: readonly Token[], right: readonly Token[]): boolean {
  return left.length === right.length && left.every((token, index) => token === right[index])
}

/** A text that is equal only for equal tokens. */
export function textOf(tokens: readonly Token[]): string {
  let text = ''
  for (const token of tokens) {
    // The length keeps a text from passing for the structure around it.
    if (typeof token === 'string') text += `${token.length}"${token}`
    else if (typeof token === 'symbol') text += `<${token.description}>`
    else text += `<${typeof token} ${token}>`
  }
  return text
}

/** As `addTokens`, where a text is needed as a key. */
export function fingerprint(node: OperationNode, values: unknown[]): string {
  const tokens: Token[] = []
  addTokens(node, tokens, values)
  return textOf(tokens)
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
