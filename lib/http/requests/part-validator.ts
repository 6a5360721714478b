import type { FastifyRequest, FastifySchemaValidationError } from 'fastify'
import type { PartHolder } from '../internals.js'
import type { RequestState } from '../request-state.js'

/** In the order in which Fastify validates them. */
export const REQUEST_PARTS = ['params', 'body', 'querystring', 'headers'] as const

export type RequestPart = (typeof REQUEST_PARTS)[number]
export type Issues = FastifySchemaValidationError[]

/** What Fastify takes from a validator. A promise is rejected with the error. */
export type ValidationResult = true | { error?: Error | Issues; value?: unknown } | Promise<unknown>

/** Validates one part of a route's requests, in one version. */
export interface PartValidator {
  /** Validates the request's own value, and leaves its model on the request. */
  validate(value: unknown, state: RequestState, holder: PartHolder | undefined): ValidationResult
  /** Validates any value, and leaves the request alone. `result` is what `validateInput` gives. */
  test(value: unknown, state: RequestState): { result: unknown; issues: Issues | null }
}

export function getPart(request: FastifyRequest, part: RequestPart): unknown {
  // Fastify validates a missing body as null.
  return (part === 'querystring' ? request.query : request[part]) ?? null
}

export function setPart(request: FastifyRequest, part: RequestPart, value: unknown): void {
  if (part === 'body') request.body = value
  else if (part === 'querystring') request.query = value
  else if (part === 'params') request.params = value
  else request.headers = value as FastifyRequest['headers']
}

/** Whether a `map` has refused a value with a status of its own. */
export function isClientError(error: unknown): error is Error {
  return error instanceof Error && 'statusCode' in error && Number(error.statusCode) < 500
}

/**
 * What a validator gives for an error that a `map` has thrown. A 4xx keeps its status, and so does
 * a 5xx with `expose: true`. Any other is thrown on as a 500, on every release of Fastify.
 */
export function resultOfThrown(error: unknown): ValidationResult {
  if (!(error instanceof Error) || !('statusCode' in error)) throw error
  const isExposed = 'expose' in error && error.expose === true
  if (isClientError(error) || isExposed) return { error }
  throw Object.assign(error, { statusCode: 500 })
}
