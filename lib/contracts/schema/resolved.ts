import type { Contract, Definition } from '../contract.js'
import type { Refinement } from '../libraries/typebox.js'
import { createSearch, memoize, reachedFrom } from './graph.js'
import { isObject, keyPattern, subschemasOf } from './json-schema.js'

/** A contract as one version defines it. */
export interface Use {
  readonly contract: Contract
  readonly definition: Definition
  /** False in, and anywhere below, an input with `defaults: false`. */
  readonly fillsDefaults: boolean
}

/** Where a `$ref` leads. */
export interface Link {
  readonly schema: ResolvedObject
  /** What documents and errors call the target. */
  readonly name: string
  /**
   * Equal for targets that may be copies of one schema: a contract, an `$id` or the user's object.
   */
  readonly origin: unknown
  readonly use?: Use
}

/**
 * The `api.field`s that the version does not have, each with a schema that may give its default.
 */
export const ABSENT_FIELDS = Symbol('absent fields')
/** The names of the `api.field`s that the version has. */
export const PRESENT_FIELDS = Symbol('present fields')
/** The checks that TypeBox's `Refine` has added. */
export const REFINEMENTS = Symbol('refinements')

/**
 * A schema as one version sees it, in the keywords of draft 7. Each `$ref` is a `Link`, so the
 * schemas of an API form one graph, which all routes and versions share where they agree.
 */
export type ResolvedSchema = ResolvedObject | boolean

export interface ResolvedObject {
  [keyword: string]: unknown
  [ABSENT_FIELDS]?: ReadonlyMap<string, ResolvedSchema>
  [PRESENT_FIELDS]?: readonly string[]
  [REFINEMENTS]?: readonly Refinement[]
  $ref?: Link
  type?: string | string[]
  enum?: unknown[]
  allOf?: ResolvedSchema[]
  anyOf?: ResolvedSchema[]
  oneOf?: ResolvedSchema[]
  not?: ResolvedSchema
  if?: ResolvedSchema
  then?: ResolvedSchema
  else?: ResolvedSchema
  required?: string[]
  properties?: Record<string, ResolvedSchema>
  patternProperties?: Record<string, ResolvedSchema>
  additionalProperties?: ResolvedSchema
  unevaluatedProperties?: ResolvedSchema
  propertyNames?: ResolvedSchema
  dependencies?: Record<string, ResolvedSchema | string[]>
  items?: ResolvedSchema | ResolvedSchema[]
  additionalItems?: ResolvedSchema
  unevaluatedItems?: ResolvedSchema
  contains?: ResolvedSchema
}

export function objectsAmong(schemas: readonly unknown[]): ResolvedObject[] {
  return schemas.filter(isObject)
}

/** The schemas that a schema holds or refers to. */
export function childrenOf(schema: ResolvedObject): ResolvedObject[] {
  const children: ResolvedObject[] = subschemasOf(schema)
  if (schema.$ref !== undefined) children.push(schema.$ref.schema)
  return children
}

/** `schemas`, and those that apply with them through `$ref` and `allOf`, the nearest first. */
export function partsOf(schemas: readonly unknown[]): ResolvedObject[] {
  const objects = objectsAmong(schemas)
  if (objects.every((part) => part.$ref === undefined && part.allOf === undefined)) return objects
  return reachedFrom(objects, directPartsOf)
}

/** The target of a schema's `$ref`, and the members of its `allOf`. */
export function directPartsOf(schema: ResolvedObject): ResolvedObject[] {
  return objectsAmong([schema.$ref?.schema, schema.allOf].flat())
}

export function branchesOf(schema: ResolvedObject): ResolvedObject[] {
  return objectsAmong([schema.anyOf, schema.oneOf].flat())
}

export function requiredOf(schema: ResolvedObject): string[] {
  return Array.isArray(schema.required) ? schema.required : []
}

/** The types that a schema's own `type` allows, with the null of `nullable`. */
export function declaredTypesOf(schema: ResolvedObject): string[] | undefined {
  if (schema.type === undefined) return undefined
  const types = Array.isArray(schema.type) ? schema.type : [schema.type]
  return schema.nullable === true ? [...types, 'null'] : types
}

/** The types that all of `parts` allow, or nothing if none has a `type`. */
export function commonTypesOf(parts: readonly ResolvedObject[]): string[] | undefined {
  const lists = parts.map(declaredTypesOf).filter((list) => list !== undefined)
  if (lists.length === 0) return undefined
  const allows = (list: string[], type: string): boolean =>
    list.includes(type) || (type === 'integer' && list.includes('number'))
  return [...new Set(lists.flat())].filter((type) => lists.every((list) => allows(list, type)))
}

/** The default of a field that must fit all of `schemas`. */
export function defaultOf(schemas: readonly unknown[]): unknown {
  const source = partsOf(schemas).find(
    (part) => part.default !== undefined && (schemas.includes(part) || !isEndlessDefault(part))
  )
  return source?.default
}

/** An object that is the default of a recursive schema would be filled into itself for ever. */
const isEndlessDefault = memoize(
  (schema: ResolvedObject) =>
    isObject(schema.default) && reachedFrom(childrenOf(schema), childrenOf).includes(schema)
)

/** The mark also counts on a branch, as in a nullable password, and on the items of a list. */
const WRITE_ONLY_HOLDERS = ['allOf', 'anyOf', 'oneOf', 'then', 'else', 'items', 'additionalItems']

const findWriteOnly = createSearch(
  (schema: ResolvedObject) =>
    objectsAmong([schema.$ref?.schema, ...WRITE_ONLY_HOLDERS.flatMap((holder) => schema[holder])]),
  (schema) => (schema.writeOnly === true ? schema : undefined)
)

export function isWriteOnly(schema: unknown): boolean {
  if (!isObject(schema)) return false
  const hasParts = '$ref' in schema || WRITE_ONLY_HOLDERS.some((holder) => holder in schema)
  return hasParts ? findWriteOnly(schema) !== undefined : schema.writeOnly === true
}

/** Those of `names` that a write-only pattern among `parts` matches. */
export function writeOnlyByPattern(parts: readonly ResolvedObject[], names: string[]): string[] {
  const patterns = parts
    .flatMap((part) => Object.entries(part.patternProperties ?? {}))
    .filter(([, schema]) => isWriteOnly(schema))
    .map(([source]) => keyPattern(source))
  return names.filter((name) => patterns.some((pattern) => pattern.test(name)))
}

/** The mark also counts beside null, as in a nullable reference to a read-only schema. */
export function isReadOnly(schema: unknown): boolean {
  const parts = reachedFrom(objectsAmong([schema]), (part) => {
    const notNull = branchesOf(part).filter((branch) => branch.type !== 'null')
    return notNull.length === 1 ? [...directPartsOf(part), ...notNull] : directPartsOf(part)
  })
  return parts.some((part) => part.readOnly === true)
}

/** A contract that a schema holds or reaches. */
export const findUse = createSearch(childrenOf, (schema) => schema.$ref?.use)
