import { AmbiguousUnion } from '../../errors/schemas.js'
import type { Direction } from '../contract.js'
import { firstContractOf, wireShape, type Branch, type Shape, type UnionShape } from './shape.js'

/** How to find the branch for a value of one JSON type. */
export type Choice =
  | { by: 'type'; shape: Shape }
  | { by: 'tag'; tag: string; shapes: Map<unknown, Shape>; branches: Branch[] }
  | { by: 'trial'; branches: Branch[] }

export interface UnionPlan {
  choices: Map<string, Choice>
  /** An output contract. Its model can be anything, so it gets what no other branch claims. */
  otherwise: Shape | undefined
}

const JSON_TYPES = ['string', 'number', 'boolean', 'null', 'object', 'array']

export function planUnion(union: UnionShape, direction: Direction, owner: string): UnionPlan {
  const refuse = (shape: Shape): never => {
    throw new AmbiguousUnion(owner, firstContractOf(shape)!.contract.name)
  }
  let branches = flatten(union).filter(
    ({ shape }, index, all) => all.findIndex((other) => other.shape === shape) === index
  )

  const opaque =
    direction === 'output' ? branches.find(({ shape }) => isContract(shape)) : undefined
  if (opaque !== undefined) {
    branches = branches.filter((branch) => branch !== opaque)
    // A model behind an object is taken to be no scalar. Behind anything else it may well be one.
    const isEntity = wireShape(opaque.shape).kind === 'object'
    if (
      !branches.every(({ shape }) => shape.kind === 'scalar' && (isEntity || shape.type === 'null'))
    ) {
      refuse(opaque.shape)
    }
  }

  const choices = new Map<string, Choice>()
  for (const type of JSON_TYPES) {
    const rivals = branches.filter(({ shape }) => typesOf(shape).includes(type))
    if (rivals.length === 1) {
      choices.set(type, { by: 'type', shape: rivals[0]!.shape })
    } else if (rivals.length > 1) {
      const tagged = type === 'object' ? findTag(rivals, direction) : undefined
      const risky =
        tagged === undefined
          ? rivals.find(({ shape }) => firstContractOf(shape) !== undefined)
          : undefined
      if (risky !== undefined) refuse(risky.shape)
      choices.set(type, tagged ?? { by: 'trial', branches: rivals })
    }
  }
  return { choices, otherwise: opaque?.shape }
}

function isContract(shape: Shape): boolean {
  return shape.kind === 'reference' && shape.use !== undefined
}

function flatten(union: UnionShape): Branch[] {
  return union.branches.flatMap(({ shape, schema }) => {
    while (shape.kind === 'reference' && !isContract(shape)) shape = shape.target
    return shape.kind === 'union' ? flatten(shape) : [{ shape, schema }]
  })
}

function typesOf(shape: Shape): string[] {
  switch (shape.kind) {
    case 'any':
      return JSON_TYPES
    case 'scalar':
      return [shape.type === 'integer' ? 'number' : shape.type]
    case 'union':
      return shape.branches.flatMap((branch) => typesOf(branch.shape))
    case 'reference':
      return typesOf(shape.target)
    default:
      return [shape.kind]
  }
}

function literalsOf(shape: Shape, direction: Direction): unknown[] | undefined {
  if (shape.kind === 'scalar') return shape.values
  if (shape.kind === 'reference') {
    return direction === 'output' && isContract(shape)
      ? undefined
      : literalsOf(shape.target, direction)
  }
  if (shape.kind !== 'union') return undefined
  const lists = shape.branches.map((branch) => literalsOf(branch.shape, direction))
  return lists.includes(undefined) ? undefined : lists.flat()
}

/** Looks for a required field whose literals differ in every branch. */
function findTag(rivals: Branch[], direction: Direction): Choice | undefined {
  const objects = rivals.map(({ shape }) => wireShape(shape))
  if (!objects.every((shape) => shape.kind === 'object')) return undefined
  for (const tag of objects[0]!.fields.keys()) {
    const shapes = new Map<unknown, Shape>()
    const distinct = objects.every((object, index) => {
      const field = object.fields.get(tag)
      const literals = field?.required === true ? literalsOf(field.shape, direction) : undefined
      if (literals === undefined || literals.some((literal) => shapes.has(literal))) return false
      for (const literal of literals) shapes.set(literal, rivals[index]!.shape)
      return true
    })
    if (distinct) return { by: 'tag', tag, shapes, branches: rivals }
  }
  return undefined
}
