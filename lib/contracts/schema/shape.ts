import { UnsupportedSchema } from '../../errors/schemas.js'
import { DEFINITIONS, type Bundle, type Use } from './bundle.js'
import { conditionsOf, type Condition } from './conditions.js'
import { defaultOf } from './defaults.js'
import { isObject, keyPattern, type JsonSchema, type SchemaObject } from './json-schema.js'

/** The structure of a schema without its bounds: what reading, coercing and writing need to know. */
export type Shape =
  { kind: 'any' } | ScalarShape | ObjectShape | ArrayShape | UnionShape | ReferenceShape

export type ScalarType = 'string' | 'number' | 'integer' | 'boolean' | 'null'
export interface ScalarShape {
  kind: 'scalar'
  type: ScalarType
  values: unknown[] | undefined
  format: unknown
}
export interface Field {
  shape: Shape
  required: boolean
  default: unknown
  /** Where present, the field is declared only for the objects that fit the `when` of one of them. */
  cases?: Case[]
  /** The defaults that conditions give to a field that is always declared. */
  defaults?: Case[]
}
export interface Case extends Branch {
  when: JsonSchema
  default?: unknown
}
export interface ObjectShape {
  kind: 'object'
  fields: Map<string, Field>
  patterns: Array<[RegExp, Shape]>
  extra: Shape | undefined
}
export interface ArrayShape {
  kind: 'array'
  tuple: Shape[]
  required: number
  items: Shape
}
export interface Branch {
  shape: Shape
  schema: JsonSchema
}
export interface UnionShape {
  kind: 'union'
  branches: Branch[]
}
export interface ReferenceShape {
  kind: 'reference'
  use: Use | undefined
  target: Shape
}

type ByName = Record<string, JsonSchema>

const ANY: Shape = { kind: 'any' }
const NEVER: Shape = { kind: 'union', branches: [] }
const TYPES = ['string', 'number', 'integer', 'boolean', 'null', 'object', 'array']
const OBJECT_KEYWORDS = ['properties', 'patternProperties', 'additionalProperties']
const STRUCTURAL = [
  'type',
  'const',
  'enum',
  'items',
  'anyOf',
  'oneOf',
  'required',
  '$ref',
  ...OBJECT_KEYWORDS
]

