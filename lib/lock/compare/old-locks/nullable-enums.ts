// Release 0.1 wrote an enum with `nullable: true` with null among its types, but not its values.
import type { OpenApiDocument } from '../../../../types/openapi.js'
import { isObject, type SchemaObject } from '../../../contracts/schema/json-schema.js'
import { canonical } from '../../../openapi/canonical.js'

/**
 * Gives null to the locked enums that the app declares with `nullable: true`. Such an enum is known
 * by one of its values, since it may have gained or lost others.
 */
export function upgradeNullableEnums(
  locked: OpenApiDocument,
  current: OpenApiDocument
): [locked: OpenApiDocument, current: OpenApiDocument] {
  const declaredNullable = (current['x-nullable-enum-values'] ?? []) as unknown[]
  if (declaredNullable.length === 0) return [locked, current]
  const knownValues = new Set(declaredNullable.map(canonical))

  let upgrades = 0
  function upgrade(_key: string, schema: unknown): unknown {
    if (!hasNullInTypeAlone(schema)) return schema
    const values = valuesOf(schema)
    if (!values.some((value) => knownValues.has(canonical(value)))) return schema
    upgrades++
    const { const: _constant, ...keywords } = schema
    return { ...keywords, enum: [...values, null] }
  }

  const upgraded = JSON.parse(JSON.stringify(locked), upgrade)
  if (upgrades === 0) return [locked, current]
  // An enum that lacks null on purpose may have been upgraded too, and must not look changed.
  return [upgraded, JSON.parse(JSON.stringify(current), upgrade)]
}

function hasNullInTypeAlone(schema: unknown): schema is SchemaObject {
  if (!isObject(schema) || !Array.isArray(schema.type)) return false
  const isEnum = 'const' in schema || Array.isArray(schema.enum)
  return isEnum && schema.type.includes('null') && !valuesOf(schema).includes(null)
}

function valuesOf(schema: SchemaObject): unknown[] {
  return 'const' in schema ? [schema.const] : (schema.enum as unknown[])
}
