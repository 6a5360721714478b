import type { ErrorObject } from 'ajv'
import { toPointer } from '../schema/json-schema.js'

/** The value as the library leaves it, or why it was refused. Paths start at that value. */
export type LibraryResult = { value: unknown; issues?: undefined } | { issues: ErrorObject[] }

/** A schema library's own validation. It gets a value that has passed the JSON Schema. */
export type LibraryValidation = (value: unknown, fillsDefaults: boolean) => LibraryResult

// Some libraries quote the whole refused value.
const MAX_MESSAGE_LENGTH = 500

/** An issue in the form of Fastify's `error.validation`. */
export function toIssue(path: string[], keyword: string, message: string): ErrorObject {
  const isLong = message.length > MAX_MESSAGE_LENGTH
  return {
    instancePath: toPointer(path),
    schemaPath: `#/${keyword}`,
    keyword,
    params: {},
    message: isLong ? `${message.slice(0, MAX_MESSAGE_LENGTH).toWellFormed()}…` : message
  }
}
