import { InvalidDefinition } from '../../errors/core.js'
import type { MapContext } from '../../../types/contracts.js'
import type { Fits } from './coerce.js'
import { isObject, setField } from '../schema/json-schema.js'
import { generateCopy, type CopyFields } from './pick-source.js'
import {
  jsonTypeOf,
  shapeOfExtra,
  type ArrayShape,
  type Case,
  type ObjectShape,
  type ReferenceShape,
  type Shape,
  type UnionShape
} from '../schema/shape.js'
import { planUnion } from '../schema/union.js'

export type Picker = (value: unknown, context: MapContext) => unknown

const keep: Picker = (value) => value

/** Builds the step after validation: it keeps the declared fields, and turns each nested input into its model. */
export function createPicker(root: Shape, owner: string, fits: Fits): Picker {
  const built = new Map<Shape, Picker>()

  function build(shape: Shape): Picker {
    const known = built.get(shape)
    if (known !== undefined) return known
    // A recursive shape meets itself before its picker exists.
    built.set(shape, (value, context) => pick(value, context))
    const pick = create(shape)
    built.set(shape, pick)
    return pick
  }

  function create(shape: Shape): Picker {
    switch (shape.kind) {
      case 'object':
        return withConditional(shape, object(shape))
      case 'array':
        return array(shape)
      case 'union':
        return union(shape)
      case 'reference':
        return reference(shape)
      default:
        return keep
    }
  }

  function reference(shape: ReferenceShape): Picker {
    const { use } = shape
    const target = build(shape.target)
    if (use === undefined || use.definition.steps.length === 0) return target
    const { steps } = use.definition
    return (value, context) => {
      let result = target(value, context)
      for (const step of steps) {
        result = step(result, context)
        if (result instanceof Promise) {
          result.catch(() => {})
          throw new InvalidDefinition(
            use.contract.name,
            context.version,
            'map and migrate must not return a promise'
          )
        }
      }
      return result
    }
  }

  function object(shape: ObjectShape): Picker {
    const fields = [...shape.fields]
      .filter(([, { cases }]) => cases === undefined)
      .map(([name, field]) => {
        const pick = build(field.shape)
        return { name, pick: pick === keep ? undefined : pick, fallback: field.default }
      })
    const extras = new Map(
      [...shape.patterns.map(([, child]) => child), ...(shape.extra ? [shape.extra] : [])].map(
        (child) => [child, build(child)]
      )
    )
    let copy: CopyFields | undefined
    const pick: Picker = (value, context) => {
      if (!isObject(value)) return value
      const result = (copy ??= generateCopy(fields))(value, context)
      if (extras.size === 0) return result
      for (const key of Object.keys(value)) {
        const child = shape.fields.has(key) ? undefined : shapeOfExtra(shape, key)
        if (child !== undefined && value[key] !== undefined) {
          setField(result, key, extras.get(child)!(value[key], context))
        }
      }
      return result
    }
    // An upload is declared as a bare object, and its bytes are no fields to drop.
    return shape.fields.size > 0
      ? pick
      : (value, context) => (ArrayBuffer.isView(value) ? value : pick(value, context))
  }

  function withConditional(shape: ObjectShape, pickOthers: Picker): Picker {
    const conditional = [...shape.fields]
      .map(([name, field]) => ({ name, cases: field.cases ?? field.defaults }))
      .filter(({ cases }) => cases !== undefined)
    if (conditional.length === 0) return pickOthers
    return (value, context) => {
      if (!isObject(value)) return value
      const result = pickOthers(value, context) as Record<string, unknown>
      for (const { name, cases } of conditional) {
        if (Object.hasOwn(result, name)) continue
        const [item, shapes] = underConditions(cases!, value, name, fits)
        if (shapes.length > 0) {
          setField(
            result,
            name,
            shapes.length === 1 ? build(shapes[0]!)(item, context) : pickForAny(shapes, item, fits)
          )
        }
      }
      return result
    }
  }

  function array(shape: ArrayShape): Picker {
    const tuple = shape.tuple.map(build)
    const items = build(shape.items)
    if (items === keep && tuple.every((pick) => pick === keep)) return keep
    return (value, context) =>
      Array.isArray(value)
        ? value.map((item, index) => (tuple[index] ?? items)(item, context))
        : value
  }

  function union(shape: UnionShape): Picker {
    const byType = new Map<string, Picker>()
    for (const [type, choice] of planUnion(shape, 'input', owner).choices) {
      if (choice.by === 'type') {
        byType.set(type, build(choice.shape))
      } else if (choice.by === 'tag') {
        const byTag = new Map(
          [...choice.shapes].map(([literal, branch]) => [literal, build(branch)])
        )
        // A valid value lacks its tag only where the tag has a default.
        const untagged = (value: unknown): Picker =>
          build(choice.branches.find(({ schema }) => fits(schema, value))!.shape)
        byType.set(type, (value, context) =>
          (byTag.get((value as Record<string, unknown>)[choice.tag]) ?? untagged(value))(
            value,
            context
          )
        )
      } else if (type === 'object' || type === 'array') {
        byType.set(type, (value) =>
          pickForAny([{ kind: 'union', branches: choice.branches }], value, fits)
        )
      }
    }
    return (value, context) => (byType.get(jsonTypeOf(value)) ?? keep)(value, context)
  }

  return build(root)
}

