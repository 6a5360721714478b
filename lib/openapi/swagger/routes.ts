import type { FastifyInstance, RouteOptions } from 'fastify'
import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import { MOUNTED_URL, type MountedUrl } from '../../http/request-state.js'
import type { Route, Runtime } from '../../http/runtime.js'
import type { OpenApiDocument } from '../../../types/openapi.js'
import { templatesOf, urlIn, withoutBasePath } from '../paths.js'
import { viewOf } from '../route-view.js'
import { readSwagger } from './outline.js'
import { plainSchemaOf } from './schema.js'

interface Transformed {
  schema?: SchemaObject & { tags?: string[] }
  url?: string
}
type Transform = (context: Transformed) => Transformed
type Config = { swaggerTransform?: Transform | false; [MOUNTED_URL]?: MountedUrl }

/** Whether @fastify/swagger hides a route, judged by the document that it made. */
type Verdict = (document: Partial<OpenApiDocument>) => boolean

const hide: Transform = () => ({ schema: { hide: true } })

/**
 * Makes the app's own @fastify/swagger show the default version, and gives the way to ask which routes it hides.
 *
 * It keeps the options that its `onRoute` hook got, and reads them when asked for its document. Fastify is done with them once
 * the app is ready, so they are then rewritten as a plain route's. A `swaggerTransform` would switch off the app's own `transform`.
 */
export function cooperateWithSwagger(
  app: FastifyInstance,
  runtime: Runtime
): (route: Route) => boolean {
  const verdicts = new Map<Route, Verdict>()
  const aliases: Config[] = []

  app.addHook('onRoute', (options) => {
    const config = options.config as Config | undefined
    const route = config?.[MOUNTED_URL]?.route
    if (route !== undefined && route.options !== options) aliases.push(config!)
  })
  app.addHook('onReady', async () => {
    for (const config of aliases.splice(0)) config.swaggerTransform = hide
    for (const route of runtime.routes) {
      if (route.scope.hasPlugin('@fastify/swagger')) verdicts.set(route, present(runtime, route))
    }
  })

  return (route) => {
    const document = verdicts.has(route) ? readSwagger(route.scope) : undefined
    return document !== undefined && verdicts.get(route)!(document)
  }
}

function present(runtime: Runtime, route: Route): Verdict {
  const { options } = route
  // The runtime goes on with the options as they were declared.
  Object.assign(route, { options: { ...options } })
  if (route.versions === undefined) return show(options, route.label)

  const { current, live } = runtime.api.versions
  const version = route.versions.has(current)
    ? current
    : live.findLast((version) => route.versions!.has(version))
  const config = options.config as Config
  if (version === undefined) {
    config.swaggerTransform = hide
    return () => true
  }
  const url = urlIn(runtime, route, version)
  const schema = plainSchemaOf(viewOf(runtime, route, version))
  Object.assign(options, { url, path: url, schema })
  if (version !== current) return holdBack(config)

  const verdict = show(options, route.label)
  // Of a HEAD route with an operationId it keeps a copy, which shares nothing with the options but their config.
  if (options.method === 'HEAD' && schema.operationId !== undefined) {
    config.swaggerTransform = () => ({
      url,
      schema: { ...schema, operationId: `${String(schema.operationId)}-head` }
    })
  }
  return verdict
}

/** A route that @fastify/swagger has looked at and left out was hidden: by a tag, by having none, or by a transform. */
function show(options: RouteOptions, label: string): Verdict {
  // An extension is passed on to the operation, whatever path a transform gives that. Without a value it shows in neither JSON nor YAML.
  const mark = `x-laniakea ${label}`
  const own = (options.config as Config | undefined)?.swaggerTransform
  let wasRead = false
  options.schema = { ...options.schema, [mark]: undefined }
  options.config = Object.defineProperty({ ...options.config }, 'swaggerTransform', {
    get() {
      wasRead = true
      return own
    }
  })

  const methods = [options.method].flat().map((method) => method.toLowerCase())
  return ({ paths = {}, servers }) =>
    wasRead &&
    !Object.entries(paths).some(([path, item]) =>
      Object.entries(item).some(
        ([method, operation]) =>
          methods.includes(method) &&
          (mark in operation ||
            path === withoutBasePath(templatesOf(options.url)[0]!.path, servers))
      )
    )
}

/**
 * Keeps a route that the default version lacks out of the document, and learns whether it would have been hidden anyway.
 * @fastify/swagger does not expose `hiddenTag` and `hideUntagged`, but its last check is whether the tags include the former.
 */
function holdBack(config: Config): Verdict {
  const own = config.swaggerTransform
  let isHidden = false
  config.swaggerTransform = (context) => {
    const { hide, tags = [] } = (own ? own(context).schema : undefined) ?? context.schema!
    isHidden = true
    const includes = (hiddenTag: string): boolean => {
      isHidden = tags.includes(hiddenTag)
      return true
    }
    return { schema: { hide, tags: Object.assign([...tags], { includes }) } }
  }
  return () => isHidden
}
