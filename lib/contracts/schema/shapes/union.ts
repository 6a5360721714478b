import { AmbiguousUnion } from '../../../errors/schemas.js'
import type { Direction } from '../../contract.js'
import { memoize, reachedFrom } from '../graph.js'
import { getField, jsonTypeOf, toJson } from '../json-schema.js'
import { ANY, directShape, findContractUse, isContract, wireShape } from '../shape.js'
import type { Branch, Shape, UnionShape } from '../shape.js'

/** How to find the branch for a value of one JSON type. */
export type Choice =
  /** Only one branch has that type. */
  | { by: 'type'; shape: Shape }
  /** A required field holds a literal that differs in every branch. */
  | { by: 'tag'; tag: string; shapes: Map<unknown, Shape>; branches: Branch[] }
  /** Each branch has to be tried. None holds a contract. */
  | { by: 'trial'; branches: Branch[] }

export interface UnionPlan {
  readonly choices: ReadonlyMap<string, Choice>
  /** An output contract. Its model can be anything, so it gets every value that has no choice. */
  readonly otherwise: Shape | undefined
  /** The name of a contract that cannot be told from the other branches. */
  readonly ambiguous: string | undefined
}

const JSON_TYPES = ['string', 'number', 'boolean', 'null', 'object', 'array']

const PLANS = {
  input: memoize((union: UnionShape) => createPlan(union, 'input')),
  output: memoize((union: UnionShape) => createPlan(union, 'output'))
}

export function planUnion(union: UnionShape, direction: Direction): UnionPlan {
  return PLANS[direction](union)
}

/**
 * The branch that a value belongs to by its type and tag, or the branches that have to be tried.
 * Nothing if there is none.
 */
export function choiceFor(
  union: UnionShape,
  value: unknown,
  direction: Direction
): Shape | Branch[] | undefined {
  const { choices, otherwise } = planUnion(union, direction)
  // A contract needs the model itself. Any other branch is chosen by what the value is in JSON.
  const json = direction === 'output' && otherwise === undefined ? toJson(value) : value
  const choice = choices.get(typeof json === 'bigint' ? 'number' : jsonTypeOf(json))
  if (choice === undefined) return otherwise
  if (choice.by === 'type') return choice.shape
  if (choice.by === 'trial') return choice.branches
  const tag = getField(json as Record<string, unknown>, choice.tag)
  return tag === undefined && direction === 'input' ? choice.branches : choice.shapes.get(tag)
}

/** What an output's value should have been, where `choiceFor` finds no branch for it. */
export function describeMisfit(union: UnionShape, value: unknown): string {
  const { choices } = planUnion(union, 'output')
  const choice = choices.get(jsonTypeOf(toJson(value)))
  if (choice?.by === 'tag') return `a branch of its union, told by "${choice.tag}"`
  return [...choices.keys()].join(' or ') || 'absent'
}

export function assertUnambiguous(union: UnionShape, direction: Direction, owner: string): void {
  if (findContractUse(union) === undefined) return
  const { ambiguous } = planUnion(union, direction)
  if (ambiguous !== undefined) throw new AmbiguousUnion(owner, ambiguous)
}

function createPlan(union: UnionShape, direction: Direction): UnionPlan {
  const all = flatBranchesOf(union)
  const otherwise =
    direction === 'output' ? all.map(({ shape }) => shape).find(isContract) : undefined
  const branches = all.filter(({ shape }) => shape !== otherwise)
  let ambiguous = otherwise && !canStandBeside(otherwise, branches) ? otherwise.use : undefined

  const choices = new Map<string, Choice>()
  for (const type of JSON_TYPES) {
    const choice = chooseFor(type, branches, direction)
    if (choice !== undefined) choices.set(type, choice)
    if (choice?.by !== 'trial') continue
    for (const { shape } of choice.branches) ambiguous ??= findContractUse(shape)
  }
  return { choices, otherwise, ambiguous: ambiguous?.contract.name }
}

