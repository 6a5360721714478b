import { isObject, type SchemaObject } from '../../contracts/schema/json-schema.js'
import { branchesOf, isDate, startOfDay } from '../filters/value-schema.js'

/** A `+` that a client has not encoded arrives as a space. */
const OFFSET_AFTER_SPACE = /^(\d{4}-\d\d-\d\d.\d\d:\d\d:\d\d(?:\.\d+)?) (\d\d(?::?\d\d)?)$/
const LOOSE_TIMESTAMP =
  /^\d{4}-\d\d-\d\d[t ]\d\d(?::\d\d(?<seconds>:\d\d(?:\.\d+)?)?)?(?<offset>z|[-+ ]\d\d(?::?\d\d)?)?$/i
const EXAMPLES = '2026-06-01T12:00:00Z or 2026-06-01T12:00:00+02:00'

/** Gives the function that completes a timestamp as people type it, if the schema takes any. */
export function createTimestampRepair(
  schema: SchemaObject
): ((text: string) => string) | undefined {
  if (!takesTimestamps(schema)) return undefined
  const takesDates = formatsOf(schema).includes('date')
  return (text) =>
    !takesDates && isDate(text) ? startOfDay(text) : text.replace(OFFSET_AFTER_SPACE, '$1+$2')
}

export function takesTimestamps(schema: SchemaObject): boolean {
  return formatsOf(schema).includes('date-time')
}

/** Says what a text lacks to be a timestamp. */
export function explainTimestamp(text: string): string {
  const parts = LOOSE_TIMESTAMP.exec(text)?.groups
  const missing = []
  if (parts !== undefined && parts.seconds === undefined) missing.push('seconds')
  if (parts !== undefined && parts.offset === undefined) missing.push('a UTC offset or Z')

  if (missing.length > 0) return `must have ${missing.join(' and ')}, as in ${EXAMPLES}`
  return `must match format "date" or "date-time", as in 2026-06-01, ${EXAMPLES}`
}

/** The formats that a parameter's value, or each of its items, may have. */
function formatsOf(schema: SchemaObject): unknown[] {
  const value = isObject(schema.items) ? schema.items : schema
  return branchesOf(value).map((branch) => branch.format)
}
