import type { FastifyRequest } from 'fastify'
import { InvalidRoute, UrlNotBuilt } from '../../errors/routing.js'
import type { UrlQuery, UrlValue } from '../../../types/plugin.js'
import { stateOf, type RequestState } from '../request-state.js'
import { findRuntime, type Route } from '../runtime.js'
import { insertSegment, PATTERN_PART, withoutOrigin } from './text.js'

export type UrlParams = Readonly<Record<string, UrlValue | undefined>>

/** The routes by `schema.operationId`. Routes may share a name if no version has both. */
export function nameRoutes(routes: readonly Route[]): Map<string, Route[]> {
  const named = new Map<string, Route[]>()
  for (const route of routes) {
    const name = route.options.schema?.operationId
    if (name === undefined || route.isGenerated) continue
    const namesakes = named.get(name) ?? []
    const rival = namesakes.find(
      (other) =>
        other.url !== route.url &&
        [...(route.versions ?? [])].some((version) => other.versions?.has(version))
    )
    if (rival !== undefined) {
      throw new InvalidRoute(
        route.label,
        `its operationId "${name}" also names ${rival.label} in the same version. Rename one`
      )
    }
    named.set(name, [...namesakes, route])
  }
  return named
}

export function buildUrl(
  state: RequestState,
  namesakes: readonly Route[] | undefined,
  name: string,
  params: UrlParams,
  query: UrlQuery
): string {
  const route =
    namesakes?.find(({ versions }) => versions?.has(state.served)) ??
    namesakes?.find(({ versions }) => versions === undefined)
  if (route === undefined) {
    throw new UrlNotBuilt(
      name,
      namesakes === undefined
        ? 'no route has that operationId'
        : `version ${state.version} does not have the route`
    )
  }
  const pairs = Object.entries(query).flatMap(([key, value]) =>
    [value]
      .flat()
      .flatMap((item) => item ?? [])
      .map((item) => `${encode(key)}=${encode(item)}`)
  )
  const path = fillPattern(route.url, params, name)
  return route.versions === undefined ? joinUrl(path, pairs) : inVersion(state, path, pairs)
}

/** The request's own path and raw query pairs, in a form that names its version wherever a URL can. */
export function ownUrl(request: FastifyRequest): { path: string; pairs: string[] } {
  const state = stateOf(findRuntime(request.server)!, request)
  const target = withoutOrigin(request.url)
  const mark = target.indexOf('?')
  let path = mark < 0 ? target : target.slice(0, mark)
  // A path that began with two slashes would be read as another host.
  if (path[1] === '/' || path[1] === '\\') path = path.replace(/^[/\\]+/, '/')
  const pairs =
    mark < 0
      ? []
      : target
          .slice(mark + 1)
          .split('&')
          .filter((pair) => pair !== '')
  return state.mountedUrl === undefined || state.mountedUrl.inPath
    ? { path, pairs }
    : nameVersion(state, path, pairs)
}

function joinUrl(path: string, pairs: readonly string[]): string {
  return pairs.length === 0 ? path : `${path}?${pairs.join('&')}`
}

function inVersion(state: RequestState, barePath: string, barePairs: string[]): string {
  const { path, pairs } = nameVersion(state, barePath, barePairs)
  return joinUrl(path, pairs)
}

function nameVersion(
  { runtime: { selector }, version }: RequestState,
  path: string,
  pairs: string[]
): { path: string; pairs: string[] } {
  const key =
    selector.options.query === undefined ? undefined : `${encode(selector.options.query)}=`
  const others = key === undefined ? pairs : pairs.filter((pair) => !pair.startsWith(key))
  if (selector.servesPath) {
    return { path: insertSegment(path, selector.depth, version), pairs: others }
  }
  return { path, pairs: key === undefined ? pairs : [...others, key + version] }
}

function fillPattern(pattern: string, params: UrlParams, name: string): string {
  let omitted = false
  const path = pattern.replace(
    PATTERN_PART,
    (part, parameter: string | undefined, _regex, optional) => {
      if (part === '::') return ':'
      const value = params[parameter ?? '*']
      if (value === undefined && optional !== undefined) {
        omitted = true
        return ''
      }
      if (parameter === undefined) {
        return String(value ?? '')
          .split('/')
          .map(encode)
          .join('/')
      }
      if (value === undefined || value === null || value === '') {
        throw new UrlNotBuilt(name, `the parameter ${parameter} is missing`)
      }
      return encode(value)
    }
  )
  // No encoding keeps a client from resolving these, and so from reaching another route or host.
  if (/\/\.\.?(\/|$)|^\/\//.test(path)) {
    throw new UrlNotBuilt(name, 'a parameter makes a "." or ".." segment, or an empty first one')
  }
  return omitted ? path.replace(/(.)\/$/, '$1') : path
}

function encode(value: UrlValue): string {
  return encodeURIComponent(String(value).toWellFormed())
}
