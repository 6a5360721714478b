import { isObject, type SchemaObject } from '../contracts/schema/json-schema.js'
import type { Kind } from '../sql/dialects/dialect.js'

function branchesOf(schema: SchemaObject): SchemaObject[] {
  return Array.isArray(schema.anyOf) ? schema.anyOf.filter(isObject).flatMap(branchesOf) : [schema]
}

/** How the values that a schema allows are compared with a column. */
export function kindOf(schema: SchemaObject): Kind {
  const kinds = new Set(
    branchesOf(schema)
      .filter(({ type }) => type !== 'null')
      .map(kindOfBranch)
  )
  return kinds.size === 1 ? [...kinds][0]! : 'other'
}

function kindOfBranch({ type, format }: SchemaObject): Kind {
  if (type === 'integer' || type === 'number' || type === 'boolean') return type
  if (type !== 'string' || format === 'date' || format === 'time') return 'other'
  return format === 'uuid' ? 'uuid' : format === 'date-time' ? 'timestamp' : 'text'
}

export function isEnumeration(schema: SchemaObject): boolean {
  return branchesOf(schema).every((branch) => 'const' in branch || 'enum' in branch)
}

/** The schema of one value of a built-in filter: without a default of its own, and with a date allowed for a timestamp. */
export function valueSchema(schema: SchemaObject): SchemaObject {
  const { default: _default, description, ...value } = schema
  if (kindOf(schema) !== 'timestamp') return value
  return { type: 'string', anyOf: [{ format: 'date-time' }, { format: 'date' }] }
}

/** `a=1,2`, in the terms of OpenAPI. */
export function listSchema(items: SchemaObject, maxItems: number): SchemaObject {
  return { type: 'array', items, maxItems, style: 'form', explode: false }
}
