import type { FastifyRequest } from 'fastify'
import { UrlNotBuilt } from '../../errors/routing.js'
import type { UrlQuery, UrlValue } from '../../../types/plugin.js'
import { stateOfRequest, type RequestState } from '../request-state.js'
import type { Route } from '../runtime.js'
import { routedUrlOf } from './strip-version.js'
import { insertSegment, PATTERN_PART, withoutOrigin } from './text.js'

export type UrlParams = Readonly<Record<string, UrlValue | undefined>>

export interface UrlParts {
  path: string
  /** The query, as encoded `name=value` texts. */
  pairs: string[]
}

// No encoding keeps a client from resolving these, and so from reaching another route or host.
const DOT_SEGMENT_OR_HOST = /\/\.\.?(\/|$)|^\/\//

/** The URL of a route as this request's client must call it. `name` is for errors. */
export function buildUrl(
  state: RequestState,
  route: Route,
  { name, params, query }: { name: string; params: UrlParams; query: UrlQuery }
): string {
  const declared = { path: fillPattern(route.url, params, name), pairs: toPairs(query) }
  const served = route.versions === undefined ? declared : withVersion(state, declared)
  const { path, pairs } = withPublicPrefix(state, served)
  return pairs.length === 0 ? path : `${path}?${pairs.join('&')}`
}

/** The request's own URL as its client must call it, naming its version wherever a URL can. */
export function ownUrl(request: FastifyRequest): UrlParts {
  const state = stateOfRequest(request)
  const sent = splitUrl(routedUrlOf(request.raw))
  const lacksVersion = state.mountedUrl !== undefined && !state.mountedUrl.inPath
  return withPublicPrefix(state, lacksVersion ? withVersion(state, sent) : sent)
}

function splitUrl(url: string): UrlParts {
  const target = withoutOrigin(url)
  const queryStart = target.indexOf('?')
  if (queryStart < 0) return { path: withOneLeadingSlash(target), pairs: [] }
  const query = target.slice(queryStart + 1)
  return {
    path: withOneLeadingSlash(target.slice(0, queryStart)),
    pairs: query.split('&').filter((pair) => pair !== '')
  }
}

/** A client would read a link that begins with two slashes as another host. */
function withOneLeadingSlash(path: string): string {
  return path[1] === '/' || path[1] === '\\' ? path.replace(/^[/\\]+/, '/') : path
}

/** Names the version in the path or else in the query, if either is a source. */
function withVersion({ runtime, version }: RequestState, { path, pairs }: UrlParts): UrlParts {
  const { options, servesPath, depth } = runtime.selector
  if (options.query === undefined) {
    return { path: servesPath ? insertSegment(path, depth, version) : path, pairs }
  }
  const start = `${encode(options.query)}=`
  const otherPairs = pairs.filter((pair) => !pair.startsWith(start))
  if (servesPath) return { path: insertSegment(path, depth, version), pairs: otherPairs }
  return { path, pairs: [...otherPairs, start + version] }
}

function withPublicPrefix({ runtime, request }: RequestState, url: UrlParts): UrlParts {
  const prefix = runtime.publicPrefix.of(request)
  return prefix === '' ? url : { path: prefix + url.path, pairs: url.pairs }
}

function toPairs(query: UrlQuery): string[] {
  const pairs: string[] = []
  for (const [name, values] of Object.entries(query)) {
    for (const value of [values].flat()) {
      if (value !== undefined && value !== null) pairs.push(`${encode(name)}=${encode(value)}`)
    }
  }
  return pairs
}

function fillPattern(pattern: string, params: UrlParams, routeName: string): string {
  let omitsParameter = false

  function fill(part: string, parameter?: string, _regex?: string, optionalMark?: string): string {
    if (part === '::') return ':'
    if (parameter === undefined) return encodeKeepingSlashes(params['*'] ?? '')
    const value = params[parameter]
    if (value === undefined && optionalMark !== undefined) {
      omitsParameter = true
      return ''
    }
    if (value === undefined || value === null || value === '') {
      throw new UrlNotBuilt(routeName, `the parameter ${parameter} is missing`)
    }
    return encode(value)
  }

  const path = pattern.replace(PATTERN_PART, fill)
  if (DOT_SEGMENT_OR_HOST.test(path)) {
    throw new UrlNotBuilt(
      routeName,
      'a parameter makes a "." or ".." segment, or an empty first one'
    )
  }
  // An optional parameter is the last segment, and takes its slash with it.
  return omitsParameter && path !== '/' ? path.replace(/\/$/, '') : path
}

function encodeKeepingSlashes(value: UrlValue): string {
  return String(value).split('/').map(encode).join('/')
}

function encode(value: UrlValue): string {
  return encodeURIComponent(String(value).toWellFormed())
}
