import type { SchemaObject } from './json-schema.js'

const COMBINERS = ['$ref', 'allOf', 'anyOf', 'oneOf']
const ANNOTATIONS = [
  'default',
  'title',
  'description',
  'deprecated',
  'readOnly',
  'writeOnly',
  'examples'
]

/** `nullable` widens only the `type` beside it, so a schema that is made of others becomes a union with null. */
export function spellOutNullable(schema: SchemaObject): SchemaObject {
  const { nullable, ...rest } = schema
  if (nullable !== true || !COMBINERS.some((keyword) => keyword in rest)) return schema
  const select = (isAnnotation: boolean): SchemaObject =>
    Object.fromEntries(
      Object.entries(rest).filter(([keyword]) => ANNOTATIONS.includes(keyword) === isAnnotation)
    )
  return { ...select(true), anyOf: [select(false), { type: 'null' }] }
}
