import { UnsupportedSchema } from '../../../errors/schemas.js'
import type { Versions } from '../../../versions/versions.js'
import { fieldVersionsOf } from '../../field.js'
import { isObject, type SchemaObject } from '../json-schema.js'
import { defaultOf, requiredOf, type ResolvedObject } from '../resolved.js'

/** A property that `api.field` has given a range of versions. */
export interface RangedField {
  readonly name: string
  readonly schema: SchemaObject
  readonly versions: readonly string[]
}

export function rangedFieldsOf(source: SchemaObject, api: Versions, owner: string): RangedField[] {
  const fields: RangedField[] = []
  if (!isObject(source.properties)) return fields
  for (const [name, schema] of Object.entries(source.properties)) {
    if (!isObject(schema)) continue
    const versions = fieldVersionsOf(schema)
    if (versions === undefined) continue
    // This throws for a name that the API does not have.
    for (const version of versions) api.get(version, `The field "${name}" of ${owner}`)
    fields.push({ name, schema, versions })
  }
  return fields
}

export function withoutFields(schema: SchemaObject, fields: readonly RangedField[]): SchemaObject {
  if (fields.length === 0) return schema
  const isKept = (name: string): boolean => !fields.some((field) => field.name === name)
  const properties = Object.entries(schema.properties ?? {}).filter(([name]) => isKept(name))
  const required = requiredOf(schema).filter(isKept)
  return {
    ...schema,
    properties: Object.fromEntries(properties),
    required: required.length > 0 ? required : undefined
  }
}

export function assertNotRanged(source: SchemaObject, owner: string): void {
  if (fieldVersionsOf(source) === undefined) return
  throw new UnsupportedSchema(
    owner,
    'api.field() must be the whole schema of a property. Put it around any union or array, not inside'
  )
}

/** The versions outside a field's range cannot send it, so the model must be whole without it. */
export function assertOptional(field: RangedField, holder: ResolvedObject, owner: string): void {
  if (!requiredOf(holder).includes(field.name)) return
  // Under `defaults: false` the resolved field has lost its default, but the user's schema has it.
  if (field.schema.default !== undefined) return
  if (defaultOf([holder.properties?.[field.name]]) !== undefined) return
  throw new UnsupportedSchema(
    owner,
    `the field "${field.name}" is not in every version, so an input cannot require it. Make it optional, or give it a default`
  )
}
