import type { FastifyInstance } from 'fastify'
import type { OpenApiDocument } from '../../../types/openapi.js'
import type { Outline } from '../document.js'
import { extensionsOf } from '../operation.js'

/** The fields of Swagger 2.0, the default of @fastify/swagger, that OpenAPI 3 has replaced. */
interface Swagger2 {
  host?: string
  basePath?: string
  schemes?: string[]
  securityDefinitions?: Record<string, { type: string; description?: string; flow?: string }>
}

const FLOWS: Record<string, string> = {
  application: 'clientCredentials',
  accessCode: 'authorizationCode'
}

/** The document of the @fastify/swagger in a scope, if it has one, with `servers` even if it is Swagger 2.0. */
export function readSwagger(
  scope: FastifyInstance
): (Partial<OpenApiDocument> & Swagger2) | undefined {
  const { swagger } = scope as { swagger?: unknown }
  if (typeof swagger !== 'function') return undefined
  const document = swagger.call(scope)
  return { servers: serversOf(document), ...document }
}

/** What the app gave to @fastify/swagger about the API as a whole. */
export function swaggerOutline(app: FastifyInstance): Outline {
  const document = readSwagger(app) ?? {}
  const { info, servers, security, tags, externalDocs, components, securityDefinitions } = document
  return {
    // Where the app gave no info, @fastify/swagger describes itself.
    info: info?.title === '@fastify/swagger' ? undefined : info,
    servers,
    security,
    tags,
    externalDocs,
    securitySchemes:
      components?.securitySchemes ?? (securityDefinitions && schemesOf(securityDefinitions)),
    ...extensionsOf(document)
  }
}

function serversOf({ host, basePath = '', schemes }: Swagger2): OpenApiDocument['servers'] {
  if (host === undefined) return basePath === '' ? undefined : [{ url: basePath }]
  return (schemes?.map((scheme) => `${scheme}:`) ?? ['']).map((scheme) => ({
    url: `${scheme}//${host}${basePath}`
  }))
}

function schemesOf(
  definitions: NonNullable<Swagger2['securityDefinitions']>
): Record<string, object> {
  return Object.fromEntries(
    Object.entries(definitions).map(([name, definition]) => {
      const { type, description, flow = '', ...details } = definition
      if (type === 'basic') return [name, { type: 'http', scheme: 'basic', description }]
      return [
        name,
        type === 'oauth2'
          ? { type, description, flows: { [FLOWS[flow] ?? flow]: { scopes: {}, ...details } } }
          : definition
      ]
    })
  )
}
