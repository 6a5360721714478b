// Release 0.1 wrote an enum with `nullable: true` with null among its types, but not its values.
import type { OpenApiDocument } from '../../../../types/openapi.js'
import { isObject, type SchemaObject } from '../../../contracts/schema/json-schema.js'

/**
 * Gives null to the locked enums that the current document has only with null. A schema that was
 * written like that on purpose is in both documents, and stays as it is.
 */
export function upgradeNullableEnums(
  locked: OpenApiDocument,
  current: OpenApiDocument
): OpenApiDocument {
  const currentEnums = new Set<string>()
  JSON.stringify(current, (_key, value) => {
    if (isNullableEnum(value)) currentEnums.add(keyOf(value.type, valuesOf(value)))
    return value
  })
  if (currentEnums.size === 0) return locked

  function upgrade(_key: string, value: unknown): unknown {
    if (!isNullableEnum(value) || currentEnums.has(keyOf(value.type, valuesOf(value)))) return value
    const withNull = [...valuesOf(value), null]
    if (!currentEnums.has(keyOf(value.type, withNull))) return value
    const { const: _constant, ...keywords } = value
    return { ...keywords, enum: withNull }
  }
  return JSON.parse(JSON.stringify(locked), upgrade)
}

function isNullableEnum(value: unknown): value is SchemaObject {
  if (!isObject(value) || !Array.isArray(value.type) || !value.type.includes('null')) return false
  return 'const' in value || Array.isArray(value.enum)
}

function valuesOf(schema: SchemaObject): unknown[] {
  return 'const' in schema ? [schema.const] : (schema.enum as unknown[])
}

function keyOf(type: unknown, values: unknown[]): string {
  return JSON.stringify([type, values])
}
