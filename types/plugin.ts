import type { IncomingMessage } from 'node:http'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { PayloadOptionsInput } from './errors.js'

export type { ErrorDetails } from './errors.js'

/** The ways in which a request can name its version. They combine. */
export interface SelectOptions {
  /** `/v2/products`. With `'optional'`, `/products` is served too, in the default version. */
  path?: boolean | 'optional'
  /**
   * Takes the version out of `request.url` before any hook runs, so that a guard on `/staff` also
   * holds for `/v1/staff`. `request.originalUrl` and links keep it.
   */
  stripVersion?: boolean
  /** The name of a header: `Api-Version: v2` */
  header?: string
  /** The name of a query parameter: `?version=v2` */
  query?: string
  /**
   * `Accept: application/json; version=v2`, and with a `vendor` also
   * `Accept: application/vnd.shop.v2+json`
   */
  mediaType?: boolean | { vendor?: string; parameter?: string }
  /**
   * One more place where a request can name its version.
   *
   * @example
   * custom: { read: (raw) => /^(v\d+)\./.exec(raw.headers.host ?? '')?.[1], vary: [] }
   */
  custom?: {
    /** Gives the name of a version, or nothing. It is synchronous, and may run more than once. */
    read: (raw: IncomingMessage) => string | readonly string[] | null | undefined
    /** The request headers that `read` depends on, for `Vary`. */
    vary?: readonly string[]
  }
  /**
   * The version of a request that names none, such as its account's. It runs after the `onRequest`
   * hooks.
   */
  pin?: (request: FastifyRequest) => string | null | undefined | Promise<string | null | undefined>
  /**
   * The request headers on which `pin` depends, for `Vary`. Default: `Authorization` and `Cookie`.
   */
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
  /**
   * The path that a proxy strips from URLs. Page links and `request.urlFor` begin with it.
   * A function's result that is not a plain path is ignored.
   *
   * @example
   * publicPrefix: '/shop'
   * publicPrefix: (request) => request.headers['x-forwarded-prefix']
   */
  publicPrefix?:
    string | ((request: FastifyRequest) => string | readonly string[] | null | undefined)
  /** Adds `Api-Supported-Versions` and `Api-Deprecated-Versions` to versioned replies. */
  reportVersions?: boolean
  /** The time against which sunsets are checked. Default: `Date.now`. */
  clock?: () => number | Date
}

/**
 * What the diagnostics channel `fastify-laniakea.request` publishes when a versioned request has
 * ended.
 */
export interface RequestMessage {
  /** Nothing if the request was refused before it had one. */
  readonly version: string | undefined
  /**
   * The URL pattern without the version segment: `/products/:id`. Nothing if the URL has no route.
   */
  readonly route: string | undefined
  readonly request: FastifyRequest
  readonly reply: FastifyReply
}

export type UrlValue = string | number | bigint | boolean
export type UrlQuery = Readonly<Record<string, UrlValue | readonly UrlValue[] | null | undefined>>
