// Reads a bundled schema through its references, intersections and unions.
import { DEFINITIONS, type Bundle } from '../../contracts/schema/bundle.js'
import { isObject, type JsonSchema, type SchemaObject } from '../../contracts/schema/json-schema.js'

export interface Field {
  readonly schema: JsonSchema
  readonly required: boolean
}

type Fields = Map<string, Field>

// Each walk carries the schemas above it as `ancestors`, and so ends at a circular reference.

/** A schema's own keywords on top of those of what it refers to. */
export function keywordsOf(
  bundle: Bundle,
  schema: JsonSchema = bundle.root,
  ancestors: unknown[] = []
): SchemaObject {
  if (!isObject(schema) || ancestors.includes(schema)) return {}
  const { $ref, ...own } = schema
  if (typeof $ref !== 'string') return own
  return { ...keywordsOf(bundle, targetOf(bundle, $ref), [...ancestors, schema]), ...own }
}

/** The fields of an object schema. Each becomes one parameter. */
export function fieldsOf(
  bundle: Bundle,
  schema: JsonSchema = bundle.root,
  ancestors: unknown[] = []
): Fields {
  if (!isObject(schema) || ancestors.includes(schema)) return new Map()
  const fieldsIn = (part: JsonSchema): Fields => fieldsOf(bundle, part, [...ancestors, schema])
  return merge('allOf', [
    ownFieldsOf(schema),
    ...intersectedWith(bundle, schema).map(fieldsIn),
    merge('anyOf', branchesOf(schema, 'anyOf').map(fieldsIn)),
    merge('anyOf', branchesOf(schema, 'oneOf').map(fieldsIn))
  ])
}

/** The schemas that an object must all fit, without the references and intersections between. */
export function partsOf(
  bundle: Bundle,
  schema: JsonSchema = bundle.root,
  ancestors: unknown[] = []
): SchemaObject[] {
  if (!isObject(schema) || ancestors.includes(schema)) return []
  const { $ref, allOf, ...own } = schema
  const others = intersectedWith(bundle, schema)
  return [own, ...others.flatMap((part) => partsOf(bundle, part, [...ancestors, schema]))]
}

/** A required field that has a default may be left out: the default is filled in first. */
export function mustBeSent(bundle: Bundle, { required, schema }: Field): boolean {
  return required && keywordsOf(bundle, schema).default === undefined
}

export function targetOf(bundle: Bundle, reference: string): JsonSchema {
  return bundle.definitions[reference.slice(DEFINITIONS.length)] ?? true
}

function intersectedWith(bundle: Bundle, schema: SchemaObject): JsonSchema[] {
  const referred = typeof schema.$ref === 'string' ? [targetOf(bundle, schema.$ref)] : []
  return [...referred, ...branchesOf(schema, 'allOf')]
}

function branchesOf(schema: SchemaObject, keyword: 'allOf' | 'anyOf' | 'oneOf'): JsonSchema[] {
  return (schema[keyword] as JsonSchema[] | undefined) ?? []
}

function ownFieldsOf(schema: SchemaObject): Fields {
  const properties = (schema.properties ?? {}) as Record<string, JsonSchema>
  const required: string[] = Array.isArray(schema.required) ? schema.required : []
  const fields: Fields = new Map()
  for (const [name, property] of Object.entries(properties)) {
    fields.set(name, { schema: property, required: required.includes(name) })
  }
  for (const name of required) {
    if (!fields.has(name)) fields.set(name, { schema: true, required: true })
  }
  return fields
}

/** A field of an intersection is required if any part requires it, and of a union if all do. */
function merge(keyword: 'allOf' | 'anyOf', parts: Fields[]): Fields {
  const merged: Fields = new Map()
  for (const name of new Set(parts.flatMap((part) => [...part.keys()]))) {
    const isRequiredIn = (part: Fields): boolean => part.get(name)?.required === true
    const required = keyword === 'allOf' ? parts.some(isRequiredIn) : parts.every(isRequiredIn)
    const distinct = new Set(parts.map((part) => part.get(name)?.schema ?? true))
    const schemas = [...distinct].filter((schema) => schema !== true)
    const schema = schemas.length > 1 ? { [keyword]: schemas } : (schemas[0] ?? true)
    merged.set(name, { schema, required })
  }
  return merged
}
