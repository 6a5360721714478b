// A value often has to fit several schemas at once. These functions read such a list of "parts".
import { UnsupportedSchema } from '../../../errors/schemas.js'
import { isObject, jsonTypeOf } from '../json-schema.js'
import { commonTypesOf, type Link, type ResolvedObject, type ResolvedSchema } from '../resolved.js'

const OBJECT_KEYWORDS = ['properties', 'patternProperties', 'additionalProperties']
/** The keywords that change a shape, and not only which values are valid. */
const STRUCTURAL = [
  'type',
  'const',
  'enum',
  'items',
  'anyOf',
  'oneOf',
  'required',
  ...OBJECT_KEYWORDS
]

/** Replaces each `allOf` by its members. */
export function flattenAllOf(schemas: readonly ResolvedSchema[]): ResolvedSchema[] {
  return schemas.flatMap((schema) => {
    if (!isObject(schema) || !Array.isArray(schema.allOf)) return [schema]
    const { allOf = [], ...rest }: ResolvedObject = schema
    return [rest, ...flattenAllOf(allOf)]
  })
}

/** Replaces each `allOf` by its members, and each `$ref` by its target. */
export function inlineReferences(
  schemas: readonly ResolvedSchema[],
  owner: string
): ResolvedSchema[] {
  const parts: ResolvedSchema[] = []
  const inlined = new Set<ResolvedObject>()
  const pending = flattenAllOf(schemas).reverse()
  for (let schema = pending.pop(); schema !== undefined; schema = pending.pop()) {
    if (typeof schema === 'boolean' || schema.$ref === undefined) {
      parts.push(schema)
      continue
    }
    const { $ref, ...rest } = schema
    if ($ref.use !== undefined) {
      throw new UnsupportedSchema(
        owner,
        `${$ref.name} cannot be intersected with another schema. Nest it as a field, or intersect the plain schemas inside one contract`
      )
    }
    parts.push(rest)
    if (!inlined.has($ref.schema)) pending.push(...flattenAllOf([$ref.schema]).reverse())
    inlined.add($ref.schema)
  }
  return parts
}

/** The one reference among the parts, if they add nothing to its shape. */
export function soleReferenceOf(parts: readonly ResolvedObject[]): Link | undefined {
  const [link, ...others] = parts.flatMap((part) => part.$ref ?? [])
  if (link === undefined) return undefined
  const isAnother = (other: Link): boolean => other.schema !== link.schema || other.use !== link.use
  // Beside a contract, whose fields nothing can add to, a condition only validates.
  const keywords = link.use === undefined ? [...STRUCTURAL, 'if', 'dependencies'] : STRUCTURAL
  return others.some(isAnother) || hasAny(parts, keywords) ? undefined : link
}

/** `false`, or `{ not: {} }` as TypeBox writes it. */
export function allowsNothing(schema: ResolvedSchema): boolean {
  if (!isObject(schema)) return schema === false
  return isObject(schema.not) && Object.keys(schema.not).length === 0
}

/** A schema for the values that fit all of `parts`. */
export function allOf(parts: readonly ResolvedSchema[]): ResolvedSchema {
  return { allOf: parts.map(withoutUnevaluated) }
}

/** Apart from the subschemas that stood beside them, these would refuse what those declare. */
function withoutUnevaluated(part: ResolvedSchema): ResolvedSchema {
  if (!isObject(part)) return part
  if (!hasAny([part], ['unevaluatedProperties', 'unevaluatedItems'])) return part
  const { unevaluatedProperties, unevaluatedItems, ...rest } = part
  return rest
}

export function hasAny(parts: readonly ResolvedObject[], keywords: readonly string[]): boolean {
  return parts.some((part) => keywords.some((keyword) => keyword in part))
}

/** What each part that has `keyword` says for it. */
export function collect<Keyword extends keyof ResolvedObject>(
  parts: readonly ResolvedObject[],
  keyword: Keyword
): Array<NonNullable<ResolvedObject[Keyword]>> {
  return parts.map((part) => part[keyword]).filter((value) => value !== undefined && value !== null)
}

export function groupByName<Value>(
  entries: Iterable<readonly [string, Value]>
): Map<string, Value[]> {
  const groups = new Map<string, Value[]>()
  for (const [name, value] of entries) groups.set(name, [...(groups.get(name) ?? []), value])
  return groups
}

/** The schemas that the parts give each field, or each pattern. */
export function schemasByName(
  parts: readonly ResolvedObject[],
  keyword: 'properties' | 'patternProperties'
): Map<string, ResolvedSchema[]> {
  return groupByName(collect(parts, keyword).flatMap((named) => Object.entries(named)))
}

/** The literals that all the parts allow, or nothing if none lists any. */
export function commonValuesOf(parts: readonly ResolvedObject[]): unknown[] | undefined {
  const lists = parts.flatMap((part) => {
    const own = 'const' in part ? [[part.const]] : []
    if (Array.isArray(part.enum)) own.push(part.enum)
    return part.nullable === true ? own.map((list) => [...list, null]) : own
  })
  const [first, ...others] = lists
  if (others.length === 0) return first
  return first?.filter((value) => others.every((list) => list.includes(value)))
}

/** The types that `type`, or else the literals, allow. */
export function statedTypesOf(parts: readonly ResolvedObject[]): string[] | undefined {
  const declared = commonTypesOf(parts)
  if (declared !== undefined) return declared
  const types = commonValuesOf(parts)?.map(jsonTypeOf)
  return types === undefined ? undefined : [...new Set(types)]
}

/** The types whose contents the parts describe, though they may state no type. */
export function describedTypesOf(parts: readonly ResolvedObject[]): string[] {
  const types: string[] = []
  if (hasAny(parts, OBJECT_KEYWORDS)) types.push('object')
  if (hasAny(parts, ['items'])) types.push('array')
  return types
}
