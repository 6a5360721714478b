import { STATUS_CODES } from 'node:http'
import { isObject, toPointer } from '../../../contracts/schema/json-schema.js'
import type { ErrorDetails } from '../../../../types/errors.js'

/** What a client may learn of anything that was thrown. Of a 5xx, that is the status alone. */
export function describeError(thrown: unknown, status: number): ErrorDetails {
  const title = STATUS_CODES[status] ?? (status < 500 ? 'Client Error' : 'Server Error')
  const error = status < 500 && isObject(thrown) ? thrown : {}
  const message = textOf(error.message) ?? title
  const meta = isObject(error.meta) ? { ...error.meta } : {}
  if (Array.isArray(error.validation)) {
    meta.issues = error.validation
      .filter(isObject)
      .map((issue) => describeIssue(issue, error.validationContext))
  }
  return {
    status,
    title,
    code: textOf(error.code) ?? title.toUpperCase().replace(/\W+/g, '_'),
    message,
    originalMessage: message,
    meta
  }
}

function describeIssue(
  { instancePath, params, keyword, message }: Record<string, unknown>,
  part: unknown
): object {
  // Ajv reports a missing or an unwanted field at the object that holds it.
  const field = isObject(params)
    ? textOf(params.missingProperty ?? params.additionalProperty)
    : undefined
  return {
    part,
    path: (textOf(instancePath) ?? '') + toPointer(field === undefined ? [] : [field]),
    keyword,
    message
  }
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined
}
