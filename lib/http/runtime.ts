import type { FastifyInstance, RouteOptions } from 'fastify'
import type { ApiCore } from '../contracts/api.js'
import type { SharedSchemas } from '../contracts/schema/references.js'
import type { Bindings } from '../versions/bindings.js'
import type { Deprecation } from '../versions/lifecycle.js'
import type { Version } from '../versions/versions.js'
import type { Announcement } from './lifecycle/announcements.js'
import type { PayloadOptions } from './payloads/options.js'
import type { Selector } from './selection/selector.js'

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
  /** Whether it is the plugin's own, for URLs without a route. `Runtime.routes` lists none of these. */
  readonly isCatchAll: boolean
  /** Its own, apart from that of its versions. */
  readonly deprecation: Deprecation | undefined
  readonly options: RouteOptions
  readonly scope: FastifyInstance
  /** The schemas that its `$ref`s can reach. */
  readonly shared: SharedSchemas
}

/** One registration of the plugin: one API in one app. */
export interface Runtime {
  readonly api: ApiCore
  readonly selector: Selector
  readonly bindings: Bindings
  readonly routes: Route[]
  /** By the index of the version. */
  readonly announcements: ReadonlyArray<Announcement | undefined>
  readonly payloads: PayloadOptions
  /** The time in milliseconds. */
  readonly clock: () => number
  /** Runs work that needs every definition: when the app is ready, or at once if it is. */
  whenReady(work: () => void): void
}

export const RUNTIME: unique symbol = Symbol.for('fastify-laniakea.runtime')

export function findRuntime(app: FastifyInstance): Runtime | undefined {
  return (app as { [RUNTIME]?: Runtime })[RUNTIME]
}
