import type { FastifySwaggerUiOptions } from '@fastify/swagger-ui'
import type { FastifyInstance } from 'fastify'
import { MissingPeer } from '../errors/openapi.js'
import type { Version } from '../versions/versions.js'
import { documentList, proxyInterceptor, useRelativeFileUrls } from './relative-urls.js'

export interface Page {
  /** The path of the page within its scope. */
  base: string
  published: readonly Version[]
  /** The version that the page opens with. */
  first: Version
  title: string | undefined
  /** The app's own configuration of Swagger UI. */
  config: Record<string, unknown>
  documentOf(version: Version): string
}

type SwaggerUi = (scope: FastifyInstance, options: FastifySwaggerUiOptions) => unknown

const CONTENT_SECURITY_POLICY = [
  "default-src 'self'",
  // Descriptions are Markdown, and could name images on other hosts.
  "img-src 'self' data: blob:",
  "style-src 'self' 'unsafe-inline'",
  // "Try it out" must reach whichever servers the documents list.
  'connect-src *',
  "object-src 'none'",
  "base-uri 'self'"
].join('; ')

// Swagger UI fades a deprecated operation until it is hard to read. In a deprecated version, that
// is every operation.
const STYLE = `.swagger-ui .opblock.opblock-deprecated { opacity: 1 }
.swagger-ui .opblock.opblock-deprecated .opblock-summary-method { background: #6b7280 }
`

/**
 * Serves Swagger UI from the files inside @fastify/swagger-ui, with a switcher for the versions.
 */
export async function servePage(scope: FastifyInstance, page: Page): Promise<void> {
  const { base, published, first, title = 'API reference' } = page
  const swaggerUi = await loadSwaggerUi()

  // All that it needs of @fastify/swagger is this decorator, for its own /json and /yaml.
  function swagger(options?: { yaml?: boolean }): unknown {
    const json = page.documentOf(first)
    // JSON is valid YAML.
    return options?.yaml === true ? json : JSON.parse(json)
  }
  scope.decorate('swagger', swagger as never)

  const parentPath = scope.prefix.replace(/\/$/, '')
  const pagePath = parentPath + base
  useRelativeFileUrls(scope, pagePath)

  const documents = published.toReversed().map((version) => ({
    name: labelOf(version),
    url: `${pagePath}/${version.name}/openapi.json`
  }))
  const uiConfig = {
    requestInterceptor: proxyInterceptor(pagePath),
    ...page.config,
    urls: documentList(pagePath, documents),
    'urls.primaryName': labelOf(first)
  }

  // It is called and not registered, since registering it would demand @fastify/swagger itself.
  await swaggerUi(scope, {
    routePrefix: base,
    indexPrefix: parentPath,
    staticCSP: CONTENT_SECURITY_POLICY,
    logo: null as never,
    theme: { title: escapeHtml(title), css: [{ filename: 'versions.css', content: STYLE }] },
    uiConfig: uiConfig as never
  })
}

function labelOf({ name, draft, deprecated, sunset }: Version): string {
  if (draft) return `${name} (draft)`
  const isDeprecated = deprecated !== undefined || sunset !== undefined
  return isDeprecated ? `${name} (deprecated)` : name
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)
}

async function loadSwaggerUi(): Promise<SwaggerUi> {
  try {
    const { fastifySwaggerUi } = await import('@fastify/swagger-ui')
    return fastifySwaggerUi as never
  } catch (cause) {
    const isMissing = String((cause as { code?: string }).code).endsWith('MODULE_NOT_FOUND')
    if (!isMissing) throw cause
    throw Object.assign(new MissingPeer(), { cause })
  }
}
