import type { FastifyRequest } from 'fastify'
import { formatIssues } from '../internals.js'
import { limitIssues } from '../replies/errors/size.js'
import type { RequestState } from '../request-state.js'
import type { Issues, PartValidator, RequestPart, ValidationResult } from './part-validator.js'

/** Why one part of a request is invalid. */
export interface PartFailure {
  readonly part: RequestPart
  readonly issues: Issues
}

type ValidationError = NonNullable<FastifyRequest['validationError']> & {
  statusCode?: number
  code?: string
}

/** Makes the error that Fastify would, with another status, and for more parts than one. */
export function createValidationError(
  request: FastifyRequest,
  status: number,
  failure: PartFailure,
  otherParts: readonly PartFailure[] = []
): ValidationError {
  const { part } = failure
  const issues = limitIssues(failure.issues)
  const error = formatIssues(request, issues, part) as ValidationError
  error.code ||= 'FST_ERR_VALIDATION'
  error.validation = [...issues]
  error.validationContext = part
  // Any other status is a choice of the app's own schemaErrorFormatter.
  if (error.statusCode === undefined || error.statusCode === 400) error.statusCode = status

  for (const other of otherParts) {
    const otherIssues = limitIssues(other.issues)
    error.message += `, ${formatIssues(request, otherIssues, other.part).message}`
    error.validation.push(...otherIssues.map((issue) => ({ ...issue, part: other.part })))
  }
  return error
}

/** Applies the `validation` option to what a validator refuses. */
export function withFailureReply(
  validator: PartValidator,
  part: RequestPart,
  status: number,
  findOtherFailures: (state: RequestState) => PartFailure[]
): PartValidator {
  function toError(reason: Error | Issues, state: RequestState): Error {
    if (Array.isArray(reason)) {
      const failure = { part, issues: reason }
      return createValidationError(state.request, status, failure, findOtherFailures(state))
    }
    // An error that has a status comes from a map, which chose it.
    return 'statusCode' in reason ? reason : Object.assign(reason, { statusCode: status })
  }

  return {
    test: validator.test,
    validate(value, state, holder): ValidationResult {
      const result = validator.validate(value, state, holder)
      if (result === true) return result
      if (result instanceof Promise) {
        return result.catch((reason) => Promise.reject(toError(reason, state)))
      }
      return result.error ? { error: toError(result.error, state) } : result
    }
  }
}
