import type { FastifyRequest } from 'fastify'
import type { FieldSelection } from '../contracts/write/field-selection.js'
import { InvalidOptions } from '../errors/core.js'
import { RequestServices } from '../versions/bindings.js'
import type { Version } from '../versions/versions.js'
import type { MapContext } from '../../types/contracts.js'
import type { Announcements } from './lifecycle/announcements.js'
import { findRuntime, type Runtime, type VersionedRoute } from './runtime.js'
import { versionIn, type Selection } from './selection/selector.js'

/** One of the URLs at which a versioned route is served. */
export interface MountedUrl {
  readonly route: VersionedRoute
  /** As the router has it: `/:apiVersion/users` or `/users`. */
  readonly pattern: string
  /** Whether the pattern has a version segment. */
  readonly inPath: boolean
  /** The value of `Vary`, if a header can change the outcome. */
  readonly vary: string | undefined
  readonly announcements: Announcements
}

/** The key of the `RequestState` on a request. */
export const STATE: unique symbol = Symbol.for('fastify-laniakea.state')

/** The key of the `MountedUrl` in a route's `config`. */
export const MOUNTED_URL = Symbol('fastify-laniakea.mounted-url')

/**
 * What the plugin knows of one request. The app's maps get it as their context, so all but
 * `request` and `version` is kept out of its own keys.
 */
export class RequestState implements MapContext {
  readonly request: FastifyRequest
  /** The name of `served`. */
  version = ''
  readonly #runtime: Runtime
  readonly #mountedUrl: MountedUrl | undefined
  #selection: Selection
  #selected: Version | undefined
  #services: RequestServices | undefined
  #fields: FieldSelection | undefined
  #isWatched = false

  constructor(runtime: Runtime, request: FastifyRequest, mountedUrl: MountedUrl | undefined) {
    this.request = request
    this.#runtime = runtime
    this.#mountedUrl = mountedUrl
    this.selection =
      mountedUrl === undefined
        ? runtime.api.versions.current
        : runtime.selector.select(request.raw, mountedUrl.inPath)
  }

  get runtime(): Runtime {
    return this.#runtime
  }

  /** Nothing on a route that is not versioned. */
  get mountedUrl(): MountedUrl | undefined {
    return this.#mountedUrl
  }

  get selection(): Selection {
    return this.#selection
  }

  set selection(selection: Selection) {
    this.#selection = selection
    this.#selected = versionIn(selection)
    this.version = this.served.name
  }

  /** The version, once the request has a valid one. */
  get selected(): Version | undefined {
    return this.#selected
  }

  /** The selected version. Hooks and error handlers that run without one get the current one. */
  get served(): Version {
    return this.#selected ?? this.#runtime.api.versions.current
  }

  get services(): RequestServices {
    this.#services ??= new RequestServices()
    return this.#services
  }

  /** The fields that the client has asked a resource for, if it has narrowed them. */
  get fields(): FieldSelection | undefined {
    return this.#fields
  }

  set fields(fields: FieldSelection | undefined) {
    this.#fields = fields
  }

  /** True for the first caller only, so that a request is published once. */
  startWatching(): boolean {
    const isFirst = !this.#isWatched
    this.#isWatched = true
    return isFirst
  }
}

type StatefulRequest = FastifyRequest & { [STATE]?: RequestState | null }

/**
 * The state is made on first use, since the app's hooks run before the route's.
 * A caller that knows the `mountedUrl` saves looking it up.
 */
export function stateOf(
  runtime: Runtime,
  request: StatefulRequest,
  mountedUrl?: MountedUrl
): RequestState {
  request[STATE] ??= new RequestState(runtime, request, mountedUrl ?? findMountedUrl(request))
  return request[STATE]
}

/** The same, for a caller that has only the request. */
export function stateOfRequest(request: StatefulRequest): RequestState {
  const state = request[STATE]
  if (state !== null && state !== undefined) return state
  const runtime = findRuntime(request.server)
  if (runtime === undefined) {
    throw new InvalidOptions('fastify-laniakea is not registered in the scope of this route')
  }
  return stateOf(runtime, request)
}

function findMountedUrl(request: FastifyRequest): MountedUrl | undefined {
  const config = request.routeOptions.config as { [MOUNTED_URL]?: MountedUrl } | undefined
  return config?.[MOUNTED_URL]
}

let active: RequestState | undefined

/** Fastify gives a serializer no request. One that runs within `work` asks `activeState()`. */
export function withActive<Result>(state: RequestState, work: () => Result): Result {
  const outer = active
  active = state
  try {
    return work()
  } finally {
    active = outer
  }
}

export function activeState(): RequestState | undefined {
  return active
}
