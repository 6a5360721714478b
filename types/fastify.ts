import type { DeprecationOptions } from '../lib/versions/lifecycle.js'
import type { VersionRange } from '../lib/versions/range.js'
import type { Token } from '../lib/versions/token.js'
import type { ApiVersion } from './api.js'
import type { Laniakea } from './decorator.js'
import type { UrlQuery, UrlValue } from './plugin.js'

declare module 'fastify' {
  interface FastifyInstance {
    readonly laniakea: Laniakea
  }

  interface FastifyRequest {
    /**
     * The version that serves this request. On a route that is not versioned: the default version,
     * or the newest.
     */
    readonly apiVersion: ApiVersion
    /** Gives what the token is in this request's version. */
    resolve<Value>(token: Token<Value>): Value
    /** Builds the URL, in this request's version, of the route with that `schema.operationId`. */
    urlFor(
      name: string,
      params?: Readonly<Record<string, UrlValue | undefined>>,
      query?: UrlQuery
    ): string
  }

  interface RouteShorthandOptions {
    /** The versions that serve this route. */
    version?: VersionRange<ApiVersion>
    /** Deprecates this versioned route on its own, in all its versions. */
    lifecycle?: DeprecationOptions
  }

  interface RegisterOptions {
    /** The versions that serve the plugin's routes, unless a route names its own. */
    apiVersion?: VersionRange<ApiVersion>
  }
}
