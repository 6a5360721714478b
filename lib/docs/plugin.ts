import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { InvalidOptions } from '../errors/core.js'
import { RetiredVersion } from '../errors/lifecycle.js'
import { findRuntime } from '../http/runtime.js'
import { assertDocumentOptions, recordDocsOptions } from '../openapi/options.js'
import type { Version, Versions } from '../versions/versions.js'
import type { ApiVersion } from '../../types/api.js'
import type {} from '../../types/fastify.js'
import type { OpenApiOptions } from '../../types/openapi.js'
import { servePage } from './page.js'

/** The options of the docs plugin. Those of `app.laniakea.openapi` apply to every document. */
export interface DocsOptions extends OpenApiOptions {
  /**
   * Where the page is. Each document is at `<prefix>/<version>/openapi.json`. Default: `'/docs'`.
   */
  prefix?: string
  /** The versions to publish. Default: all that are neither drafts nor retired. */
  versions?: readonly ApiVersion[]
  /**
   * `false` serves the documents without the page, and needs no other package. An object is passed
   * to Swagger UI as its configuration.
   */
  ui?: boolean | Record<string, unknown>
}

const OWNER = 'fastify-laniakea/docs'

async function register(app: FastifyInstance, options: DocsOptions): Promise<void> {
  assertDocumentOptions(OWNER, options, ['prefix', 'versions', 'ui'])
  const { prefix = '/docs', versions: names, ui = true, ...documentOptions } = options
  const runtime = findRuntime(app)
  if (runtime === undefined) {
    throw new InvalidOptions(
      `${OWNER} needs an API. Register it after fastify-laniakea, in that scope or below it`
    )
  }
  assertPageOptions(prefix, ui)
  recordDocsOptions(runtime, documentOptions)

  const { versions } = runtime.api
  const published = publishedVersions(versions, names)
  const base = prefix.replace(/\/$/, '')
  const documentOf = cachedDocuments(app, documentOptions)

  async function routes(scope: FastifyInstance): Promise<void> {
    for (const version of published) {
      const url = `${base}/${version.name}/openapi.json`
      scope.get(url, { schema: { hide: true } }, async (_request, reply) => {
        return reply.type('application/json').send(documentOf(version))
      })
    }
    if (ui === false) return
    const newest = published.at(-1) ?? versions.current
    await servePage(scope, {
      base,
      published,
      first: published.includes(versions.current) ? versions.current : newest,
      documentOf,
      title: documentOptions.info?.title,
      config: ui === true ? {} : ui
    })
  }

  // A scope of its own keeps these routes out of any version group around them.
  await app.register(routes, { apiVersion: false })
}

function assertPageOptions(prefix: unknown, ui: unknown): void {
  if (typeof prefix !== 'string' || !/^(\/[\w.~-]+)+\/?$/.test(prefix)) {
    throw new InvalidOptions(`The prefix option of ${OWNER} must be a path, such as "/docs"`)
  }
  if (typeof ui !== 'boolean' && (typeof ui !== 'object' || ui === null)) {
    throw new InvalidOptions(`The ui option of ${OWNER} must be true, false or an object`)
  }
}

/** Gives a version's document as JSON text, which is built on first use. */
function cachedDocuments(
  app: FastifyInstance,
  options: OpenApiOptions
): (version: Version) => string {
  const texts = new Map<Version, string>()
  return (version) => {
    let text = texts.get(version)
    if (text === undefined) {
      text = JSON.stringify(app.laniakea.openapi<string>(version.name, options))
      texts.set(version, text)
    }
    return text
  }
}

function publishedVersions(
  versions: Versions,
  names: readonly string[] | undefined
): readonly Version[] {
  if (names === undefined) return versions.live.filter((version) => !version.draft)
  if (!Array.isArray(names) || names.length === 0) {
    throw new InvalidOptions(`The versions option of ${OWNER} must list at least one version`)
  }
  const named = names.map((name) => versions.get(name, OWNER))
  const retired = named.find((version) => version.retired)
  if (retired !== undefined) throw new RetiredVersion(retired.name, 'it has no OpenAPI document')
  return versions.all.filter((version) => named.includes(version))
}

/**
 * Serves the OpenAPI document of each version, and a page to read and try them.
 *
 * @example
 * await app.register(docs, { info: { title: 'Shop' } })
 */
export const docs: FastifyPluginAsync<DocsOptions> = fastifyPlugin(register, {
  fastify: '5.x',
  name: OWNER
})