/** The model of an object is taken to be no scalar. Any other model may well be one. */
function canStandBeside(contract: Shape, branches: Branch[]): boolean {
  const isObject = wireShape(contract).kind === 'object'
  return branches.every(
    ({ shape }) => shape.kind === 'scalar' && (isObject || shape.type === 'null')
  )
}

function chooseFor(type: string, all: Branch[], direction: Direction): Choice | undefined {
  const branches = all.filter(({ shape }) => typesOf(shape).includes(type))
  const holdsContract = (): boolean => branches.some(({ shape }) => findContractUse(shape))
  const isScalar = type !== 'object' && type !== 'array'

  // A branch without a type accepts every value that it does not describe.
  const typeless = all.find(({ shape }) => 'isTypeless' in shape && shape.isTypeless)
  const takesAnything = typeless !== undefined || branches.some(({ shape }) => shape === ANY)
  if (isScalar && takesAnything && !holdsContract()) return { by: 'type', shape: ANY }

  const [first = typeless] = branches
  if (first === undefined) return undefined
  if (branches.length <= 1) return { by: 'type', shape: first.shape }
  const byTag = type === 'object' ? findTag(branches, direction) : undefined
  return byTag ?? { by: 'trial', branches }
}

/** The branches, with those of nested unions in their place, and each shape once. */
export function flatBranchesOf(union: UnionShape): Branch[] {
  const flat: Branch[] = []
  const seen = new Set<Shape>()
  const pending = union.branches.toReversed()
  for (let branch = pending.pop(); branch !== undefined; branch = pending.pop()) {
    const shape = directShape(branch.shape)
    if (seen.has(shape)) continue
    seen.add(shape)
    if (shape.kind === 'union') pending.push(...shape.branches.toReversed())
    else flat.push({ shape, schema: branch.schema })
  }
  return flat
}

/** The shapes that a value can have on the wire, behind any unions, references and contracts. */
export function wireAlternativesOf(shape: Shape): Shape[] {
  const reached = reachedFrom([wireShape(shape)], (one) =>
    one.kind === 'union' ? one.branches.map((branch) => wireShape(branch.shape)) : []
  )
  return reached.filter(({ kind }) => kind !== 'union')
}

function typesOf(shape: Shape): string[] {
  if (shape.kind === 'any') return JSON_TYPES
  if (shape.kind === 'scalar') return [shape.type === 'integer' ? 'number' : shape.type]
  if (shape.kind === 'object' || shape.kind === 'array') return [shape.kind]
  return wireAlternativesOf(shape).flatMap(typesOf)
}

/**
 * The literals that a field is limited to. An output contract's model is not among its literals.
 */
function literalsOf(shape: Shape, direction: Direction): unknown[] | undefined {
  if (direction === 'output' && findContractUse(shape) !== undefined) return undefined
  const lists = wireAlternativesOf(shape).map((one) =>
    one.kind === 'scalar' ? one.values : undefined
  )
  return lists.includes(undefined) ? undefined : lists.flat()
}

function findTag(branches: Branch[], direction: Direction): Choice | undefined {
  const objects = branches.map(({ shape }) => wireShape(shape))
  if (!objects.every((shape) => shape.kind === 'object')) return undefined

  for (const tag of objects[0]?.fields.keys() ?? []) {
    const shapes = new Map<unknown, Shape>()
    const differsEverywhere = branches.every((branch, index) => {
      const field = objects[index]?.fields.get(tag)
      const isCandidate = field?.required === true && field.cases === undefined
      const literals = isCandidate ? literalsOf(field.shape, direction) : undefined
      if (literals === undefined || literals.some((literal) => shapes.has(literal))) return false
      for (const literal of literals) shapes.set(literal, branch.shape)
      return true
    })
    if (differsEverywhere) return { by: 'tag', tag, shapes, branches }
  }
  return undefined
}
