import type { TUnsafe } from '@sinclair/typebox'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Token } from '../lib/versions/token.js'
import type { ApiVersion } from './api.js'

/** The ways in which a request can name its version. They combine. */
export interface SelectOptions {
  /** `/v2/products` */
  path?: boolean
  /** The name of a header: `Api-Version: v2` */
  header?: string
  /** The name of a query parameter: `?version=v2` */
  query?: string
  /** `Accept: application/json; version=v2`, and with a `vendor` also `Accept: application/vnd.shop.v2+json` */
  mediaType?: boolean | { vendor?: string; parameter?: string }
  /** The version of a request that names none, such as its account's. It runs after the `onRequest` hooks. */
  pin?: (request: FastifyRequest) => string | null | undefined | Promise<string | null | undefined>
  /** The request headers on which `pin` depends, for `Vary`. Default: `Authorization` and `Cookie`. */
  pinHeaders?: readonly string[]
  /** Outside the path, lets a date that is no version mean the nearest earlier version. */
  nearestDate?: boolean
}

/** What an error format may show of an error, and the model of an output that serves as one. */
export interface ErrorDetails {
  readonly status: number
  /** The name of the status: `'Not Found'`. */
  readonly title: string
  /** The error's own code or, for a 5xx or an error without one, that of the status: `'NOT_FOUND'`. */
  readonly code: string
  /** The translated message, or else `originalMessage`. */
  readonly message: string
  /** The error's own message or, for a 5xx, the title. */
  readonly originalMessage: string
  /** The error's `meta`, and the `issues` of a failed validation. Empty for a 5xx. */
  readonly meta: Record<string, unknown>
}

/** Fastify's own, RFC 9457 problem details, `{ error: { message, original_message, code, meta } }`, or an output. */
export type ErrorFormat =
  'fastify' | 'problem' | 'envelope' | (TUnsafe<ErrorDetails> & Token<unknown>)

/** The options of `app.register(laniakea, options)`. */
export interface LaniakeaOptions {
  /** What `defineApi` gave. */
  api: { readonly versions: readonly string[] }
  /** Default: `{ path: true }`. */
  select?: SelectOptions
  /** The error format, at each version where it changes. Versions before the first keep Fastify's. */
  errorFormats?: { [Name in ApiVersion]?: ErrorFormat }
  /** Gives the message to show for an error, or nothing to keep its own. Fastify's format is not translated. */
  translateError?: (error: ErrorDetails, request: FastifyRequest) => string | undefined
  /** The time against which sunsets are checked. Default: `Date.now`. */
  clock?: () => number | Date
}

/** What the diagnostics channel `fastify-laniakea.request` publishes when a versioned request has ended. */
export interface RequestMessage {
  /** Nothing if the request was refused before it had one. */
  readonly version: string | undefined
  /** The URL pattern without the version segment: `/products/:id`. Nothing if the URL has no route. */
  readonly route: string | undefined
  readonly request: FastifyRequest
  readonly reply: FastifyReply
}

export type UrlValue = string | number | bigint | boolean
export type UrlQuery = Readonly<Record<string, UrlValue | readonly UrlValue[] | null | undefined>>
