import type { FastifyInstance, RouteOptions } from 'fastify'
import { isObject } from '../../contracts/schema/json-schema.js'
import { firstContractIn } from '../../contracts/schema/references.js'
import { InvalidOptions } from '../../errors/core.js'
import { InvalidRoute } from '../../errors/routing.js'
import { readDeprecation, type Deprecation } from '../../versions/lifecycle.js'
import { versionsInRange, type VersionRange } from '../../versions/range.js'
import { CATCH_ALL } from './catch-all.js'
import { Claims } from './route-registry.js'
import { addConstraint } from './constraint.js'
import { mountPreflight, mountRoute, placeAlias, type DeclaredOptions } from './mount.js'
import { checkPath } from './path-checks.js'
import { replyEntries, requestSchemas, schemasIn } from '../route-schemas.js'
import type { Route, Runtime } from '../runtime.js'

const GROUP_RANGE = Symbol('fastify-laniakea.group')
type Scope = FastifyInstance & { [GROUP_RANGE]?: VersionRange }

/** Watches the routes of the plugin's scope, and versions those that ask for it. */
export function watchRoutes(app: FastifyInstance, runtime: Runtime): void {
  const { versions } = runtime.api
  const claims = new Claims(app, runtime)
  addConstraint(app)

  app.addHook(
    'onRegister',
    (scope: Scope, options: { apiVersion?: VersionRange; version?: unknown } | undefined) => {
      // Other plugins have a version option of their own, but not one that looks like a range.
      if (
        isObject(options?.version) &&
        ('since' in options.version || 'until' in options.version)
      ) {
        throw new InvalidOptions(
          'register() takes the range of a group of routes as apiVersion, not as version. Rename the option'
        )
      }
      // A scope inherits from its parent, so the range reaches nested plugins too.
      if (options?.apiVersion !== undefined) scope[GROUP_RANGE] = options.apiVersion
    }
  )

  app.addHook('onRoute', function (this: Scope, options: DeclaredOptions) {
    if (placeAlias(options)) return
    const methods = [options.method].flat()
    const label = `${methods.join(',')} ${options.url}`
    const shared = runtime.api.compiler.sharedAt({ shared: (id) => this.getSchema(id) })
    const base = { label, methods, url: options.url, options, scope: this, shared }
    if (CATCH_ALL in options) {
      return mountRoute(runtime, {
        ...base,
        versions: new Set(),
        isGenerated: false,
        isCatchAll: true,
        deprecation: undefined
      })
    }

    const range = rangeOf(base)
    // Older releases of Fastify do not mark the routes that they generate.
    const isGenerated = options.method === 'HEAD' && options.isGeneratedHeadRoute !== false

    if (range === false) claims.unversioned(options, isGenerated)
    const served =
      range === false
        ? undefined
        : claims.versioned(options, versionsInRange(versions, range, `Route ${label}`), isGenerated)
    const route: Route = {
      ...base,
      versions: served,
      isGenerated,
      isCatchAll: false,
      deprecation: deprecationOf(options, range, label)
    }
    runtime.routes.push(route)
    checkPath(runtime, route)
    if (served === undefined) mountPreflight(runtime, route)
    else mountRoute(runtime, route)
  })
}

function rangeOf({
  options,
  scope,
  label,
  shared
}: Pick<Route, 'options' | 'label' | 'shared'> & { scope: Scope }): VersionRange {
  const range = options.version ?? scope[GROUP_RANGE]
  if (range !== undefined && range !== false) return range
  const contract = [
    ...requestSchemas(options.schema),
    ...[...replyEntries(options.schema).values()].flatMap(schemasIn)
  ]
    .map((schema) => firstContractIn(schema, shared))
    .find((found) => found !== undefined)
  if (contract !== undefined && range === false) {
    throw new InvalidRoute(
      label,
      `it is not versioned, but its schema holds the contract ${contract.name}. Give it a version range, or a plain schema`
    )
  }
  return contract !== undefined
}

function deprecationOf(
  { lifecycle }: RouteOptions,
  range: VersionRange,
  label: string
): Deprecation | undefined {
  if (lifecycle === undefined) return undefined
  if (range === false) {
    throw new InvalidRoute(
      label,
      'it has a lifecycle, but is not versioned. Give it a version range'
    )
  }
  return readDeprecation(`Route ${label}: lifecycle`, lifecycle)
}
