import type { FastifyInstance, RouteOptions } from 'fastify'
import type { ApiCore } from '../contracts/api.js'
import type { SharedSchemas } from '../contracts/schema/resolve/shared-schemas.js'
import type { Bindings } from '../versions/bindings.js'
import type { Deprecation } from '../versions/lifecycle.js'
import type { Version } from '../versions/versions.js'
import type { Announcements } from './lifecycle/announcements.js'
import type { VersionReport } from './lifecycle/version-report.js'
import type { PayloadOptions } from './payloads/options.js'
import type { Selector } from './selection/selector.js'
import type { PathReader } from './urls/path-reader.js'
import type { PublicPrefix } from './urls/public-prefix.js'

/** A route as it was declared, once for all its URLs. */
export interface Route {
  /** For errors: "GET /products/:id". */
  readonly label: string
  readonly methods: readonly string[]
  /** With all prefixes, without the version segment. */
  readonly url: string
  /** Nothing for a route that is not versioned. */
  readonly versions: ReadonlySet<Version> | undefined
  /** Whether Fastify made it as the HEAD twin of a GET route. */
  readonly isGenerated: boolean
  /**
   * Whether it is the plugin's own, for URLs without a route. `Runtime.routes` has none of these.
   */
  readonly isCatchAll: boolean
  /** Whether it has a router constraint with a strategy of the app's own. */
  readonly hasCustomConstraint: boolean
  /** Its own, apart from that of its versions. */
  readonly deprecation: Deprecation | undefined
  readonly options: RouteOptions
  readonly scope: FastifyInstance
  /** The schemas that its `$ref`s can reach. */
  readonly shared: SharedSchemas
}

export interface VersionedRoute extends Route {
  readonly versions: ReadonlySet<Version>
}

export function isVersioned(route: Route): route is VersionedRoute {
  return route.versions !== undefined
}

/** One registration of the plugin: one API in one app. */
export interface Runtime {
  readonly api: ApiCore
  readonly selector: Selector
  readonly paths: PathReader
  readonly publicPrefix: PublicPrefix
  readonly bindings: Bindings
  readonly routes: Route[]
  readonly payloads: PayloadOptions
  readonly announcements: Announcements
  /** Whether replies carry `currentReport()` in their headers. */
  readonly reportVersions: boolean
  currentReport(): VersionReport
  /** The time in milliseconds. */
  readonly clock: () => number
  /** Runs work that needs every definition: when the app is ready, or at once if it is. */
  whenReady(work: () => void): void
}

export const RUNTIME: unique symbol = Symbol.for('fastify-laniakea.runtime')

export function findRuntime(app: FastifyInstance): Runtime | undefined {
  return (app as { [RUNTIME]?: Runtime })[RUNTIME]
}
