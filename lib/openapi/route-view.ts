import type { FastifySchema } from 'fastify'
import type { Bundle } from '../contracts/schema/bundle.js'
import type { Direction } from '../contracts/contract.js'
import { isObject, type JsonSchema } from '../contracts/schema/json-schema.js'
import type { Route, Runtime } from '../http/runtime.js'
import type { Deprecation } from '../versions/lifecycle.js'
import type { Version } from '../versions/versions.js'
import type { OpenApiOperation } from '../../types/openapi.js'

/** A route's `schema`, with the fields that @fastify/swagger has made customary. */
type DescribedSchema = Omit<FastifySchema, keyof OpenApiOperation> &
  Omit<OpenApiOperation, 'responses'> & { cookies?: unknown }

/** One route as one version sees it. */
export interface RouteView {
  readonly runtime: Runtime
  readonly route: Route
  readonly version: Version
  readonly schema: DescribedSchema
  /** Those of the version and of the route that announce a date. */
  readonly deprecations: readonly Deprecation[]
  bundle(schema: unknown, direction: Direction): Bundle
}

export function viewOf(runtime: Runtime, route: Route, version: Version): RouteView {
  const site = { owner: `The schema of ${route.label}`, shared: route.shared }
  return {
    runtime,
    route,
    version,
    schema: (route.options.schema ?? {}) as DescribedSchema,
    deprecations:
      route.versions === undefined
        ? []
        : [route.deprecation ?? [], version]
            .flat()
            .filter(({ deprecated, sunset }) => deprecated ?? sunset),
    bundle: (schema, direction) =>
      runtime.api.compiler.bundle(isJsonSchema(schema) ? schema : {}, version, direction, site)
  }
}

/** An app with a compiler of its own may give a route the objects of Zod or Joi, which only that compiler can read. */
function isJsonSchema(schema: unknown): schema is JsonSchema {
  if (!isObject(schema)) return typeof schema === 'boolean'
  return [Object.prototype, null].includes(Object.getPrototypeOf(schema))
}

/** `deprecated` and `x-sunset` of an operation. The earlier sunset is the one that ends it. */
export function lifecycleOf({ deprecations, schema }: RouteView): {
  deprecated?: true
  'x-sunset'?: string
} {
  const sunset = deprecations.flatMap(({ sunset }) => sunset?.toISOString() ?? []).sort()[0]
  return {
    ...((deprecations.length > 0 || schema.deprecated === true) && { deprecated: true }),
    ...(sunset !== undefined && { 'x-sunset': sunset })
  }
}
