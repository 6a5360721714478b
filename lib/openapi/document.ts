import { isObject } from '../contracts/schema/json-schema.js'
import { InvalidOptions } from '../errors/core.js'
import type { Route, Runtime } from '../http/runtime.js'
import { assertKnownOptions } from '../versions/options.js'
import type { Version } from '../versions/versions.js'
import type { OpenApiDocument, OpenApiMethod, OpenApiOptions } from '../../types/openapi.js'
import { Components, freeName } from './components.js'
import { extensionsOf, operationOf, type Surroundings } from './operation.js'
import { templatesOf, urlIn, withoutBasePath } from './paths.js'
import { viewOf } from './route-view.js'
import { describeVersion, versionExtensions } from './selection.js'
import { lockExtensionOf, FOR_LOCK, withLockExtension } from './lock-extension.js'

const METHODS: readonly OpenApiMethod[] = [
  'get',
  'head',
  'post',
  'put',
  'patch',
  'delete',
  'options',
  'trace'
]
const OPTION_KINDS = {
  unversioned: 'true or false',
  info: 'an object',
  servers: 'a list',
  tags: 'a list',
  security: 'a list',
  securitySchemes: 'an object'
}

/** What the app has said about its API outside its routes. */
export type Outline = Omit<OpenApiOptions, 'unversioned'> &
  Pick<OpenApiDocument, 'externalDocs' | `x-${string}`>

/** One API, as its documents need it. */
export interface Subject {
  readonly runtime: Runtime
  readonly outline: Outline
  /** Of the scope where the plugin is registered. */
  readonly prefix: string
  hides(route: Route): boolean
}

export function assertDocumentOptions(
  owner: string,
  options: OpenApiOptions,
  others: readonly string[] = []
): void {
  assertKnownOptions(owner, options, [...Object.keys(OPTION_KINDS), ...others])
  for (const [name, kind] of Object.entries(OPTION_KINDS)) {
    const value = options[name as keyof OpenApiOptions]
    const found = Array.isArray(value)
      ? 'a list'
      : isObject(value)
        ? 'an object'
        : typeof value === 'boolean' && 'true or false'
    if (value !== undefined && found !== kind) {
      throw new InvalidOptions(`The ${name} option of ${owner} must be ${kind}`)
    }
  }
}

export function buildDocument(
  { runtime, outline, prefix, hides }: Subject,
  version: Version,
  options: OpenApiOptions
): OpenApiDocument {
  const {
    servers = outline.servers,
    security = outline.security,
    tags = outline.tags,
    securitySchemes = outline.securitySchemes
  } = options
  const { title = 'API', description, ...info } = { ...outline.info, ...options.info }
  const components = new Components()
  const routes = runtime.routes.filter(
    (route) =>
      !route.isGenerated && (route.versions?.has(version) ?? options.unversioned) && !hides(route)
  )
  const paths = pathsOf(runtime, routes, version, servers, {
    components,
    security,
    securitySchemes,
    isForLock: FOR_LOCK in options
  })
  const usedTags = new Set(
    Object.values(paths)
      .flatMap(Object.values)
      .flatMap((operation) => operation.tags ?? [])
  )

  return components.finish((schemas) => ({
    openapi: '3.1.0',
    info: {
      title,
      ...info,
      version: version.name,
      description: [description, describeVersion(runtime.selector, prefix, version)]
        .filter(Boolean)
        .join('\n\n'),
      ...versionExtensions(version)
    },
    servers,
    security,
    tags: tags?.filter(({ name }) => usedTags.has(name)),
    externalDocs: outline.externalDocs,
    ...extensionsOf(outline),
    paths,
    components: { schemas, securitySchemes }
  }))
}

function pathsOf(
  runtime: Runtime,
  routes: Route[],
  version: Version,
  servers: OpenApiDocument['servers'],
  surroundings: Surroundings
): OpenApiDocument['paths'] {
  const entries = routes.flatMap((route) => {
    const view = viewOf(runtime, route, version)
    // Clients depend on the methods that OpenAPI lacks too, so a document for comparing has them.
    const methods = (route.methods.map((method) => method.toLowerCase()) as OpenApiMethod[]).filter(
      (method) => surroundings.isForLock || METHODS.includes(method)
    )
    const isShared = METHODS.filter((method) => methods.includes(method)).length > 1
    return templatesOf(urlIn(runtime, route, version)).flatMap((template, index) =>
      methods.map((method) => ({
        view,
        template,
        method,
        path: withoutBasePath(template.path, servers),
        // An operationId must be unique, and one route can make several operations.
        suffix: `${isShared || !METHODS.includes(method) ? `-${method}` : ''}${index > 0 ? '-short' : ''}`
      }))
    )
  })
  // Names are handed out in this order, so it must not be the order in which plugins happened to load.
  entries.sort((a, b) =>
    a.path === b.path
      ? METHODS.indexOf(a.method) - METHODS.indexOf(b.method) ||
        a.method.localeCompare(b.method, 'en')
      : a.path < b.path
        ? -1
        : 1
  )

  const paths: OpenApiDocument['paths'] = {}
  const operationIds = new Set<string>()
  for (const { view, template, method, path, suffix } of entries) {
    const item = (paths[path] ??= {})
    const first = item[method]
    // Routes that differ only in a constraint or a regular expression are one operation to OpenAPI.
    if (first !== undefined && !surroundings.isForLock) continue
    const operation = operationOf(view, method, template, surroundings)
    if (first !== undefined) {
      item[method] = withLockExtension(first, {
        ...lockExtensionOf(first),
        twins: [...(lockExtensionOf(first).twins ?? []), operation]
      })
      continue
    }
    item[method] = operation
    if (operation.operationId !== undefined) {
      operationIds.add(
        (operation.operationId = freeName(operation.operationId + suffix, operationIds))
      )
    }
  }
  return paths
}
