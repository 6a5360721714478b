import type {} from 'fastify'

// @fastify/swagger declares the same fields, and the two declarations merge only while their types
// are identical.
declare module 'fastify' {
  interface FastifySchema {
    /** The route's name, in OpenAPI documents and for `request.urlFor`. */
    operationId?: string
    /** Leaves the route out of OpenAPI documents. */
    hide?: boolean
    summary?: string
    description?: string
    tags?: readonly string[]
    deprecated?: boolean
    consumes?: readonly string[]
    produces?: readonly string[]
    security?: ReadonlyArray<{ [scheme: string]: readonly string[] }>
  }
}

type Extensions = { [extension: `x-${string}`]: unknown }

/** JSON Schema 2020-12. */
export type OpenApiSchema = Record<string, unknown> | boolean
export type OpenApiContent = Record<string, { schema?: OpenApiSchema; examples?: unknown }>
export type OpenApiMethod =
  'get' | 'put' | 'post' | 'delete' | 'options' | 'head' | 'patch' | 'trace'

export interface OpenApiParameter {
  name: string
  in: 'path' | 'query' | 'header' | 'cookie'
  required: boolean
  description?: string
  deprecated?: boolean
  style?: string
  explode?: boolean
  allowReserved?: boolean
  schema?: OpenApiSchema
  content?: OpenApiContent
  examples?: unknown
}

export interface OpenApiResponse {
  description: string
  headers?: Record<string, { description?: string; schema: OpenApiSchema }>
  content?: OpenApiContent
  links?: unknown
}

export interface OpenApiOperation extends Extensions {
  operationId?: string
  summary?: string
  description?: string
  tags?: string[]
  externalDocs?: OpenApiDocument['externalDocs']
  deprecated?: boolean
  security?: OpenApiDocument['security']
  servers?: OpenApiDocument['servers']
  parameters?: OpenApiParameter[]
  requestBody?: { description?: string; required: boolean; content: OpenApiContent }
  responses: Record<string, OpenApiResponse>
}

/** An OpenAPI 3.1 document of one version. It is plain JSON, and the caller's own to change. */
export interface OpenApiDocument extends Extensions {
  openapi: string
  info: Extensions & {
    title: string
    /** The name of the API version. */
    version: string
    summary?: string
    description?: string
    termsOfService?: string
    contact?: { name?: string; url?: string; email?: string }
    license?: { name: string; identifier?: string; url?: string }
  }
  servers?: Array<{
    url: string
    description?: string
    variables?: Record<string, { default: string; enum?: string[]; description?: string }>
  }>
  security?: Array<Record<string, string[]>>
  tags?: Array<{
    name: string
    description?: string
    externalDocs?: OpenApiDocument['externalDocs']
  }>
  externalDocs?: { url: string; description?: string }
  paths: Record<string, { [Method in OpenApiMethod]?: OpenApiOperation }>
  /** The events of this version, by their names. */
  webhooks?: Record<string, { [Method in OpenApiMethod]?: OpenApiOperation }>
  components: { schemas: Record<string, OpenApiSchema>; securitySchemes?: Record<string, object> }
}

/**
 * What a document says beyond its routes. Each option takes the place of what the app gave to
 * @fastify/swagger.
 */
export interface OpenApiOptions extends Pick<OpenApiDocument, 'servers' | 'security' | 'tags'> {
  /** Includes the routes that are not versioned. Default: `false`. */
  unversioned?: boolean
  /** Set field by field. `info.version` is always the name of the API version. */
  info?: Partial<Omit<OpenApiDocument['info'], 'version'>>
  securitySchemes?: Record<string, object>
}
