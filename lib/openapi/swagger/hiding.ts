// Learns which routes @fastify/swagger hides. It does not expose `hiddenTag`, `hideUntagged` or
// the app's `transform`, so the answer is read from what it does with a route.
import type { FastifySchema, RouteOptions } from 'fastify'
import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import type { OpenApiDocument } from '../../../types/openapi.js'
import { templatesOf, withoutBasePath } from '../paths.js'
import { setLazySchema } from './lazy-schema.js'

interface TransformedRoute {
  schema?: SchemaObject & { tags?: string[] }
  url?: string
}

type Transform = (route: TransformedRoute) => TransformedRoute

/** What @fastify/swagger reads of a route's `config`. */
export interface SwaggerConfig {
  swaggerTransform?: Transform | false
}

/** Tells whether a route is hidden, once @fastify/swagger has made this document. */
export type HiddenTest = (document: Partial<OpenApiDocument>) => boolean

export const hideRoute: Transform = () => ({ schema: { hide: true } })

/**
 * For a route that may be listed. It is hidden if @fastify/swagger looked at it and left it out.
 */
export function watchListedRoute(
  options: RouteOptions,
  label: string,
  makeSchema: () => FastifySchema | undefined
): HiddenTest {
  // An extension reaches the operation whatever path a transform gives it, and so identifies it.
  // With the value undefined it shows in neither JSON nor YAML.
  const marker = `x-laniakea ${label}`
  setLazySchema(options, () => ({ ...makeSchema(), [marker]: undefined }))

  // @fastify/swagger reads `swaggerTransform` of every route that it knows.
  const ownTransform = (options.config as SwaggerConfig | undefined)?.swaggerTransform
  let wasSeen = false
  options.config = Object.defineProperty({ ...options.config }, 'swaggerTransform', {
    get() {
      wasSeen = true
      return ownTransform
    }
  })

  return (document) => wasSeen && !isListed(document, options, marker)
}

function isListed(
  document: Partial<OpenApiDocument>,
  options: RouteOptions,
  marker: string
): boolean {
  const methods = [options.method].flat().map((method) => method.toLowerCase())
  const [template] = templatesOf(options.url)
  const ownPath = withoutBasePath(template.path, document.servers)
  for (const [path, item] of Object.entries(document.paths ?? {})) {
    for (const [method, operation] of Object.entries(item)) {
      if (methods.includes(method) && (path === ownPath || marker in operation)) return true
    }
  }
  return false
}

/**
 * For a route that the default version lacks. Keeps it out of the document, and learns whether it
 * would have been hidden anyway.
 *
 * @fastify/swagger tests `hide`, then `hideUntagged`, and last `tags.includes(hiddenTag)`. If it
 * gets as far as that call, the first two did not hide the route, and we learn the hidden tag.
 */
export function watchUnlistedRoute(config: SwaggerConfig): HiddenTest {
  const ownTransform = config.swaggerTransform
  let isHidden = false

  config.swaggerTransform = (route) => {
    const transformed = ownTransform ? ownTransform(route).schema : undefined
    const { hide, tags = [] } = transformed ?? route.schema ?? {}
    isHidden = true

    function includes(hiddenTag: string): boolean {
      isHidden = tags.includes(hiddenTag)
      return true
    }
    return { schema: { hide, tags: Object.assign([...tags], { includes }) } }
  }
  return () => isHidden
}
