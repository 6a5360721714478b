import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import { valuesOf } from './keywords.js'
import type { Branch, ResolvedSchema } from './resolved.js'

/** A schema without `type` is taken for the type that its keywords describe. */
const IMPLIED_BY = {
  object: ['properties', 'patternProperties', 'additionalProperties', 'required'],
  array: ['items', 'prefixItems']
}

export function typeOf(value: unknown): string {
  if (value === null) return 'null'
  if (Array.isArray(value)) return 'array'
  return Number.isInteger(value) ? 'integer' : typeof value
}

/** Whether every value of the type `inner` also has the type `outer`. */
export function covers(outer: string, inner: string): boolean {
  return outer === inner || outer === 'any' || (outer === 'number' && inner === 'integer')
}

/** The types that all of the schemas allow. */
export function typesAllowedBy(schemas: readonly SchemaObject[]): string[] {
  const lists = schemas.filter((schema) => 'type' in schema).map(declaredTypesOf)
  if (lists.length === 0) return impliedTypesOf(schemas)
  return [...new Set(lists.flat())].filter((type) =>
    lists.every((list) => list.some((declared) => covers(declared, type)))
  )
}

function declaredTypesOf({ type, nullable }: SchemaObject): string[] {
  const types = [type as string | string[]].flat()
  return nullable === true ? [...types, 'null'] : types
}

function impliedTypesOf(schemas: readonly SchemaObject[]): string[] {
  const implied = Object.entries(IMPLIED_BY)
    .filter(([, keywords]) => keywords.some((keyword) => valuesOf(schemas, keyword).length > 0))
    .map(([type]) => type)
  return implied.length > 0 ? implied : ['any']
}

/** A validator lets values of every other type through such a branch. */
export function hasImpliedType({ type, schemas }: Branch): boolean {
  return type !== 'any' && valuesOf(schemas, 'type').length === 0
}

/** The types of a schema's values, in alphabetical order and without null. */
export function typesOf({ branches, literals }: ResolvedSchema): string[] {
  const types = new Set([
    ...branches.map(({ type }) => type),
    ...[...literals.values()].map(typeOf)
  ])
  types.delete('null')
  return [...types].sort()
}

export function allowsType(schema: ResolvedSchema, type: string): boolean {
  return typesOf(schema).some((own) => covers(own, type))
}

export function allowsAnything({ branches }: ResolvedSchema): boolean {
  return branches.some(({ type, schemas }) => type === 'any' && schemas.length === 0)
}
