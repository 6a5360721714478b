// Locks of release 0.1 hold a short form, `{ total: { type: 'integer' } }`, as it was written.
import type { OpenApiResponse } from '../../../../types/openapi.js'
import {
  isObject,
  type JsonSchema,
  type SchemaObject
} from '../../../contracts/schema/json-schema.js'
import { expandShortForm } from '../../../http/route-schemas.js'
import { isProse } from '../../../openapi/canonical.js'
import { toOpenApiSchema } from '../../../openapi/schemas/dialect.js'

/** What release 0.1 made of a field named `dependencies`, which it took for the keyword. */
const FROM_DEPENDENCIES = ['dependentRequired', 'dependentSchemas']

/** Gives each short form as the object that it stands for. Other schemas stay as they are. */
export function expandShortForms(
  before: JsonSchema = true,
  after: JsonSchema = true
): [before: JsonSchema, after: JsonSchema] {
  if (!isObject(before) || !isObject(after)) return [before, after]

  // An error reply is a union of the route's own schema and the error format.
  if (Array.isArray(before.anyOf) && Array.isArray(after.anyOf)) {
    const [oldOwn, ...oldOthers] = before.anyOf as JsonSchema[]
    const [newOwn, ...newOthers] = after.anyOf as JsonSchema[]
    const [old, current] = expandShortForms(oldOwn, newOwn)
    if (old === oldOwn && current === newOwn) return [before, after]
    return [
      { ...before, anyOf: [old, ...oldOthers] },
      { ...after, anyOf: [current, ...newOthers] }
    ]
  }

  // Beside a `description`, a short form is still documented as it was written.
  const current = isShortForm(after) ? toObject(after, {}) : after
  if (!isShortForm(before) && !isRemnantOf(before, after)) return [before, current]
  return [toObject(before, isObject(after.properties) ? after.properties : {}), current]
}

/** Release 0.1 took a short form's field named `headers` for the headers of the reply. */
export function hasFieldForHeaders(locked: OpenApiResponse): boolean {
  const schemas = Object.values(locked.content ?? {}).map(({ schema }) => schema)
  const listsKeywords = ['type', '$ref'].some((name) => Object.hasOwn(locked.headers ?? {}, name))
  return listsKeywords && schemas.some((schema) => isObject(schema) && isShortForm(schema))
}

function isShortForm(schema: SchemaObject): boolean {
  const fields = Object.fromEntries(fieldsOf(schema))
  return expandShortForm(fields) !== fields
}

function fieldsOf(shortForm: SchemaObject): Array<[string, JsonSchema]> {
  return Object.entries(shortForm as Record<string, JsonSchema>).filter(
    ([name]) => !isProse(name) && !FROM_DEPENDENCIES.includes(name)
  )
}

function toObject(shortForm: SchemaObject, currentFields: SchemaObject): SchemaObject {
  const properties: SchemaObject = {}
  for (const [name, field] of fieldsOf(shortForm)) {
    // The target of a reference was not locked, so only the field's presence can be compared.
    if (!JSON.stringify(field).includes('"$ref"')) properties[name] = toOpenApiSchema(field, String)
    else if (!Object.hasOwn(currentFields, name)) properties[name] = true
  }
  return { type: 'object', properties }
}

/** Fields named like prose were left out: of `{ title, items }`, the lock has only `{ items }`. */
function isRemnantOf(locked: SchemaObject, current: SchemaObject): boolean {
  const { type, properties, ...others } = current
  if (!isObject(properties) || !Object.keys(others).every(isProse)) return false
  const names = Object.keys(properties)
  const lockedNames = names.filter((name) => !isProse(name)).sort()
  return (
    names.some(isProse) &&
    Object.values(locked).every(isObject) &&
    Object.keys(locked).sort().join() === lockedNames.join()
  )
}
