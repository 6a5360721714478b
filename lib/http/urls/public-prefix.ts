import type { FastifyRequest } from 'fastify'
import { InvalidOptions } from '../../errors/core.js'
import type { LaniakeaOptions } from '../../../types/plugin.js'

/** What a proxy strips from URLs, and what links must therefore begin with. */
export interface PublicPrefix {
  /** The prefix of every request, or '' for none. Nothing if it depends on the request. */
  readonly fixed: string | undefined
  /** A path without a trailing slash, or ''. It is safe to write into a link or a header. */
  of(request: FastifyRequest): string
}

// What RFC 3986 allows in a path segment.
const SEGMENT = /^(?:[\w.~!$&'()*+,;=:@-]|%[\da-f]{2})+$/i
const DOT_SEGMENT = /^(?:\.|%2e){1,2}$/i
const LETTER_OR_DIGIT = /[\p{L}\p{M}\p{N}]+/gu

export function readPublicPrefix(option: LaniakeaOptions['publicPrefix'] = ''): PublicPrefix {
  if (typeof option === 'function') {
    return { fixed: undefined, of: (request) => checkResult(option(request), request) }
  }
  const fixed = toPath(option)
  if (fixed === undefined) {
    throw new InvalidOptions(
      'publicPrefix must be a path such as "/shop", or a function of the request that gives one. Leave out the host, and percent-encode spaces'
    )
  }
  return { fixed, of: () => fixed }
}

/** The result may come from a client's header, so a bad one is neither written nor a 500. */
function checkResult(result: unknown, request: FastifyRequest): string {
  const path = toPath(result ?? '')
  if (path !== undefined) return path
  request.log.warn('publicPrefix gave something that is not a path, so links go without a prefix')
  return ''
}

/** Gives nothing for what is not a plain path: `//host`, a scheme, `..`, a control character. */
function toPath(value: unknown): string | undefined {
  if (typeof value !== 'string') return undefined
  const path = value.replace(/\/$/, '').replace(LETTER_OR_DIGIT, encodeURIComponent)
  const [beforeFirstSlash, ...segments] = path.split('/')
  if (beforeFirstSlash !== '') return undefined
  const isPlain = segments.every((segment) => SEGMENT.test(segment) && !DOT_SEGMENT.test(segment))
  return isPlain ? path : undefined
}
