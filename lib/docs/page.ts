import type { FastifyInstance } from 'fastify'
import { MissingPeer } from '../errors/openapi.js'
import type { Version } from '../versions/versions.js'

export interface Page {
  /** The path of the page within its scope. */
  base: string
  published: readonly Version[]
  /** The version that the page opens with. */
  first: Version
  title: string | undefined
  config: Record<string, unknown>
  documentOf(version: Version): string
}

// Descriptions are Markdown, and could name images on other hosts. "Try it out" must reach whichever servers the documents list.
const POLICY =
  "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; connect-src *; object-src 'none'; base-uri 'self'"

// Swagger UI fades a deprecated operation until it is hard to read, and in a deprecated version that is every one.
const STYLE = `.swagger-ui .opblock.opblock-deprecated { opacity: 1 }
.swagger-ui .opblock.opblock-deprecated .opblock-summary-method { background: #6b7280 }
`

/** Serves Swagger UI, from the files inside @fastify/swagger-ui, with the versions in its list of definitions. */
export async function servePage(
  scope: FastifyInstance,
  { base, published, first, title = 'API reference', config, documentOf }: Page
): Promise<void> {
  const swaggerUi = await loadSwaggerUi()
  const parent = scope.prefix.replace(/\/$/, '')

  // All that it wants of @fastify/swagger is this decorator, for its own /json and /yaml. JSON is valid YAML.
  scope.decorate('swagger', ((options?: { yaml?: boolean }) =>
    options?.yaml === true ? documentOf(first) : JSON.parse(documentOf(first))) as never)
  // Registering it would demand @fastify/swagger itself, which the page has no use for.
  await swaggerUi(scope, {
    routePrefix: base,
    indexPrefix: parent,
    staticCSP: POLICY,
    logo: null as never,
    theme: {
      title: title.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`),
      css: [{ filename: 'versions.css', content: STYLE }]
    },
    uiConfig: {
      ...config,
      urls: published.toReversed().map((version) => ({
        name: labelOf(version),
        url: `${parent}${base}/${version.name}/openapi.json`
      })),
      'urls.primaryName': labelOf(first)
    } as never
  })
}

function labelOf({ name, draft, deprecated, sunset }: Version): string {
  if (draft) return `${name} (draft)`
  return (deprecated ?? sunset) === undefined ? name : `${name} (deprecated)`
}

async function loadSwaggerUi(): Promise<
  (
    scope: FastifyInstance,
    options: import('@fastify/swagger-ui').FastifySwaggerUiOptions
  ) => unknown
> {
  try {
    return (await import('@fastify/swagger-ui')).fastifySwaggerUi as never
  } catch (cause) {
    if (!/MODULE_NOT_FOUND$/.test(String((cause as { code?: string }).code))) throw cause
    throw Object.assign(new MissingPeer(), { cause })
  }
}
