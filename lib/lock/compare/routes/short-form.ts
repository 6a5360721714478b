// Locks of release 0.1 hold a short form, `{ total: { type: 'integer' } }`, as it was written.
import {
  isObject,
  type JsonSchema,
  type SchemaObject
} from '../../../contracts/schema/json-schema.js'
import { expandShortForm } from '../../../http/route-schemas.js'
import { isProse } from '../../../openapi/canonical.js'
import { toOpenApiSchema } from '../../../openapi/schemas/dialect.js'

/** Gives a locked short form as the object that documents now show. Other schemas stay as they are. */
export function upgradeShortForm(
  locked: JsonSchema = true,
  current: JsonSchema = true
): JsonSchema {
  if (!isObject(locked) || !isObject(current)) return locked

  // An error reply is a union of the route's own schema and the error format.
  if (Array.isArray(locked.anyOf) && Array.isArray(current.anyOf)) {
    const [own, ...others] = locked.anyOf as JsonSchema[]
    const upgraded = upgradeShortForm(own, current.anyOf[0])
    return upgraded === own ? locked : { ...locked, anyOf: [upgraded, ...others] }
  }

  const currentFields = isObject(current.properties) ? current.properties : {}
  const isShortForm = expandShortForm(locked) !== locked || isRemnantOf(locked, current)
  if (!isShortForm) return locked

  const properties: SchemaObject = {}
  for (const [name, field] of Object.entries(locked as Record<string, JsonSchema>)) {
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
