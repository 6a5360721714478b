// Picking where validation has to decide which fields are declared: under conditions, and in unions
// whose branches no type or tag tells apart. No contract can stand in either.
import { getField, isObject, setField } from '../schema/json-schema.js'
import { reachedFrom } from '../schema/graph.js'
import { shapeOfExtra, shapeOfItem, wireShape } from '../schema/shape.js'
import type { FieldCase, ObjectShape, Shape } from '../schema/shape.js'
import type { Fits } from '../schema/validate/validators.js'

type Fields = Record<string, unknown>

/**
 * Keeps the fields that any of `candidates` declares. Of a union, only the branches that fit count.
 */
export function pickForAny(candidates: Shape[], value: unknown, fits: Fits): unknown {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value
  const shapes = fittingShapes(candidates, value, fits)
  if (isObject(value)) return pickFields(shapes, value, fits)

  const arrays = shapes.filter((shape) => shape.kind === 'array')
  if (arrays.length === 0 || shapes.some(({ kind }) => kind === 'any')) return value
  // A loop, since `map` would add two stack frames to each level of a deep value.
  const items: unknown[] = []
  for (const item of value as unknown[]) {
    const itemShapes = arrays.map((shape) => shapeOfItem(shape, items.length))
    items.push(pickForAny(itemShapes, item, fits))
  }
  return items
}

function fittingShapes(candidates: Shape[], value: unknown, fits: Fits): Shape[] {
  const reached = reachedFrom(candidates.map(wireShape), (shape) => {
    if (shape.kind !== 'union') return []
    const fitting = shape.branches.filter(({ schema }) => fits(schema, value))
    return fitting.map((branch) => wireShape(branch.shape))
  })
  return reached.filter(({ kind }) => kind !== 'union')
}

function pickFields(shapes: Shape[], value: Fields, fits: Fits): Fields {
  const objects = shapes.filter((shape) => shape.kind === 'object')
  const anything = shapes.filter(({ kind }) => kind === 'any')
  if (objects.length === 0) return value

  const picked: Fields = {}
  for (const key of Object.keys(value)) {
    if (value[key] === undefined || isHidden(objects, key)) continue
    const declared = [
      ...anything,
      ...objects.flatMap((shape) => shapesOfKey(shape, value, key, fits))
    ]
    if (declared.length > 0) setField(picked, key, pickForAny(declared, value[key], fits))
  }
  const [first] = objects
  if (first !== undefined && anything.length === 0) fillDefaults(first, value, picked, fits)
  return picked
}

/** A branch that allows extra keys must not let in a field that its sibling hides. */
function isHidden(objects: ObjectShape[], key: string): boolean {
  return (
    objects.some(({ hidden }) => hidden.has(key)) && !objects.some(({ fields }) => fields.has(key))
  )
}

function shapesOfKey(shape: ObjectShape, object: Fields, key: string, fits: Fits): Shape[] {
  const field = shape.fields.get(key)
  if (field?.cases !== undefined) return underConditions(field.cases, object, key, fits).shapes
  const inner = field?.shape ?? shapeOfExtra(shape, key)
  return inner === undefined ? [] : [inner]
}

function fillDefaults(shape: ObjectShape, value: Fields, picked: Fields, fits: Fits): void {
  for (const [name, field] of [...shape.fields, ...shape.hidden]) {
    if (Object.hasOwn(picked, name)) continue
    const declared = shape.fields.get(name)
    const cases = declared?.cases ?? declared?.defaults
    const { item, shapes } =
      cases === undefined
        ? { item: structuredClone(field.default), shapes: [field.shape] }
        : underConditions(cases, value, name, fits)
    if (item === undefined || shapes.length === 0) continue
    setField(picked, name, pickForAny(shapes, item, fits))
  }
}

/**
 * A conditional field's value or default, and the shapes that apply to it. The value is checked
 * again, because a default of another field can meet a condition that validation found unmet.
 */
export function underConditions(
  cases: readonly FieldCase[],
  object: Fields,
  name: string,
  fits: Fits
): { item: unknown; shapes: Shape[] } {
  const met = cases.filter(({ when }) => fits(when, object))
  let item = getField(object, name)
  if (item === undefined) {
    const defaulted = met.find((one) => one.default !== undefined)
    item = structuredClone(defaulted?.default)
  }
  if (item === undefined) return { item, shapes: [] }

  const fitting = new Set(met.filter(({ schema }) => fits(schema, item)).map(({ shape }) => shape))
  const typed = [...fitting].filter((shape) => wireShape(shape).kind !== 'any')
  return { item, shapes: typed.length > 0 ? typed : [...fitting] }
}
