import type { MapContext } from '../../../types/contracts.js'
import { setField } from '../schema/json-schema.js'

export interface PickedField {
  readonly name: string
  /** Nothing where the value is kept as it is. */
  readonly pick: ((value: unknown, context: MapContext) => unknown) | undefined
  readonly fallback: unknown
}

export type CopyFields = (
  value: Record<string, unknown>,
  context: MapContext
) => Record<string, unknown>

/**
 * Generates the function that copies an object's declared fields, which is several times as fast as a loop over their names.
 * The names enter the source only as JSON string literals.
 */
export function generateCopy(fields: readonly PickedField[]): CopyFields {
  const lines = fields.flatMap(({ name, pick, fallback }, index) => {
    const key = JSON.stringify(name)
    const picked = pick === undefined ? 'item' : `fields[${index}].pick(item, context)`
    return [
      name in Object.prototype
        ? `item = Object.hasOwn(value, ${key}) ? value[${key}] : undefined`
        : `item = value[${key}]`,
      fallback === undefined
        ? ''
        : `if (item === undefined) item = structuredClone(fields[${index}].fallback)`,
      `if (item !== undefined) ${name === '__proto__' ? `setField(copy, ${key}, ${picked})` : `copy[${key}] = ${picked}`}`
    ]
  })
  // eslint-disable-next-line no-new-func
  return new Function(
    'fields',
    'setField',
    `"use strict"\nreturn (value, context) => {\nconst copy = {}\nlet item\n${lines.join('\n')}\nreturn copy\n}`
  )(fields, setField)
}
