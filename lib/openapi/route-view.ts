import type { FastifySchema } from 'fastify'
import type { Bundle } from '../contracts/schema/bundle.js'
import type { Direction } from '../contracts/contract.js'
import { isObject, type JsonSchema } from '../contracts/schema/json-schema.js'
import { expandShortForm } from '../http/route-schemas.js'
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
    deprecations: deprecationsOf(route, version),
    bundle: (schema, direction) =>
      runtime.api.compiler.bundle(
        isJsonSchema(schema) ? expandShortForm(schema) : {},
        version,
        direction,
        site
      )
  }
}

/** A bundle walks all that its schema reaches, and one operation asks for it several times. */
export function rememberingBundles(view: RouteView): RouteView {
  const known = { input: new Map<unknown, Bundle>(), output: new Map<unknown, Bundle>() }
  function bundle(schema: unknown, direction: Direction): Bundle {
    const made = known[direction].get(schema) ?? view.bundle(schema, direction)
    known[direction].set(schema, made)
    return made
  }
  return { ...view, bundle }
}

function deprecationsOf(route: Route, version: Version): Deprecation[] {
  if (route.versions === undefined) return []
  const candidates = route.deprecation === undefined ? [version] : [route.deprecation, version]
  return candidates.filter(
    ({ deprecated, sunset }) => deprecated !== undefined || sunset !== undefined
  )
}

/** A route's schema may be an object of Zod or Joi, which only the app's own compiler can read. */
function isJsonSchema(schema: unknown): schema is JsonSchema {
  if (!isObject(schema)) return typeof schema === 'boolean'
  return [Object.prototype, null].includes(Object.getPrototypeOf(schema))
}

interface LifecycleFields {
  deprecated?: true
  'x-sunset'?: string
}

/** What an operation says about its end. Of the route's sunset and the version's, the earlier. */
export function lifecycleOf({ deprecations, schema }: RouteView): LifecycleFields {
  const fields: LifecycleFields = {}
  if (deprecations.length > 0 || schema.deprecated === true) fields.deprecated = true
  const [earliestSunset] = deprecations.flatMap(({ sunset }) => sunset?.toISOString() ?? []).sort()
  if (earliestSunset !== undefined) fields['x-sunset'] = earliestSunset
  return fields
}
