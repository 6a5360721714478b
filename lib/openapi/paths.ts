import type { Route, Runtime } from '../http/runtime.js'
import { countSegments, insertSegment, PATTERN_PART } from '../http/urls/text.js'
import type { Version } from '../versions/versions.js'
import type { OpenApiDocument } from '../../types/openapi.js'

export interface PathTemplate {
  /** `/v2/products/{id}` */
  readonly path: string
  /** By name, with the regular expression that the router demands. */
  readonly parameters: ReadonlyMap<string, string | undefined>
}

/** The route's pattern as a client of that version calls it. */
export function urlIn({ selector }: Runtime, route: Route, version: Version): string {
  if (route.versions === undefined || !selector.servesPath) return route.url
  // The route "*" of the prefix /api is /api*, and is served as /api/v1/*.
  const url =
    countSegments(route.url) === selector.depth ? route.url.replace(/\*$/, '/*') : route.url
  return insertSegment(url, selector.depth, version.name)
}

/** OpenAPI has no optional path parameter, so a pattern that ends in one gives two templates, the full one first. */
export function templatesOf(pattern: string): PathTemplate[] {
  const parameters = new Map<string, string | undefined>()
  let shorter: string | undefined
  const path = pattern.replace(
    PATTERN_PART,
    (
      part,
      name: string = '*',
      regex: string | undefined,
      optional: string | undefined,
      offset: number
    ) => {
      if (part === '::') return ':'
      if (optional !== undefined) shorter = pattern.slice(0, offset).replace(/(.)\/$/, '$1')
      parameters.set(name, regex && `^(?:${regex.slice(1, -1).replace(/^\^|(?<!\\)\$$/g, '')})$`)
      return `{${name}}`
    }
  )
  return [
    { path: path.startsWith('/') ? path : `/${path}`, parameters },
    ...(shorter === undefined ? [] : templatesOf(shorter))
  ]
}

/** Clients append a path to a server's URL, so what that URL already holds of the path is left out. */
export function withoutBasePath(path: string, servers: OpenApiDocument['servers'] = []): string {
  const bases = servers.map(({ url, variables }) =>
    url
      .replace(/\{([^{}]+)\}/g, (text, name) => variables?.[name]?.default ?? text)
      .replace(/^([^/]*\/\/)[^/]*/, '')
      .replace(/\/$/, '')
  )
  const base = bases.find((base) => base !== '' && `${path}/`.startsWith(`${base}/`))
  return base === undefined ? path : path.slice(base.length) || '/'
}
