import type { FastifyInstance } from 'fastify'
import { isObject } from '../../contracts/schema/json-schema.js'
import { firstContractIn } from '../../contracts/schema/references.js'
import { InvalidOptions } from '../../errors/core.js'
import { InvalidRoute } from '../../errors/routing.js'
import { readDeprecation, type Deprecation } from '../../versions/lifecycle.js'
import { versionsInRange, type VersionRange } from '../../versions/range.js'
import type { Version } from '../../versions/versions.js'
import { replyEntries, requestSchemas, schemasIn } from '../route-schemas.js'
import type { Route, Runtime } from '../runtime.js'
import { CATCH_ALL, type DeclaredOptions } from './route-options.js'

const GROUP_RANGE = Symbol('fastify-laniakea.group')

type Scope = FastifyInstance & { [GROUP_RANGE]?: VersionRange }
type GroupOptions = { apiVersion?: VersionRange; version?: unknown } | undefined
type Declaration = Pick<Route, 'label' | 'options' | 'shared'> & { scope: Scope }

/** Keeps the `apiVersion` option of `register` on the new scope, which nested scopes inherit. */
export function trackGroupRanges(app: FastifyInstance): void {
  app.addHook('onRegister', (scope: Scope, options: GroupOptions) => {
    // Other plugins have a version option of their own, but not one that looks like a range.
    if (isObject(options?.version) && ('since' in options.version || 'until' in options.version)) {
      throw new InvalidOptions(
        'register() takes the range of a group of routes as apiVersion, not as version. Rename the option'
      )
    }
    if (options?.apiVersion !== undefined) scope[GROUP_RANGE] = options.apiVersion
  })
}

/** Reads what the options of a new route say about versions. */
export function readRoute(runtime: Runtime, scope: Scope, options: DeclaredOptions): Route {
  const methods = [options.method].flat()
  const label = `${methods.join(',')} ${options.url}`
  const shared = runtime.api.compiler.sharedAt({ shared: (id) => scope.getSchema(id) })
  const declaration = { label, options, shared, scope }

  const isCatchAll = CATCH_ALL in options
  const versions = isCatchAll ? new Set<Version>() : readVersions(runtime, declaration)
  return {
    ...declaration,
    methods,
    url: options.url,
    versions,
    isCatchAll,
    // Older releases of Fastify do not mark the routes that they generate.
    isGenerated: options.method === 'HEAD' && options.isGeneratedHeadRoute !== false,
    hasCustomConstraint: Object.keys(options.constraints ?? {}).some(isCustomConstraint),
    deprecation: readRouteDeprecation(declaration, versions !== undefined)
  }
}

function isCustomConstraint(name: string): boolean {
  return name !== 'host' && name !== 'version'
}

/** The route's own range, or else its group's. With neither, a contract asks for every version. */
function readVersions({ api }: Runtime, declaration: Declaration): Set<Version> | undefined {
  const { label, options, scope } = declaration
  const range = options.version ?? scope[GROUP_RANGE]
  if (range !== undefined && range !== false) {
    return new Set(versionsInRange(api.versions, range, `Route ${label}`))
  }

  const contractName = findContractName(declaration)
  if (contractName === undefined) return undefined
  if (range === false) {
    throw new InvalidRoute(
      label,
      `it is not versioned, but its schema holds the contract ${contractName}. Give it a version range, or a plain schema`
    )
  }
  return new Set(api.versions.all)
}

function findContractName({ options, shared }: Declaration): string | undefined {
  const replySchemas = [...replyEntries(options.schema).values()].flatMap(schemasIn)
  for (const schema of [...requestSchemas(options.schema), ...replySchemas]) {
    const contract = firstContractIn(schema, shared)
    if (contract !== undefined) return contract.name
  }
  return undefined
}

function readRouteDeprecation(
  { label, options }: Declaration,
  isVersioned: boolean
): Deprecation | undefined {
  if (options.lifecycle === undefined) return undefined
  if (!isVersioned) {
    throw new InvalidRoute(
      label,
      'it has a lifecycle, but is not versioned. Give it a version range'
    )
  }
  return readDeprecation(`Route ${label}: lifecycle`, options.lifecycle)
}
