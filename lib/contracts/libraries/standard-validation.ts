import type { ErrorObject } from 'ajv'
import { UnsupportedSchema } from '../../errors/schemas.js'
import { followPointer, isObject, setField, type SchemaObject } from '../schema/json-schema.js'
import type { StandardIssue, StandardSchema } from './standard.js'
import { toIssue, type LibraryValidation } from './validation.js'

const MAX_ISSUES = 100

/** `schema` is the JSON Schema of `standard`. A library that only converts has no validation. */
export function createStandardValidation(
  standard: StandardSchema,
  schema: SchemaObject,
  owner: string
): LibraryValidation | undefined {
  const library = standard['~standard']
  const validate = library.validate?.bind(library)
  if (validate === undefined) return undefined

  return (value, fillsDefaults) => {
    const result = validate(value)
    if (result instanceof Promise) {
      result.catch(() => {})
      throw new UnsupportedSchema(
        owner,
        `a check of ${library.vendor} is asynchronous, or threw. Fetch data in load, and refuse a value in map`
      )
    }
    if (result.issues !== undefined) {
      return { issues: Array.from(result.issues).slice(0, MAX_ISSUES).map(fromStandardIssue) }
    }
    if (fillsDefaults) return { value: result.value }
    return { value: withoutDefaults(result.value, value, [schema], { root: schema, owner }) }
  }
}

function fromStandardIssue(issue: StandardIssue): ErrorObject {
  const path = Array.from(issue.path ?? [], (segment) =>
    String(typeof segment === 'object' ? segment.key : segment)
  )
  // Zod and ArkType call the kind of an issue its code, and Valibot its type.
  const { code, type } = issue as { code?: unknown; type?: unknown }
  const keyword = [code, type].find((name) => typeof name === 'string')
  return toIssue(path, keyword ?? 'refine', issue.message)
}

/** The whole JSON Schema of a definition, and what errors call it. */
interface Source {
  readonly root: SchemaObject
  readonly owner: string
}

/**
 * A library always fills in its defaults. This takes them out again: they are the fields of the
 * result that `schemas` declare and that were not sent.
 */
function withoutDefaults(
  result: unknown,
  sent: unknown,
  schemas: unknown[],
  source: Source
): unknown {
  if (typeof sent !== 'object' || sent === null) return result
  const parts = partsOf(schemas, source.root)
  if (Array.isArray(result) && Array.isArray(sent)) {
    return result.map((item, index) => {
      const itemSchemas = parts.map(({ items, additionalItems }) =>
        Array.isArray(items) ? (items[index] ?? additionalItems) : items
      )
      return withoutDefaults(item, sent[index], itemSchemas, source)
    })
  }
  if (!isObject(sent)) return result
  assertDefaultsRemovable(result, sent, parts, source.owner)
  if (!isPlainObject(result)) return result

  const kept: Record<string, unknown> = {}
  for (const [name, field] of Object.entries(result)) {
    const declared = parts.flatMap(({ properties }) =>
      isObject(properties) && Object.hasOwn(properties, name) ? [properties[name]] : []
    )
    const isSent = Object.hasOwn(sent, name)
    if (declared.length > 0 && !isSent) continue
    const fieldSchemas = declared.length > 0 ? declared : parts.flatMap(schemasOfExtras)
    setField(kept, name, isSent ? withoutDefaults(field, sent[name], fieldSchemas, source) : field)
  }
  return kept
}

/** A transform that renames a field takes its default along, where it cannot be found again. */
function assertDefaultsRemovable(
  result: unknown,
  sent: Record<string, unknown>,
  parts: SchemaObject[],
  owner: string
): void {
  // In a union, the default may be that of another branch.
  const [fields = {}, ...others] = parts.map(({ properties }) => properties).filter(isObject)
  if (others.length > 0) return
  for (const [name, field] of Object.entries(fields)) {
    const isFilled = isObject(field) && field.default !== undefined && !Object.hasOwn(sent, name)
    const isRemovable = isPlainObject(result) && Object.hasOwn(result, name)
    if (!isFilled || isRemovable) continue
    throw new UnsupportedSchema(
      owner,
      `a transform takes in the default of "${name}", which defaults: false must leave out. Remove the default, or move the transform to map`
    )
  }
}

function schemasOfExtras({ additionalProperties, patternProperties }: SchemaObject): unknown[] {
  return [additionalProperties, ...Object.values(patternProperties ?? {})]
}

/** `schemas`, with what they refer to and the branches of their unions and intersections. */
function partsOf(schemas: unknown[], root: SchemaObject): SchemaObject[] {
  const parts = new Set(schemas.filter(isObject))
  for (const { $ref, allOf, anyOf, oneOf } of parts) {
    const target = typeof $ref === 'string' ? followPointer(root, $ref.slice(1)) : undefined
    for (const part of [target, allOf, anyOf, oneOf].flat().filter(isObject)) parts.add(part)
  }
  return [...parts]
}

/** A transform may give an instance of a class, which must stay one. */
function isPlainObject(value: unknown): value is Record<string, unknown> {
  return isObject(value) && Object.getPrototypeOf(value) === Object.prototype
}
