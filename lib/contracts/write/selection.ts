import { MAX_DEPTH } from '../schema/depth.js'
import { memoize } from '../schema/graph.js'
import { isObject, isOpaque } from '../schema/json-schema.js'
import * as shapes from '../schema/shape.js'
import type { ObjectShape, Shape } from '../schema/shape.js'
import { choiceFor } from '../schema/shapes/union.js'
import type { FieldNames, FieldSelection } from './field-selection.js'
import { inContract, underKey } from './invalid-value.js'
import { stringify } from './scalars.js'
import type { SourceOptions, Write } from './source.js'
import { toWireValue } from './steps.js'
import { writtenBranchOf } from './wire-path.js'

/** Drops the fields that were not selected from a reply that has been written whole. */
export function selectFields(wire: unknown, from: Shape, selection: FieldSelection): unknown {
  if (typeof wire !== 'object' || shapes.findContractUse(from) === undefined) return wire
  const shape = shapes.directShape(from)
  if (shape.kind === 'reference') {
    const isSelected = shape.use.contract === selection.contract
    return isSelected
      ? keepNamed(wire, selection.names)
      : selectFields(wire, shape.target, selection)
  }
  if (shape.kind === 'union') {
    return selectFields(wire, writtenBranchOf(shape, wire) ?? shapes.ANY, selection)
  }
  if (shape.kind === 'array' && Array.isArray(wire)) {
    return wire.map((item, index) =>
      selectFields(item, shapes.shapeOfItem(shape, index), selection)
    )
  }
  if (shape.kind !== 'object' || !isObject(wire)) return wire
  const entries = Object.entries(wire).map(([key, item]) => [
    key,
    selectFields(item, shapes.shapeOfKey(shape, key) ?? shapes.ANY, selection)
  ])
  return Object.fromEntries(entries)
}

function keepNamed(wire: unknown, names: FieldNames | true): unknown {
  if (names === true) return wire
  if (Array.isArray(wire)) return wire.map((item) => keepNamed(item, names))
  if (!isObject(wire)) return wire
  const entries = Object.entries(wire).flatMap(([key, item]) => {
    const inner = names.get(key)
    return inner === undefined ? [] : [[key, keepNamed(item, inner)]]
  })
  return Object.fromEntries(entries)
}

/** Makes the function that writes one reply without reading the fields that were not selected. */
export function createSelectingWrite(
  root: Shape,
  selection: FieldSelection,
  options: SourceOptions
): Write {
  /** `names` is nothing on the way to the selected contract, where every field is written. */
  function writeOf(from: Shape, names: FieldNames | undefined): Write {
    // Shapes may hold each other, so each function is made only when a value reaches it.
    let write: Write | undefined
    return (value, context, depth) => (write ??= create(from, names))(value, context, depth)
  }

  function create(from: Shape, names: FieldNames | undefined): Write {
    const shape = shapes.directShape(from)
    if (shape.kind === 'reference') return contractWrite(shape, names)
    if (shape.kind === 'union') return unionWrite(shape, names)
    if (shape.kind === 'object') return objectWrite(shape, names)
    if (shape.kind === 'array' && shape.tuple.length === 0) return listWrite(shape, names)
    return pruningWrite(shape, names)
  }

  /** Writes a value whole first, so that no choice of a branch depends on the selection. */
  function pruningWrite(shape: Shape, names: FieldNames | undefined): Write {
    const whole = options.writerOf(shape)
    return (value, context, depth) => {
      const text = whole.write(value, context, depth)
      if (typeof value !== 'object' || value === null) return text
      const wire: unknown = JSON.parse(text)
      if (names === undefined) return stringify(selectFields(wire, shape, selection))
      return stringify(keepNamed(wire, names))
    }
  }

  function contractWrite(
    { use, target }: shapes.ContractShape,
    outer: FieldNames | undefined
  ): Write {
    const own = use.contract === selection.contract ? selection.names : undefined
    const write = writeOf(target, outer ?? own)
    return (model, context, depth) => {
      try {
        return write(toWireValue(use, model, context), context, depth)
      } catch (error) {
        throw inContract(error, use.contract.name)
      }
    }
  }

  function unionWrite(shape: shapes.UnionShape, names: FieldNames | undefined): Write {
    const branchWriteOf = memoize((branch: Shape) => create(branch, names))
    const otherwise = pruningWrite(shape, names)
    return (value, context, depth) => {
      const choice = choiceFor(shape, value, 'output')
      const isDecided = choice !== undefined && !Array.isArray(choice)
      return (isDecided ? branchWriteOf(choice) : otherwise)(value, context, depth)
    }
  }

  function listWrite(shape: shapes.ArrayShape, names: FieldNames | undefined): Write {
    const writeItem = writeOf(shape.items, names)
    const otherwise = pruningWrite(shape, names)
    return (list, context, depth) => {
      if (!Array.isArray(list) || depth >= MAX_DEPTH) return otherwise(list, context, depth)
      let text = '['
      let index = 0
      try {
        for (; index < list.length; index++) {
          if (index > 0) text += ','
          text += writeItem(list[index], context, depth + 1)
        }
      } catch (error) {
        throw underKey(error, index)
      }
      return text + ']'
    }
  }

  function objectWrite(shape: ObjectShape, names: FieldNames | undefined): Write {
    const otherwise = pruningWrite(shape, names)
    if (!canMask(shape, names)) return otherwise
    const mask = [...shape.fields].map(([name, field]) => maskOf(name, field.shape, names))
    const write = options.maskedWriteOf(shape)
    return (value, context, depth) => {
      const isPlain = isObject(value) && typeof value.toJSON !== 'function' && !isOpaque(value)
      if (!isPlain || depth >= MAX_DEPTH) return otherwise(value, context, depth)
      return write(value, context, depth, mask)
    }
  }

  /** Whether to write a field whole, or the function that writes a part of it. */
  function maskOf(name: string, shape: Shape, names: FieldNames | undefined): boolean | Write {
    if (names === undefined) {
      const holdsContract = shapes.findContractUse(shape) !== undefined
      return holdsContract ? writeOf(shape, undefined) : true
    }
    const selected = names.get(name) ?? false
    return typeof selected === 'boolean' ? selected : writeOf(shape, selected)
  }

  return create(root, undefined)
}

/** A mask covers the declared fields, and cannot reach into a default. */
function canMask(shape: ObjectShape, names: FieldNames | undefined): boolean {
  if (shapes.hasConditionalFields(shape)) return false
  if (names === undefined) return !shapes.hasExtras(shape)
  return [...names].every(([name, inner]) => {
    const field = shape.fields.get(name)
    if (field === undefined) return !shapes.hasExtras(shape)
    return inner === true || field.default === undefined
  })
}
