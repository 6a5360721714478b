import { isObject, type JsonSchema } from '../contracts/schema/json-schema.js'
import { CONSTRAINT } from '../http/routing/constraint.js'
import { schemasByContentType } from '../http/route-schemas.js'
import type { Route } from '../http/runtime.js'
import type { Deprecation } from '../versions/lifecycle.js'
import type { OpenApiMethod, OpenApiOperation, OpenApiParameter } from '../../types/openapi.js'
import { byKey, canonical } from './canonical.js'
import type { Components } from './components.js'
import { rulesOf } from './parameters.js'
import type { PathTemplate } from './paths.js'
import type { RouteView } from './route-view.js'

/**
 * Asks `app.laniakea.openapi()` for a document with `x-lock`. The symbol is global, since the
 * command and the app may each have their own copy of this module.
 */
export const FOR_LOCK: unique symbol = Symbol.for('fastify-laniakea.terms')

/** What clients depend on and OpenAPI cannot say. It is locked, and never published. */
export interface LockExtension {
  /** What the parameters of one place must fit together. */
  rules?: { [Place in OpenApiParameter['in']]?: JsonSchema }
  /** The route's own, apart from that of its version. */
  sunset?: string
  /** The regular expressions of the path, by the position of their parameter. */
  patterns?: Record<string, string | undefined>
  constraints?: Record<string, string>
  /** Marks a GET route that does not answer HEAD. */
  head?: false
  /** Marks a body with a schema for each media type, which refuses the other types. */
  byMediaType?: true
  /**
   * The further routes with this method and path, which differ in their patterns or constraints.
   */
  twins?: OpenApiOperation[]
}

export function buildLockExtension(
  view: RouteView,
  method: OpenApiMethod,
  template: PathTemplate,
  components: Components
): LockExtension {
  return {
    rules: unlessEmpty(rulesOf(view, template, components)),
    sunset: enforcedSunset(view.route.deprecation),
    patterns: unlessEmpty(Object.fromEntries([...template.parameters.values()].entries())),
    constraints: unlessEmpty(constraintsOf(view.route)),
    head: method === 'get' && !answersHead(view) ? false : undefined,
    byMediaType: schemasByContentType(view.schema.body) === undefined ? undefined : true
  }
}

export function enforcedSunset(deprecation: Deprecation | undefined): string | undefined {
  return deprecation?.announceOnly === false ? deprecation.sunset?.toISOString() : undefined
}

export function lockExtensionOf(operation: OpenApiOperation): LockExtension {
  return operation['x-lock'] ?? {}
}

export function withLockExtension(
  operation: OpenApiOperation,
  extension: LockExtension
): OpenApiOperation {
  return { ...operation, 'x-lock': unlessEmpty(extension) }
}

export function withTwins(operation: OpenApiOperation): OpenApiOperation[] {
  return [operation, ...(lockExtensionOf(operation).twins ?? [])]
}

function constraintsOf({ options }: Route): Record<string, string> {
  const constraints = Object.entries(options.constraints ?? {})
    .filter(([name]) => name !== CONSTRAINT)
    .sort(byKey)
  return Object.fromEntries(constraints.map(([name, value]) => [name, printConstraint(value)]))
}

function printConstraint(value: unknown): string {
  return isObject(value) && !(value instanceof RegExp) ? canonical(value) : String(value)
}

function answersHead({ runtime, route, version }: RouteView): boolean {
  return runtime.routes.some(
    (other) =>
      other.url === route.url &&
      other.methods.includes('HEAD') &&
      other.versions?.has(version) &&
      canonical(constraintsOf(other)) === canonical(constraintsOf(route))
  )
}

function unlessEmpty<Value extends object>(value: Value): Value | undefined {
  return Object.values(value).some((item) => item !== undefined) ? value : undefined
}