export function shapeOf(bundle: Bundle): Shape {
  const references = new Map<string, ReferenceShape>()
  const building = new Map<string, ReferenceShape>()
  const ids = new Map<JsonSchema, number>()
  const keyOf = (schema: SchemaObject): string => (schema.$ref as string).slice(DEFINITIONS.length)

  function reference(key: string): Shape {
    let shape = references.get(key)
    if (shape === undefined) {
      references.set(
        key,
        (shape = { kind: 'reference', use: bundle.contracts.get(key), target: ANY })
      )
      shape.target = build([bundle.definitions[key]!])
    }
    return shape
  }

  function inline(schema: SchemaObject): JsonSchema[] {
    const use = bundle.contracts.get(keyOf(schema))
    if (use !== undefined) {
      throw new UnsupportedSchema(
        bundle.owner,
        `${use.contract.name} cannot be intersected with another schema. Nest it as a field, or intersect the plain schemas inside one contract`
      )
    }
    const { $ref, ...rest } = schema
    return [rest, bundle.definitions[keyOf(schema)]!]
  }

  /** The shape of a field or an item. An intersection inlines references, so a recursive one meets the same schemas again. */
  function nested(schemas: JsonSchema[]): Shape {
    const distinct = [...new Set(schemas)]
    const key = distinct
      .map((schema) => ids.get(schema) ?? ids.set(schema, ids.size).size - 1)
      .sort()
      .join()
    let shape = building.get(key)
    if (shape !== undefined) return shape
    building.set(key, (shape = { kind: 'reference', use: undefined, target: ANY }))
    shape.target = build(distinct)
    building.delete(key)
    return shape.target
  }

  /** The schemas that a value must all fit, with no `allOf` or `$ref` left among them. */
  function expand(schemas: JsonSchema[], seen = new Set<JsonSchema>()): JsonSchema[] {
    const fresh = schemas.filter((schema) => !seen.has(schema) && seen.add(schema))
    return fresh
      .flatMap(flattenAllOf)
      .flatMap((schema) =>
        isObject(schema) && '$ref' in schema ? expand(inline(schema), seen) : [schema]
      )
  }

  /** The shape of a value that fits all of `schemas`. */
  function build(schemas: JsonSchema[]): Shape {
    const flat = schemas.flatMap(flattenAllOf)
    if (
      flat.some(
        (schema) =>
          schema === false ||
          (isObject(schema) && isObject(schema.not) && Object.keys(schema.not).length === 0)
      )
    ) {
      return NEVER
    }
    const all = flat.filter(isObject)
    const structural = all.flatMap((schema) => STRUCTURAL.filter((keyword) => keyword in schema))
    if (structural.includes('$ref')) {
      const targets = new Set(all.filter((schema) => '$ref' in schema).map(keyOf))
      const alone = targets.size === 1 && structural.every((keyword) => keyword === '$ref')
      return alone ? reference([...targets][0]!) : build(expand(all))
    }

    const split = all.find((schema) => 'anyOf' in schema || 'oneOf' in schema)
    if (split !== undefined) {
      const keyword = 'anyOf' in split ? 'anyOf' : 'oneOf'
      const { [keyword]: branches, ...rest } = split
      const others = [...all.filter((schema) => schema !== split), rest]
      return {
        kind: 'union',
        branches: (branches as JsonSchema[]).map((schema) => ({
          schema: { allOf: [...others, schema] },
          shape: build([...others, schema])
        }))
      }
    }

    const types = typesOf(all)
    if (types === undefined) return ANY
    const unknown = types.find((type) => !TYPES.includes(type))
    if (unknown !== undefined) {
      throw new UnsupportedSchema(
        bundle.owner,
        `JSON has no type "${unknown}". Describe the value as it is sent, such as a string with a format`
      )
    }
    const branches = types.map((type) => ({
      schema: { allOf: [{ type }, ...all] },
      shape: typed(type, all)
    }))
    return branches.length === 1 ? branches[0]!.shape : { kind: 'union', branches }
  }

  function typed(type: string, all: SchemaObject[]): Shape {
    if (type === 'object') return object(all)
    if (type === 'array') return array(all)
    return {
      kind: 'scalar',
      type: type as ScalarType,
      values: valuesOf(all),
      format: collect(all, 'format')[0]
    }
  }

  function object(all: SchemaObject[]): Shape {
    const required = new Set(collect<string[]>(all, 'required').flat())
    const declared = groupByName(collect<ByName>(all, 'properties'))
    const patterns = [...groupByName(collect<ByName>(all, 'patternProperties'))].map(
      ([source, schemas]): [RegExp, Shape] => [new RegExp(keyPattern(source), 'u'), nested(schemas)]
    )
    const extras = collect<JsonSchema>(all, 'additionalProperties')
    const extra = extras.length === 0 || extras.includes(false) ? undefined : nested(extras)
    const shape: ObjectShape = { kind: 'object', fields: new Map(), patterns, extra }
    for (const [name, schemas] of declared) {
      shape.fields.set(name, {
        shape: nested(schemas),
        required: required.has(name),
        default: defaultOf(schemas, bundle.definitions)
      })
    }
    for (const [name, found] of groupByName(conditionalFields(all))) {
      const cases = found.map(({ when, schema }): Case => ({
        when,
        schema,
        shape: declared.has(name) ? ANY : nested([schema]),
        default: defaultOf([schema], bundle.definitions)
      }))
      const field = shape.fields.get(name)
      if (field !== undefined) {
        const defaults = cases
          .filter((one) => one.default !== undefined)
          .map((one) => ({ ...one, schema: { allOf: declared.get(name) }, shape: field.shape }))
        if (field.default === undefined && defaults.length > 0) field.defaults = defaults
        continue
      }
      const otherwise = shapeOfExtra(shape, name) ?? (required.has(name) ? ANY : undefined)
      if (otherwise !== undefined) {
        cases.push({
          when: { not: { anyOf: found.map(({ when }) => when) } },
          schema: true,
          shape: otherwise
        })
      }
      shape.fields.set(name, {
        shape: nested([{ anyOf: found.map(({ schema }) => schema) }]),
        required: required.has(name),
        default: undefined,
        cases
      })
    }
    for (const name of required) {
      if (!shape.fields.has(name)) {
        shape.fields.set(name, {
          shape: shapeOfExtra(shape, name) ?? ANY,
          required: true,
          default: undefined
        })
      }
    }
    return shape
  }

  /** The `properties` that apply under a condition, each with the test that the object must pass. */
  function conditionalFields(
    all: SchemaObject[],
    outer: Condition[] = []
  ): Array<Record<string, Condition>> {
    return all
      .flatMap(conditionsOf)
      .filter(({ schema }) => !outer.some((other) => other.schema === schema))
      .flatMap((condition) => {
        const path = [...outer, condition]
        const when = { allOf: path.map(({ when }) => when) }
        const parts = expand([condition.schema]).filter(isObject)
        const own = [...groupByName(collect<ByName>(parts, 'properties'))].map(([name, allOf]) => [
          name,
          { when, schema: { allOf } }
        ])
        return [Object.fromEntries(own), ...conditionalFields(parts, path)]
      })
  }

  function array(all: SchemaObject[]): Shape {
    const items = collect<JsonSchema | JsonSchema[]>(all, 'items')
    const tuples = items.filter((item): item is JsonSchema[] => Array.isArray(item))
    const each = items.filter((item): item is JsonSchema => !Array.isArray(item))
    const tuple = Array.from(
      { length: Math.max(0, ...tuples.map(({ length }) => length)) },
      (_, index) => nested([...each, ...tuples.flatMap((list) => list.slice(index, index + 1))])
    )
    const required = Math.min(tuple.length, Math.max(0, ...collect<number>(all, 'minItems')))
    return {
      kind: 'array',
      tuple,
      required,
      items: nested([
        ...each,
        ...(tuples.length > 0 ? collect<JsonSchema>(all, 'additionalItems') : [])
      ])
    }
  }

  const root = build([bundle.root])
  for (const [key, shape] of references) {
    if (leadsTo(shape, shape.target)) {
      throw new UnsupportedSchema(
        bundle.owner,
        `${shape.use?.contract.name ?? key} is defined as itself. It can hold itself only inside an object or an array`
      )
    }
  }
  return root
}

