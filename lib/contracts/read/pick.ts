import type { MapContext } from '../../../types/contracts.js'
import { FunctionBuilder } from '../schema/generate.js'
import { memoize } from '../schema/graph.js'
import { getField, getFieldCode, isObject, jsonTypeOf, setField } from '../schema/json-schema.js'
import { directShape, hasExtras, shapeOfExtra } from '../schema/shape.js'
import type { ArrayShape, ContractShape, ObjectShape, Shape, UnionShape } from '../schema/shape.js'
import { planUnion, type Choice } from '../schema/shapes/union.js'
import type { Fits } from '../schema/validate/validators.js'
import { pickForAny, underConditions } from './pick-any.js'
import { createToModel, refusedAt } from './steps.js'

type Fields = Record<string, unknown>
type Pick = (value: unknown, context: MapContext, fits: Fits) => unknown

/**
 * The step after validation. It copies the declared fields, fills in defaults, and turns each
 * nested input into its model. `pick` replaces itself with the real function when it is first
 * called.
 */
export interface Picker {
  pick: Pick
}

const KEEP: Picker = { pick: (value) => value }

export function pickerOf(from: Shape): Picker {
  const shape = directShape(from)
  const isScalar = (one: Shape): boolean => one.kind === 'scalar' || one.kind === 'any'
  const alternatives = shape.kind === 'union' ? shape.branches.map((one) => one.shape) : [shape]
  return alternatives.every(isScalar) ? KEEP : lazyPickerOf(shape)
}

const lazyPickerOf = memoize((shape: Shape): Picker => {
  const picker: Picker = {
    pick(value, context, fits) {
      picker.pick = createPick(directShape(shape))
      return picker.pick(value, context, fits)
    }
  }
  return picker
})

function createPick(shape: ReturnType<typeof directShape>): Pick {
  switch (shape.kind) {
    case 'reference':
      return contractPick(shape)
    case 'object':
      return objectPick(shape)
    case 'array':
      return arrayPick(shape)
    case 'union':
      return unionPick(shape)
    default:
      return KEEP.pick
  }
}

function contractPick(shape: ContractShape): Pick {
  const wire = pickerOf(shape.target)
  const toModel = createToModel(shape)
  if (toModel === undefined) return (value, context, fits) => wire.pick(value, context, fits)
  return (value, context, fits) => toModel(wire.pick(value, context, fits), context)
}

function objectPick(shape: ObjectShape): Pick {
  const code = new FunctionBuilder()
  const copyField = (
    name: string,
    field: { shape: Shape; default: unknown },
    sent: string
  ): string => {
    const key = JSON.stringify(name)
    const picker = pickerOf(field.shape)
    const picked = picker === KEEP ? 'item' : `${code.constant(picker)}.pick(item, context, fits)`
    const fill = `if (item === undefined) item = ${defaultCode(field.default, code)}`
    const assign =
      name === '__proto__'
        ? `${code.constant(setField)}(copy, ${key}, ${picked})`
        : `copy[${key}] = ${picked}`
    return `key = ${key}
      item = ${sent}
      ${field.default === undefined ? '' : fill}
      if (item !== undefined) ${assign}`
  }

  const declared = [...shape.fields]
    .filter(([, field]) => field.cases === undefined)
    .map(([name, field]) => copyField(name, field, getFieldCode('value', name)))
  // A field that the version does not have is never read, but the model gets its default.
  const supplied = [...shape.hidden].map(([name, field]) => copyField(name, field, 'undefined'))
  const later = [extrasPick(shape), conditionalPick(shape)]
    .filter((step) => step !== undefined)
    .map((step) => `${code.constant(step)}(value, copy, context, fits)`)
  // An upload is declared as a bare object, and its bytes are no fields to drop.
  const isUpload = shape.fields.size === 0 ? 'ArrayBuffer.isView(value)' : 'false'
  return code.build(
    'value, context, fits',
    `if (!${code.constant(isObject)}(value) || ${isUpload}) return value
    const copy = {}
    let key, item
    try {
      ${[...declared, ...supplied].join('\n')}
    } catch (error) { throw ${code.constant(refusedAt)}(error, key) }
    ${later.join('\n')}
    return copy`
  )
}

