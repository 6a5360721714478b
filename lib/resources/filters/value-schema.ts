import { isObject, type SchemaObject } from '../../contracts/schema/json-schema.js'
import type { Kind } from '../../sql/dialects/dialect.js'

const DATE = /^\d{4}-\d\d-\d\d$/

/** The alternatives of a union, or else the schema itself. */
export function branchesOf(schema: SchemaObject): SchemaObject[] {
  return Array.isArray(schema.anyOf) ? schema.anyOf.filter(isObject).flatMap(branchesOf) : [schema]
}

/** How the values that a schema allows are compared with a column. */
export function kindOf(schema: SchemaObject): Kind {
  const branches = branchesOf(schema).filter((branch) => branch.type !== 'null')
  const [kind = 'other', ...otherKinds] = new Set(branches.map(kindOfBranch))
  return otherKinds.length === 0 ? kind : 'other'
}

function kindOfBranch({ type, format }: SchemaObject): Kind {
  if (type === 'integer' || type === 'number' || type === 'boolean') return type
  if (type !== 'string' || format === 'date' || format === 'time') return 'other'
  if (format === 'uuid') return 'uuid'
  return format === 'date-time' ? 'timestamp' : 'text'
}

export function isEnumeration(schema: SchemaObject): boolean {
  return branchesOf(schema).every((branch) => 'const' in branch || 'enum' in branch)
}

/**
 * The schema of one value of a built-in filter. The default and the description belong to the
 * parameter, and a timestamp may be given as a date.
 */
export function valueSchema(schema: SchemaObject): SchemaObject {
  if (kindOf(schema) === 'timestamp') {
    return { type: 'string', anyOf: [{ format: 'date-time' }, { format: 'date' }] }
  }
  const { default: _default, description: _description, ...value } = schema
  return value
}

export function isDate(text: string): boolean {
  return DATE.test(text)
}

export function startOfDay(date: string): string {
  return `${date}T00:00:00Z`
}

/** `style` and `explode` are how OpenAPI says that the items are separated by commas. */
export function listSchema(items: SchemaObject, maxItems: number): SchemaObject {
  return { type: 'array', items, maxItems, style: 'form', explode: false }
}

export function searchSchema(maxLength: number): SchemaObject {
  return { type: 'string', maxLength }
}
