import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import { valuesOf } from './keywords.js'
import { flatten } from './references.js'

/** With these, what counts as evaluated depends on the value. */
const DEPENDS_ON_VALUE = ['anyOf', 'if', 'dependentSchemas', 'contains']

/**
 * Says `unevaluatedProperties` and `unevaluatedItems` with `additionalProperties` and `items`.
 * `alternative` is one alternative of `schema`, and the result is to be added to it.
 */
export function spellOutUnevaluated(
  document: object,
  schema: SchemaObject,
  alternative: readonly SchemaObject[]
): SchemaObject[] {
  const spelledOut = [...limitFields(schema, alternative), ...limitItems(schema, alternative)]
  if (spelledOut.length === 0) return []

  const isExact = flatten(document, [schema], (options) => options).every((part) =>
    DEPENDS_ON_VALUE.every((keyword) => !(keyword in part))
  )
  // `not` cannot be judged, so `not: { not: schema }` makes any change to the schema a warning.
  return isExact ? spelledOut : [...spelledOut, { not: { not: schema } }]
}

function limitFields(schema: SchemaObject, alternative: readonly SchemaObject[]): SchemaObject[] {
  const { unevaluatedProperties } = schema
  if (unevaluatedProperties === undefined) return []
  if (valuesOf(alternative, 'additionalProperties').length > 0) return []

  const allowKeysOf = (keyword: string): SchemaObject => {
    const keys = valuesOf<object>(alternative, keyword).flatMap((byKey) => Object.keys(byKey))
    return Object.fromEntries(keys.map((key) => [key, true]))
  }
  return [
    {
      properties: allowKeysOf('properties'),
      patternProperties: allowKeysOf('patternProperties'),
      additionalProperties: unevaluatedProperties
    }
  ]
}

function limitItems(schema: SchemaObject, alternative: readonly SchemaObject[]): SchemaObject[] {
  const { unevaluatedItems } = schema
  if (unevaluatedItems === undefined) return []
  if (valuesOf(alternative, 'items').length > 0) return []

  const lengths = valuesOf<unknown[]>(alternative, 'prefixItems').map((items) => items.length)
  return [{ prefixItems: Array(Math.max(0, ...lengths)).fill(true), items: unevaluatedItems }]
}