/** Each request gets its own copy of a default that it could change. */
function defaultCode(value: unknown, code: FunctionBuilder): string {
  const constant = code.constant(value)
  return typeof value === 'object' && value !== null ? `structuredClone(${constant})` : constant
}

/** Adds fields of `value` to `copy`. */
type AddFields = (value: Fields, copy: Fields, context: MapContext, fits: Fits) => void

function extrasPick(shape: ObjectShape): AddFields | undefined {
  if (!hasExtras(shape)) return undefined
  return (value, copy, context, fits) => {
    for (const key of Object.keys(value)) {
      const inner = shape.fields.has(key) ? undefined : shapeOfExtra(shape, key)
      if (inner === undefined || value[key] === undefined) continue
      try {
        setField(copy, key, pickerOf(inner).pick(value[key], context, fits))
      } catch (error) {
        throw refusedAt(error, key)
      }
    }
  }
}

function conditionalPick(shape: ObjectShape): AddFields | undefined {
  const conditional = [...shape.fields].flatMap(([name, field]) => {
    const cases = field.cases ?? field.defaults
    return cases === undefined ? [] : [{ name, cases }]
  })
  if (conditional.length === 0) return undefined
  const defaulted = [...shape.fields].filter(([, field]) => field.default !== undefined)

  return (value, copy, context, fits) => {
    // Conditions see the defaults of the other fields.
    const filled = { ...value }
    for (const [name, field] of defaulted) {
      if (getField(filled, name) === undefined) setField(filled, name, field.default)
    }
    for (const { name, cases } of conditional) {
      if (Object.hasOwn(copy, name)) continue
      const { item, shapes } = underConditions(cases, filled, name, fits)
      const [only] = shapes
      if (only === undefined) continue
      const isAlone = shapes.length === 1
      const picked = isAlone
        ? pickerOf(only).pick(item, context, fits)
        : pickForAny(shapes, item, fits)
      setField(copy, name, picked)
    }
  }
}

function arrayPick(shape: ArrayShape): Pick {
  const tuple = shape.tuple.map(pickerOf)
  const rest = pickerOf(shape.items)
  if (tuple.length === 0 && rest === KEEP) return KEEP.pick

  return (value, context, fits) => {
    if (!Array.isArray(value)) return value
    const copy: unknown[] = []
    let index = 0
    try {
      for (; index < value.length || shape.tupleDefaults[index] !== undefined; index++) {
        const item =
          index < value.length ? value[index] : structuredClone(shape.tupleDefaults[index])
        const picker = index < tuple.length ? (tuple[index] ?? rest) : rest
        copy.push(picker.pick(item, context, fits))
      }
    } catch (error) {
      throw refusedAt(error, index)
    }
    return copy
  }
}

function unionPick(shape: UnionShape): Pick {
  const { choices } = planUnion(shape, 'input')
  const byType = new Map([...choices].map(([type, choice]) => [type, choicePicker(choice)]))
  return (value, context, fits) =>
    (byType.get(jsonTypeOf(value)) ?? KEEP).pick(value, context, fits)
}

function choicePicker(choice: Choice): Picker {
  if (choice.by === 'type') return pickerOf(choice.shape)
  if (choice.by === 'trial') {
    const union: Shape = { kind: 'union', branches: choice.branches }
    return { pick: (value, _context, fits) => pickForAny([union], value, fits) }
  }

  const byTag = new Map([...choice.shapes].map(([literal, shape]) => [literal, pickerOf(shape)]))
  // A valid value lacks its tag only where the tag has a default or is read-only.
  const firstFitting = (value: unknown, fits: Fits): Picker => {
    const branch = choice.branches.find(({ schema }) => fits(schema, value))
    if (branch === undefined) throw new Error('A valid value fits no branch of its union')
    return pickerOf(branch.shape)
  }
  return {
    pick(value, context, fits) {
      const picker = byTag.get((value as Fields)[choice.tag]) ?? firstFitting(value, fits)
      return picker.pick(value, context, fits)
    }
  }
}
