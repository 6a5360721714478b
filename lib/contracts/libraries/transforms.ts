import { IgnoredTransform } from '../../errors/schemas.js'
import type { SchemaObject } from '../schema/json-schema.js'

/** Where TypeBox 0.34 keeps a `Transform`, and TypeBox 1 a `Codec`. */
const TRANSFORM_KEYS = [Symbol.for('TypeBox.Transform'), '~codec']

/** Warns if a schema, its subschemas aside, is a `Transform`. `owner` is what holds the schema. */
export type WarnOfTransform = (schema: SchemaObject, owner: string) => void

/** Makes a warning that is given once for each owner. */
export function createTransformWarning(): WarnOfTransform {
  const warned = new Set<string>()
  return (schema, owner) => {
    if (!TRANSFORM_KEYS.some((key) => key in schema) || warned.has(owner)) return
    warned.add(owner)
    IgnoredTransform(owner)
  }
}
