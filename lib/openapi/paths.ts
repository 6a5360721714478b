import type { Route, Runtime } from '../http/runtime.js'
import { countSegments, insertSegment, PATTERN_PART } from '../http/urls/text.js'
import type { Version } from '../versions/versions.js'
import type { OpenApiDocument } from '../../types/openapi.js'

type Server = NonNullable<OpenApiDocument['servers']>[number]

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
  const endsAtPrefix = countSegments(route.url) === selector.depth
  const url = endsAtPrefix ? route.url.replace(/\*$/, '/*') : route.url
  return insertSegment(url, selector.depth, version.name)
}

/**
 * Turns a route's pattern into OpenAPI's form. OpenAPI has no optional path parameter, so a
 * pattern that ends in one gives two templates, the full one first.
 */
export function templatesOf(pattern: string): [PathTemplate, ...PathTemplate[]] {
  const parameters = new Map<string, string | undefined>()
  let withoutOptional: string | undefined

  function toPlaceholder(
    part: string,
    name = '*',
    regex?: string,
    optionalMark?: string,
    offset?: number
  ): string {
    if (part === '::') return ':'
    if (optionalMark !== undefined) {
      withoutOptional = pattern.slice(0, offset).replace(/(.)\/$/, '$1')
    }
    parameters.set(name, regex === undefined ? undefined : anchored(regex))
    return `{${name}}`
  }

  const path = pattern.replace(PATTERN_PART, toPlaceholder)
  const full = { path: path.startsWith('/') ? path : `/${path}`, parameters }
  return withoutOptional === undefined ? [full] : [full, ...templatesOf(withoutOptional)]
}

/** The router matches `(\d+)` against the whole parameter, where JSON Schema needs anchors. */
function anchored(regexInParentheses: string): string {
  const source = regexInParentheses.slice(1, -1).replace(/^\^|(?<!\\)\$$/g, '')
  return `^(?:${source})$`
}

/** Clients append a path to a server's URL, so what that URL already holds is left out. */
export function withoutBasePath(path: string, servers: readonly Server[] = []): string {
  const base = servers
    .map(basePathOf)
    .find((base) => base !== '' && `${path}/`.startsWith(`${base}/`))
  if (base === undefined) return path
  return path.slice(base.length) || '/'
}

function basePathOf({ url, variables }: Server): string {
  const filledIn = url.replace(/\{([^{}]+)\}/g, (text, name) => variables?.[name]?.default ?? text)
  const withoutOrigin = filledIn.replace(/^([^/]*\/\/)[^/]*/, '')
  return withoutOrigin.replace(/\/$/, '')
}
