import {
  followPointer,
  isObject,
  type JsonSchema,
  type SchemaObject
} from '../../contracts/schema/json-schema.js'
import { valuesOf } from './keywords.js'

export function followReference(document: object, reference: string): JsonSchema {
  const target = followPointer(document, reference)
  if (!isObject(target) && typeof target !== 'boolean') {
    throw new TypeError(`the reference ${reference} leads nowhere`)
  }
  return target
}

/** The schemas that a value must fit too: those of `$ref` and `allOf`. */
export function partsOf(document: object, schema: SchemaObject): JsonSchema[] {
  const parts = valuesOf<JsonSchema[]>([schema], 'allOf').flat()
  if (typeof schema.$ref !== 'string') return parts
  return [followReference(document, schema.$ref), ...parts]
}

/** The options of a schema's `anyOf`, and those of its `oneOf`. */
export function unionsOf(schema: SchemaObject): JsonSchema[][] {
  return ['anyOf', 'oneOf'].flatMap((keyword) => valuesOf<JsonSchema[]>([schema], keyword))
}

/**
 * Lists the schemas that describe one and the same value, outermost first. `follow` picks the
 * options of a union that are to be included.
 */
export function flatten(
  document: object,
  schemas: readonly JsonSchema[],
  follow: (options: JsonSchema[]) => JsonSchema[]
): SchemaObject[] {
  const found = new Set<SchemaObject>()
  function visit(schema: JsonSchema): void {
    if (!isObject(schema) || found.has(schema)) return
    found.add(schema)
    partsOf(document, schema).forEach(visit)
    unionsOf(schema).flatMap(follow).forEach(visit)
  }
  schemas.forEach(visit)
  return [...found]
}
