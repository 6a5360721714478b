import type { FastifyReply, FastifyRequest } from 'fastify'
import type { PayloadOptionsInput } from './errors.js'

export type { ErrorDetails } from './errors.js'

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

/** The options of `app.register(laniakea, options)`. */
export interface LaniakeaOptions extends PayloadOptionsInput {
  /** What `defineApi` gave. */
  api: { readonly versions: readonly string[] }
  /** Default: `{ path: true }`. */
  select?: SelectOptions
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