/** A conditional field's value or default, and the shapes that apply to it. A default can meet a condition that validation found unmet. */
function underConditions(
  cases: Case[],
  object: object,
  name: string,
  fits: Fits
): [item: unknown, shapes: Shape[]] {
  const met = cases.filter(({ when }) => fits(when, object))
  const sent = Object.hasOwn(object, name) ? (object as Record<string, unknown>)[name] : undefined
  const item =
    sent === undefined
      ? structuredClone(met.find((one) => one.default !== undefined)?.default)
      : sent
  const shapes =
    item === undefined
      ? []
      : [...new Set(met.filter(({ schema }) => fits(schema, item)).map(({ shape }) => shape))]
  const typed = shapes.filter(({ kind }) => kind !== 'any')
  return [item, typed.length > 0 ? typed : shapes]
}

/** Where a value fits several branches, a field that any of them declares is kept. No contract can be among them. */
function pickForAny(candidates: Shape[], value: unknown, fits: Fits): unknown {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value
  const matching = (shape: Shape): Shape[] => {
    if (shape.kind === 'reference') return matching(shape.target)
    return shape.kind === 'union'
      ? shape.branches
          .filter(({ schema }) => fits(schema, value))
          .flatMap((branch) => matching(branch.shape))
      : [shape]
  }
  const shapes = [...new Set(candidates.flatMap(matching))]
  if (shapes.some((shape) => shape.kind === 'any')) return value
  if (Array.isArray(value)) {
    const arrays = shapes.filter((shape) => shape.kind === 'array')
    return value.map((item, index) =>
      pickForAny(
        arrays.map((shape) => shape.tuple[index] ?? shape.items),
        item,
        fits
      )
    )
  }
  const objects = shapes.filter((shape) => shape.kind === 'object')
  const shapesOf = (shape: ObjectShape, key: string): Shape | Shape[] => {
    const field = shape.fields.get(key)
    return field?.cases === undefined
      ? (field?.shape ?? shapeOfExtra(shape, key) ?? [])
      : underConditions(field.cases, value, key, fits)[1]
  }
  const result: Record<string, unknown> = {}
  for (const [key, item] of Object.entries(value)) {
    const declared = item === undefined ? [] : objects.flatMap((shape) => shapesOf(shape, key))
    if (declared.length > 0) setField(result, key, pickForAny(declared, item, fits))
  }
  for (const [name, field] of objects[0]?.fields ?? []) {
    if (Object.hasOwn(result, name)) continue
    const cases = field.cases ?? field.defaults
    const [item, declared] =
      cases === undefined
        ? [field.default, [field.shape]]
        : underConditions(cases, value, name, fits)
    if (item !== undefined && declared.length > 0) {
      setField(result, name, pickForAny(declared, structuredClone(item), fits))
    }
  }
  return result
}
