import { STATUS_CODES } from 'node:http'
import { isObject, toPointer } from '../../../contracts/schema/json-schema.js'
import type { ErrorDetails, ValidationIssue } from '../../../../types/errors.js'

/**
 * What a client may learn of anything that was thrown. Of a 5xx without `expose: true`, that is the
 * status alone.
 */
export function describeError(thrown: unknown, status: number): ErrorDetails {
  const title = STATUS_CODES[status] ?? (status < 500 ? 'Client Error' : 'Server Error')
  const isShown = isObject(thrown) && (status < 500 || thrown.expose === true)
  const error = isShown ? thrown : {}
  const message = textOf(error.message) ?? title
  const code = textOf(error.code) ?? title.toUpperCase().replace(/\W+/g, '_')

  const meta: ErrorDetails['meta'] = isObject(error.meta) ? { ...error.meta } : {}
  if (Array.isArray(error.validation)) {
    const issues = error.validation.filter(isObject)
    meta.issues = issues.map((issue) => describeIssue(issue, error.validationContext))
  }
  return { status, title, code, message, originalMessage: message, meta }
}

function describeIssue(issue: Record<string, unknown>, failedPart: unknown): ValidationIssue {
  const params = isObject(issue.params) ? issue.params : {}
  // Ajv reports a missing or an unwanted field at the object that holds it.
  const field = textOf(params.missingProperty ?? params.additionalProperty)
  const holderPath = textOf(issue.instancePath) ?? ''
  return {
    part: (issue.part ?? failedPart) as ValidationIssue['part'],
    path: field === undefined ? holderPath : holderPath + toPointer([field]),
    keyword: textOf(issue.keyword) ?? 'invalid',
    message: textOf(issue.message) ?? 'is not valid'
  }
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined
}
