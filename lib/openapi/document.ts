import type { Route, Runtime } from '../http/runtime.js'
import type { Version } from '../versions/versions.js'
import type { OpenApiDocument, OpenApiOptions } from '../../types/openapi.js'
import { Components } from './components.js'
import { examplesIn } from './examples.js'
import { FOR_LOCK } from './lock-extension.js'
import { extensionsOf, withOptions, type ApiDescription } from './options.js'
import { buildPaths } from './path-items.js'
import { urlIn } from './paths.js'
import { viewOf } from './route-view.js'
import { describeVersion, versionExtensions } from './selection.js'
import { buildWebhooks } from './webhooks.js'

/** One API, as its documents need it. */
export interface DocumentSource {
  readonly runtime: Runtime
  readonly description: ApiDescription
  /** The prefix of the scope where the plugin is registered. */
  readonly prefix: string
  isHidden(route: Route): boolean
}

export function buildDocument(
  source: DocumentSource,
  version: Version,
  options: OpenApiOptions
): OpenApiDocument {
  const description = withOptions(source.description, options)
  const { servers, security, securitySchemes, externalDocs } = description
  const { runtime } = source
  const isForLock = FOR_LOCK in options

  const routes = routesIn(runtime, version, options)
  const hidden = new Set(routes.filter((route) => source.isHidden(route)))
  const listed = routes.filter((route) => !hidden.has(route))
  const views = listed.map((route) => viewOf(runtime, route, version))

  const components = new Components({ isForLock, examples: examplesIn(runtime, version, views) })
  const paths = buildPaths(views, { components, description, isForLock })
  const webhooks = buildWebhooks(runtime, version, components)

  return components.finish((schemas) => ({
    openapi: '3.1.0',
    info: buildInfo(source, description, version),
    servers: servers ?? publicServers(runtime),
    security,
    tags: usedTags(description, paths),
    externalDocs,
    ...extensionsOf(description),
    ...(isForLock && {
      'x-hidden': nameRoutes(runtime, hidden, version),
      'x-nullable-enum-values': [...components.nullableEnumValues]
    }),
    paths,
    webhooks,
    components: { schemas, securitySchemes }
  }))
}

function routesIn(runtime: Runtime, version: Version, options: OpenApiOptions): Route[] {
  return runtime.routes.filter((route) => {
    const isInVersion = route.versions?.has(version) ?? options.unversioned === true
    return isInVersion && !route.isGenerated
  })
}

/** Sends clients through the proxy, where its path is known without a request. */
function publicServers({ publicPrefix }: Runtime): OpenApiDocument['servers'] {
  return publicPrefix.fixed ? [{ url: publicPrefix.fixed }] : undefined
}

/** `GET /v1/staff/:id` for each, so that the lock can say what it does not hold. */
function nameRoutes(runtime: Runtime, routes: Set<Route>, version: Version): string[] | undefined {
  const names = [...routes].flatMap((route) => {
    const url = urlIn(runtime, route, version)
    return route.methods.map((method) => `${method} ${url}`)
  })
  return names.length === 0 ? undefined : names.sort()
}

function buildInfo(
  { runtime, prefix }: DocumentSource,
  { info = {} }: ApiDescription,
  version: Version
): OpenApiDocument['info'] {
  const { title = 'API', description, ...otherFields } = info
  const paragraphs = [description, describeVersion(runtime, prefix, version)]
  return {
    title,
    ...otherFields,
    version: version.name,
    description: paragraphs.filter(Boolean).join('\n\n'),
    ...versionExtensions(runtime, version)
  }
}

function usedTags(
  { tags }: ApiDescription,
  paths: OpenApiDocument['paths']
): OpenApiDocument['tags'] {
  const operations = Object.values(paths).flatMap((item) => Object.values(item))
  const used = new Set(operations.flatMap((operation) => operation.tags ?? []))
  return tags?.filter(({ name }) => used.has(name))
}
