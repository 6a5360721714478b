import { isObject, type JsonSchema, type SchemaObject } from './json-schema.js'

/** `schema` applies to the values that fit `when`. */
export interface Condition {
  when: JsonSchema
  schema: JsonSchema
}

/** What a schema's `then`, `else` and `dependencies` add to it. */
export function conditionsOf(schema: SchemaObject): Condition[] {
  const conditions = [
    ...('if' in schema
      ? [
          { when: { if: schema.if, else: false }, schema: schema.then },
          { when: { if: schema.if, then: false }, schema: schema.else }
        ]
      : []),
    ...Object.entries(schema.dependencies ?? {}).map(([name, dependent]) => ({
      when: { required: [name] },
      schema: dependent
    }))
  ]
  return conditions.flatMap(({ when, schema }) => (isObject(schema) ? [{ when, schema }] : []))
}
