import { jsonTypeOf, toJson } from '../schema/json-schema.js'
import type { ScalarShape } from '../schema/shape.js'
import { InvalidValue, wrongType } from './invalid-value.js'

// eslint-disable-next-line no-control-regex
const NEEDS_ESCAPE = /[\u0000-\u001f"\\\ud800-\udfff]/
const SHORT_TEXT = 12

/** Whether a text needs no escapes. For a short one, a loop is faster than a regular expression. */
export function isPlainText(text: string): boolean {
  if (text.length > SHORT_TEXT) return !NEEDS_ESCAPE.test(text)
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    if (code < 0x20 || code === 0x22 || code === 0x5c || (code >= 0xd800 && code <= 0xdfff)) {
      return false
    }
  }
  return true
}

export function quoteText(text: string): string {
  return isPlainText(text) ? '"' + text + '"' : JSON.stringify(text)
}

export function stringify(value: unknown): string {
  return JSON.stringify(value) ?? 'null'
}

/** The JSON form of a value if that is of the scalar's type, or else why it is not. */
export function toScalar(value: unknown, { type, format }: ScalarShape): unknown {
  const isNumeric = type === 'integer' || type === 'number'
  if (typeof value === 'bigint' && isNumeric && Number.isSafeInteger(Number(value))) {
    return Number(value)
  }
  // Which day or time of day a Date stands for depends on a time zone, which only the map knows.
  const json = format === 'date' || format === 'time' ? value : toJson(value)
  if (hasType(json, type)) return json
  const isTooLarge = type === 'integer' && Number.isInteger(value)
  return wrongType(value, isTooLarge ? 'an integer within ±2^53' : type)
}

function hasType(json: unknown, type: ScalarShape['type']): boolean {
  if (type === 'integer') return Number.isSafeInteger(json)
  return type === 'number' ? Number.isFinite(json) : jsonTypeOf(json) === type
}

/** The JSON form of a value if that is a scalar of any type, or else why it is not. */
export function toAnyScalar(value: unknown, expected: string): unknown {
  const json = toJson(value)
  const isScalar =
    json === null || ['string', 'boolean'].includes(typeof json) || Number.isFinite(json)
  return isScalar ? json : wrongType(value, expected)
}

/**
 * What stands for a wrong value when nothing is checked. An object could show undeclared fields.
 */
export function uncheckedForm(value: unknown): unknown {
  const json = toJson(value)
  if (typeof json === 'bigint') return String(json)
  const isSendable = typeof json === 'string' || typeof json === 'boolean' || Number.isFinite(json)
  return isSendable ? json : null
}

export function isInvalid(result: unknown): result is InvalidValue {
  return result instanceof InvalidValue
}
