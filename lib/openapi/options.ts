import type { FastifyInstance } from 'fastify'
import { isObject } from '../contracts/schema/json-schema.js'
import { InvalidOptions } from '../errors/core.js'
import { findRuntime, type Runtime } from '../http/runtime.js'
import { assertKnownOptions } from '../versions/options.js'
import type { OpenApiDocument, OpenApiOptions } from '../../types/openapi.js'

/** What the app has said about its API outside its routes: the title, servers, tags and so on. */
export type ApiDescription = Omit<OpenApiOptions, 'unversioned'> &
  Pick<OpenApiDocument, 'externalDocs' | `x-${string}`>

const OPTION_TYPES = {
  unversioned: 'true or false',
  info: 'an object',
  servers: 'a list',
  tags: 'a list',
  security: 'a list',
  securitySchemes: 'an object'
}

export function assertDocumentOptions(
  owner: string,
  options: OpenApiOptions,
  otherNames: readonly string[] = []
): void {
  assertKnownOptions(owner, options, [...Object.keys(OPTION_TYPES), ...otherNames])
  for (const [name, expected] of Object.entries(OPTION_TYPES)) {
    const value = options[name as keyof OpenApiOptions]
    if (value !== undefined && describeType(value) !== expected) {
      throw new InvalidOptions(`The ${name} option of ${owner} must be ${expected}`)
    }
  }
}

function describeType(value: unknown): string | undefined {
  if (Array.isArray(value)) return 'a list'
  if (isObject(value)) return 'an object'
  if (typeof value === 'boolean') return 'true or false'
  return undefined
}

/**
 * Each option takes the place of the app's own field, except `info`, which is set field by field.
 */
export function withOptions(description: ApiDescription, options: OpenApiOptions): ApiDescription {
  return {
    ...description,
    info: { ...description.info, ...options.info },
    servers: options.servers ?? description.servers,
    security: options.security ?? description.security,
    tags: options.tags ?? description.tags,
    securitySchemes: options.securitySchemes ?? description.securitySchemes
  }
}

/** The `x-…` fields of an object, which OpenAPI lets anyone add. */
export function extensionsOf(object: object): Record<`x-${string}`, unknown> {
  return Object.fromEntries(Object.entries(object).filter(([key]) => key.startsWith('x-')))
}

// The command and the app may each have their own copy of this module, and so share a global key.
const DOCS_OPTIONS = Symbol.for('fastify-laniakea.docs-options')

/**
 * Lets `laniakea openapi` write the documents that the docs plugin serves. The first one counts.
 */
export function recordDocsOptions(runtime: Runtime, options: OpenApiOptions): void {
  if (!(DOCS_OPTIONS in runtime)) Reflect.set(runtime, DOCS_OPTIONS, options)
}

/** The document options that the docs plugin of a scope's API was given, if it has one. */
export function docsOptionsOf(scope: FastifyInstance): OpenApiOptions | undefined {
  const runtime = findRuntime(scope)
  return runtime === undefined ? undefined : Reflect.get(runtime, DOCS_OPTIONS)
}
