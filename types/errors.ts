import type { FastifyRequest } from 'fastify'
import type { VersionRange } from '../lib/versions/range.js'
import type { Token } from '../lib/versions/token.js'
import type { ApiVersion } from './api.js'
import type { Typed } from './schemas.js'

/**
 * One reason why a request failed its schema.
 *
 * @example
 * const fieldsOf = (error: ErrorDetails) => error.meta.issues?.map((issue) => issue.path) ?? []
 */
export interface ValidationIssue {
  /** The part of the request. Absent where `parse` refused the value. */
  readonly part?: 'params' | 'body' | 'querystring' | 'headers'
  /** A JSON Pointer to the value, such as `/tags/0`. Empty for the whole part. */
  readonly path: string
  /** The keyword of the schema that the value breaks, such as `required`. */
  readonly keyword: string
  readonly message: string
}

/** What an error format may show of an error, and the model of an output that serves as one. */
export interface ErrorDetails {
  readonly status: number
  /** The name of the status: `'Not Found'`. */
  readonly title: string
  /**
   * The error's own code or, for a hidden 5xx or an error without one, that of the status:
   * `'NOT_FOUND'`.
   */
  readonly code: string
  /** The translated message, or else `originalMessage`. */
  readonly message: string
  /** The error's own message or, for a hidden 5xx, the title. */
  readonly originalMessage: string
  /**
   * The error's `meta`, and the `issues` of a failed validation. Empty for a 5xx without `expose:
   * true`.
   */
  readonly meta: Record<string, unknown> & { issues?: ValidationIssue[] }
}

/**
 * Fastify's own, RFC 9457 problem details, `{ error: { message, original_message, code, meta } }`,
 * or an output.
 */
export type ErrorFormat =
  'fastify' | 'problem' | 'envelope' | (Typed<ErrorDetails> & Token<unknown>)

/** How a version answers a request that fails its schema. */
export interface ValidationOptions {
  /** A 4xx status. Default: 400. */
  status?: number
  /** Whether the reply names the first wrong value or all of them. Default: `'first'`. */
  issues?: 'first' | 'all'
}

/** The options of the plugin that concern request bodies, replies and errors. */
export interface PayloadOptionsInput {
  /**
   * The error format, at each version where it changes. Versions before the first keep Fastify's.
   */
  errorFormats?: { [Name in ApiVersion]?: ErrorFormat }
  /**
   * Gives the message to show for an error, or nothing to keep its own. Fastify's format is not
   * translated.
   */
  translateError?: (error: ErrorDetails, request: FastifyRequest) => string | undefined
  /**
   * The versions that validate and serialize as plain Fastify does, with the app's own compilers.
   *
   * @example
   * await app.register(laniakea, { api, compat: { until: 'v1' } })
   */
  compat?: VersionRange<ApiVersion>
  /**
   * How a failed validation is answered, at each version where that changes.
   *
   * @example
   * await app.register(laniakea, { api, validation: { v2: { status: 422, issues: 'all' } } })
   */
  validation?: { [Name in ApiVersion]?: ValidationOptions }
}
