import type { Direction } from '../contract.js'
import { MAX_DEPTH } from './depth.js'
import { getField, isObject, isOpaque, setField, toJson } from './json-schema.js'
import { directShape, findContractUse, shapeOfExtra, shapeOfItem, wireShape } from './shape.js'
import type { ArrayShape, ContractShape, ObjectShape, Shape } from './shape.js'
import { choiceFor, wireAlternativesOf } from './shapes/union.js'

/** What a walk looks for, and what it does there. */
export interface Visitor {
  readonly direction: Direction
  /** Whether anything at or below a shape matters. Other parts of the value are not copied. */
  isRelevant(shape: Shape): boolean
  /** Gives what takes the place of a contract's value. The walk does not go on by itself. */
  atContract(shape: ContractShape, value: unknown, depth: number): unknown
  /** Gives the error to throw for one that came from under `key`. */
  atKey(error: unknown, key: string | number): unknown
  tooDeep(): never
  /** Whether to drop the `api.field`s that the version does not have, and supply their defaults. */
  readonly dropsAbsentFields: boolean
}

/**
 * Follows a value along its shape to the places where contracts stand, and replaces what is there.
 * It copies the objects and arrays on the way, checks nothing, and keeps everything else as it is.
 */
export function walk(from: Shape, value: unknown, visitor: Visitor, depth = 0): unknown {
  if (!visitor.isRelevant(from)) return value
  const shape = directShape(from)
  if (shape.kind === 'reference') return visitor.atContract(shape, value, depth)
  if (shape.kind === 'union') {
    const choice = choiceFor(shape, value, visitor.direction)
    if (choice === undefined) return value
    if (!Array.isArray(choice)) return walk(choice, value, visitor, depth)
    const branches = choice.map((branch) => branch.shape)
    return walkUndecided(branches, value, visitor, depth)
  }

  const json = visitor.direction === 'output' ? toJson(value) : value
  if (typeof json !== 'object' || json === null) return value
  // A copy of a Map or a promise would be empty, and the writer could no longer refuse it.
  if (isOpaque(json)) return value
  if (depth >= MAX_DEPTH) visitor.tooDeep()
  if (shape.kind === 'array' && Array.isArray(json)) return walkArray(shape, json, visitor, depth)
  if (shape.kind !== 'object') return value
  if (isObject(json)) return walkObject(shape, json, visitor, depth)

  // The writer limits the objects of a list to the fields of a schema that has no type.
  const isWrittenAsList = shape.isTypeless && visitor.direction === 'output'
  if (!isWrittenAsList || !Array.isArray(json)) return value
  return json.map((item) => walk(shape, item, visitor, depth + 1))
}

function walkArray(shape: ArrayShape, list: unknown[], visitor: Visitor, depth: number): unknown[] {
  const copy: unknown[] = []
  try {
    for (const item of list) {
      copy.push(walk(shapeOfItem(shape, copy.length), item, visitor, depth + 1))
    }
  } catch (error) {
    throw visitor.atKey(error, copy.length)
  }
  return copy
}

function walkObject(
  shape: ObjectShape,
  object: Record<string, unknown>,
  visitor: Visitor,
  depth: number
): unknown {
  const copy = copyFields(object, [shape])
  for (const [name, field] of shape.hidden) {
    if (field.reason !== 'absent' || !visitor.dropsAbsentFields) continue
    delete copy[name]
    if (field.default !== undefined) setField(copy, name, structuredClone(field.default))
  }
  for (const key of Object.keys(copy)) {
    const declared = shape.fields.get(key) ?? shape.hidden.get(key)
    const inner = declared?.shape ?? shapeOfExtra(shape, key)
    if (inner === undefined || copy[key] === undefined) continue
    try {
      setField(copy, key, walk(inner, copy[key], visitor, depth + 1))
    } catch (error) {
      throw visitor.atKey(error, key)
    }
  }
  return copy
}

/**
 * Copies an object's own fields in their order, and the declared ones that a class gives by
 * getters.
 */
function copyFields(
  object: Record<string, unknown>,
  shapes: ObjectShape[]
): Record<string, unknown> {
  const copy = { ...object }
  for (const { fields, hidden } of shapes) {
    for (const name of [...fields.keys(), ...hidden.keys()]) {
      const item = Object.hasOwn(copy, name) ? undefined : getField(object, name)
      if (item !== undefined) setField(copy, name, item)
    }
  }
  return copy
}

function walkUndecided(
  branches: Shape[],
  value: unknown,
  visitor: Visitor,
  depth: number
): unknown {
  // Contracts stand among these only where an input has left out a tag that has a default.
  const holdsContracts = branches.some((shape) => findContractUse(shape) !== undefined)
  const branch = holdsContracts
    ? branches.find((shape) => hasRequiredFields(shape, value))
    : undefined
  if (branch !== undefined) return walk(branch, value, visitor, depth)
  return visitor.dropsAbsentFields ? withoutAbsentFields(branches, value, visitor, depth) : value
}

function hasRequiredFields(from: Shape, value: unknown): boolean {
  const shape = wireShape(from)
  if (shape.kind !== 'object' || !isObject(value)) return false
  return [...shape.fields].every(
    ([name, field]) =>
      !field.required || field.default !== undefined || getField(value, name) !== undefined
  )
}

/**
 * Where the branch is not known, a field is dropped if one branch hides it and none declares it.
 */
function withoutAbsentFields(
  from: Shape[],
  value: unknown,
  visitor: Visitor,
  depth: number
): unknown {
  if (typeof value !== 'object' || !from.some((shape) => visitor.isRelevant(shape))) return value
  if (depth >= MAX_DEPTH) visitor.tooDeep()
  const shapes = [...new Set(from.flatMap(wireAlternativesOf))]
  const json = visitor.direction === 'output' ? toJson(value) : value
  if (Array.isArray(json)) {
    const arrays = shapes.filter((shape) => shape.kind === 'array')
    return json.map((item, index) => {
      const inner = arrays.map((shape) => shapeOfItem(shape, index))
      return withoutAbsentFields(inner, item, visitor, depth + 1)
    })
  }
  if (!isObject(json)) return value

  const objects = shapes.filter((shape) => shape.kind === 'object')
  const copy = copyFields(json, objects)
  for (const key of Object.keys(copy)) {
    const isDeclared = objects.some(({ fields }) => fields.has(key))
    if (!isDeclared && objects.some(({ hidden }) => hidden.get(key)?.reason === 'absent')) {
      delete copy[key]
      continue
    }
    const inner = objects.flatMap(
      (one) => one.fields.get(key)?.shape ?? shapeOfExtra(one, key) ?? []
    )
    setField(copy, key, withoutAbsentFields(inner, copy[key], visitor, depth + 1))
  }
  return copy
}