/** Whether `shape` is `goal` again with no object or array between, so that no value would ever end it. */
function leadsTo(goal: Shape, shape: Shape, seen = new Set<Shape>()): boolean {
  if (shape === goal) return true
  if (seen.has(shape) || (shape.kind !== 'reference' && shape.kind !== 'union')) return false
  seen.add(shape)
  return childrenOf(shape).some((child) => leadsTo(goal, child, seen))
}

/** The shape of a key that is not a declared field, or nothing if the object does not allow it. */
export function shapeOfExtra(shape: ObjectShape, key: string): Shape | undefined {
  return shape.patterns.find(([pattern]) => pattern.test(key))?.[1] ?? shape.extra
}

/** The shape behind any references and contracts. */
export function wireShape(shape: Shape): Shape {
  return shape.kind === 'reference' ? wireShape(shape.target) : shape
}

export function firstContractOf(shape: Shape, seen = new Set<Shape>()): Use | undefined {
  if (seen.has(shape)) return undefined
  seen.add(shape)
  let use = shape.kind === 'reference' ? shape.use : undefined
  for (const child of childrenOf(shape)) use ??= firstContractOf(child, seen)
  return use
}

function childrenOf(shape: Shape): Shape[] {
  switch (shape.kind) {
    case 'object':
      return [
        ...[...shape.fields.values()].map((field) => field.shape),
        ...shape.patterns.map(([, child]) => child),
        shape.extra ?? ANY
      ]
    case 'array':
      return [...shape.tuple, shape.items]
    case 'union':
      return shape.branches.map((branch) => branch.shape)
    case 'reference':
      return [shape.target]
    default:
      return []
  }
}

function flattenAllOf(schema: JsonSchema): JsonSchema[] {
  if (typeof schema === 'boolean' || !Array.isArray(schema.allOf)) return [schema]
  const { allOf, ...rest } = schema
  return [rest, ...allOf.flatMap(flattenAllOf)]
}

function collect<Value = SchemaObject>(all: SchemaObject[], keyword: string): Value[] {
  return all.filter((schema) => keyword in schema).map((schema) => schema[keyword] as Value)
}

function groupByName<Value>(maps: Array<Record<string, Value>>): Map<string, Value[]> {
  const groups = new Map<string, Value[]>()
  for (const [name, schema] of maps.flatMap(Object.entries)) {
    groups.set(name, [...(groups.get(name) ?? []), schema])
  }
  return groups
}

function valuesOf(all: SchemaObject[]): unknown[] | undefined {
  const lists = [
    ...collect(all, 'const').map((value) => [value]),
    ...collect<unknown[]>(all, 'enum')
  ]
  return lists[0]?.filter((value) => lists.every((list) => list.includes(value)))
}

function typesOf(all: SchemaObject[]): string[] | undefined {
  const lists = all
    .filter((schema) => 'type' in schema)
    .map((schema) => [schema.type as string, schema.nullable === true ? 'null' : []].flat())
  if (lists.length > 0) {
    const allows = (list: string[], type: string): boolean =>
      list.includes(type) || (type === 'integer' && list.includes('number'))
    return [...new Set(lists.flat())].filter((type) => lists.every((list) => allows(list, type)))
  }
  const values = valuesOf(all)
  if (values !== undefined) {
    return values.some((value) => typeof value === 'object' && value !== null)
      ? undefined
      : [...new Set(values.map(jsonTypeOf))]
  }
  if (all.some((schema) => OBJECT_KEYWORDS.some((keyword) => keyword in schema))) return ['object']
  return all.some((schema) => 'items' in schema) ? ['array'] : undefined
}

export function jsonTypeOf(value: unknown): string {
  if (value === null) return 'null'
  return Array.isArray(value) ? 'array' : typeof value
}
