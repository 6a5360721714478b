// `select.stripVersion`: once the router has chosen a route, the version is taken out of the URL.
import type { IncomingMessage } from 'node:http'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import type { PathReader } from './path-reader.js'

const BEFORE_STRIPPING = Symbol('fastify-laniakea.before-stripping')

type Request = IncomingMessage & {
  /** Fastify sets it if the app has `rewriteUrl`. */
  originalUrl?: string
  [BEFORE_STRIPPING]?: { readonly routedUrl: string; readonly originalUrl: string }
}

/** Takes the segment at `depth` out of a request's URL, and remembers the URL that it had. */
export function stripVersion(request: Request, paths: PathReader, depth: number): void {
  const routedUrl = request.url ?? ''
  request.originalUrl ??= routedUrl
  request[BEFORE_STRIPPING] = { routedUrl, originalUrl: request.originalUrl }
  request.url = paths.withoutSegment(routedUrl, depth)
}

/** The URL that the router saw, with its version. */
export function routedUrlOf(request: Request): string {
  return request[BEFORE_STRIPPING]?.routedUrl ?? request.url ?? ''
}

/**
 * Fastify takes `request.originalUrl` from Node's request, where @fastify/middie overwrites it with
 * the current URL. This getter keeps the version all the same.
 */
export function keepOriginalUrl(app: FastifyInstance): void {
  app.decorateRequest('originalUrl', {
    getter(this: FastifyRequest): string {
      const request: Request = this.raw
      return request[BEFORE_STRIPPING]?.originalUrl ?? readFastifysOriginalUrl(this)
    }
  })
}

function readFastifysOriginalUrl(request: FastifyRequest): string {
  // Each scope has a prototype for its requests. Fastify's own is the last before Object's.
  let prototype = Object.getPrototypeOf(request)
  while (Object.getPrototypeOf(prototype) !== Object.prototype) {
    prototype = Object.getPrototypeOf(prototype)
  }
  return Reflect.get(prototype, 'originalUrl', request)
}
