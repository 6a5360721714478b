import type { FastifyInstance } from 'fastify'
import type { OpenApiDocument } from '../../../types/openapi.js'
import { extensionsOf, type ApiDescription } from '../options.js'

/** The fields of Swagger 2.0, the default of @fastify/swagger, that OpenAPI 3 has replaced. */
interface Swagger2 {
  host?: string
  basePath?: string
  schemes?: string[]
  securityDefinitions?: Record<string, SecurityDefinition>
}

interface SecurityDefinition {
  type: string
  description?: string
  flow?: string
}

const RENAMED_FLOWS: Record<string, string> = {
  application: 'clientCredentials',
  accessCode: 'authorizationCode'
}

/** The document of a scope's @fastify/swagger, if any. It has `servers` even in Swagger 2.0. */
export function readSwagger(
  scope: FastifyInstance
): (Partial<OpenApiDocument> & Swagger2) | undefined {
  const { swagger } = scope as { swagger?: unknown }
  if (typeof swagger !== 'function') return undefined
  const document = swagger.call(scope)
  return { servers: serversOf(document), ...document }
}

/** What the app gave to @fastify/swagger about the API as a whole. */
export function descriptionFromSwagger(app: FastifyInstance): ApiDescription {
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
  if (schemes === undefined) return [{ url: `//${host}${basePath}` }]
  return schemes.map((scheme) => ({ url: `${scheme}://${host}${basePath}` }))
}

function schemesOf(definitions: Record<string, SecurityDefinition>): Record<string, object> {
  const entries = Object.entries(definitions)
  return Object.fromEntries(entries.map(([name, definition]) => [name, toScheme(definition)]))
}

function toScheme(definition: SecurityDefinition): object {
  const { type, description, flow = '', ...details } = definition
  if (type === 'basic') return { type: 'http', scheme: 'basic', description }
  if (type !== 'oauth2') return definition
  const flowName = RENAMED_FLOWS[flow] ?? flow
  return { type, description, flows: { [flowName]: { scopes: {}, ...details } } }
}
