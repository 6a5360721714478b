import { DEFINITIONS, type Bundle } from '../contracts/schema/bundle.js'
import { isObject, type JsonSchema, type SchemaObject } from '../contracts/schema/json-schema.js'

export interface Field {
  readonly schema: JsonSchema
  readonly required: boolean
}

type Fields = Map<string, Field>

/** A schema's own keywords on top of those of what it refers to. */
export function keywordsOf(
  bundle: Bundle,
  schema: JsonSchema = bundle.root,
  seen: unknown[] = []
): SchemaObject {
  if (!isObject(schema) || seen.includes(schema)) return {}
  const { $ref, ...own } = schema
  return typeof $ref === 'string'
    ? { ...keywordsOf(bundle, targetOf(bundle, $ref), [...seen, schema]), ...own }
    : own
}

/** The fields of an object schema, through references, intersections and unions: each becomes one parameter. */
export function fieldsOf(
  bundle: Bundle,
  schema: JsonSchema = bundle.root,
  seen: unknown[] = []
): Fields {
  if (!isObject(schema) || seen.includes(schema)) return new Map()
  const inner = (part: JsonSchema): Fields => fieldsOf(bundle, part, [...seen, schema])
  const each = (keyword: string): Fields[] =>
    ((schema[keyword] as JsonSchema[] | undefined) ?? []).map(inner)
  const declared = Object.entries(
    (schema.properties as Record<string, JsonSchema> | undefined) ?? {}
  )
  return merge('allOf', [
    new Map(declared.map(([name, property]) => [name, { schema: property, required: false }])),
    new Map(
      (Array.isArray(schema.required) ? schema.required : []).map((name) => [
        name,
        { schema: true, required: true }
      ])
    ),
    ...(typeof schema.$ref === 'string' ? [inner(targetOf(bundle, schema.$ref))] : []),
    ...each('allOf'),
    merge('anyOf', each('anyOf')),
    merge('anyOf', each('oneOf'))
  ])
}

/** The schemas that an object must all fit, without the references and intersections that join them. */
export function partsOf(
  bundle: Bundle,
  schema: JsonSchema = bundle.root,
  seen: unknown[] = []
): SchemaObject[] {
  if (!isObject(schema) || seen.includes(schema)) return []
  const { $ref, allOf = [], ...own } = schema
  const others = [
    ...(typeof $ref === 'string' ? [targetOf(bundle, $ref)] : []),
    ...(allOf as JsonSchema[])
  ]
  return [own, ...others.flatMap((part) => partsOf(bundle, part, [...seen, schema]))]
}

/** A default is filled in before a required field can be missed. */
export function mustBeSent(bundle: Bundle, { required, schema }: Field): boolean {
  return required && keywordsOf(bundle, schema).default === undefined
}

function targetOf(bundle: Bundle, reference: string): JsonSchema {
  return bundle.definitions[reference.slice(DEFINITIONS.length)]!
}

function merge(keyword: 'allOf' | 'anyOf', parts: Fields[]): Fields {
  const names = new Set(parts.flatMap((part) => [...part.keys()]))
  return new Map(
    [...names].map((name) => {
      const fields = parts.map((part) => part.get(name))
      const schemas = [
        ...new Set(
          fields.flatMap((field) =>
            field === undefined || field.schema === true ? [] : [field.schema]
          )
        )
      ]
      const required = fields[keyword === 'allOf' ? 'some' : 'every'](
        (field) => field?.required === true
      )
      return [
        name,
        { schema: schemas.length > 1 ? { [keyword]: schemas } : (schemas[0] ?? true), required }
      ]
    })
  )
}
