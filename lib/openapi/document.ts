import type { Route, Runtime } from '../http/runtime.js'
import type { Version } from '../versions/versions.js'
import type { OpenApiDocument, OpenApiOptions } from '../../types/openapi.js'
import { Components } from './components.js'
import { FOR_LOCK } from './lock-extension.js'
import type { DocumentContext } from './operation.js'
import { extensionsOf, withOptions, type ApiDescription } from './options.js'
import { buildPaths } from './path-items.js'
import { viewOf } from './route-view.js'
import { describeVersion, versionExtensions } from './selection.js'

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
  const components = new Components()
  const context: DocumentContext = { components, description, isForLock: FOR_LOCK in options }

  const routes = listedRoutes(source, version, options)
  const views = routes.map((route) => viewOf(source.runtime, route, version))
  const paths = buildPaths(views, context)

  return components.finish((schemas) => ({
    openapi: '3.1.0',
    info: buildInfo(source, description, version),
    servers,
    security,
    tags: usedTags(description, paths),
    externalDocs,
    ...extensionsOf(description),
    paths,
    components: { schemas, securitySchemes }
  }))
}

function listedRoutes(source: DocumentSource, version: Version, options: OpenApiOptions): Route[] {
  return source.runtime.routes.filter((route) => {
    const isInVersion = route.versions?.has(version) ?? options.unversioned === true
    return isInVersion && !route.isGenerated && !source.isHidden(route)
  })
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
    ...versionExtensions(version)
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
