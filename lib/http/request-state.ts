import type { FastifyRequest } from 'fastify'
import type { Resolved } from '../versions/bindings.js'
import type { Version } from '../versions/versions.js'
import type { MapContext } from '../../types/contracts.js'
import type { Announcement } from './lifecycle/announcements.js'
import type { Route, Runtime } from './runtime.js'
import type { Selection } from './selection/selector.js'

/** One of the two ways in which a versioned route is reached: with the version in the path, or without. */
export interface MountedUrl {
  readonly route: Route
  readonly inPath: boolean
  /** The value of `Vary`, if a header can change the outcome. */
  readonly vary: string | undefined
  /** By the index of the version. */
  readonly announcements: ReadonlyArray<Announcement | undefined>
}

export const STATE: unique symbol = Symbol.for('fastify-laniakea.state')
export const MOUNTED_URL = Symbol('fastify-laniakea.mounted-url')

/** What the plugin knows of one request. It is also the context of the request's maps. */
export class RequestState implements MapContext {
  readonly request: FastifyRequest
  /** The name of `served`. */
  version = ''
  readonly #runtime: Runtime
  readonly #mountedUrl: MountedUrl | undefined
  #selection: Selection
  #selected: Version | undefined
  #served!: Version
  #isWatched = false
  #resolved: Resolved | undefined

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
  /** The version, once the request has a valid one. */
  get selected(): Version | undefined {
    return this.#selected
  }
  /** The selected version or, for hooks and error handlers that run without one, the current one. */
  get served(): Version {
    return this.#served
  }
  get resolved(): Resolved | undefined {
    return this.#resolved
  }
  set resolved(resolved: Resolved) {
    this.#resolved = resolved
  }
  get selection(): Selection {
    return this.#selection
  }

  set selection(selection: Selection) {
    this.#selection = selection
    this.#selected = versionIn(selection)
    this.#served = this.#selected ?? this.#runtime.api.versions.current
    this.version = this.#served.name
  }

  /** True for the first caller only, so that a request is published once. */
  startWatching(): boolean {
    if (this.#isWatched) return false
    return (this.#isWatched = true)
  }
}

export function versionIn(selection: Selection): Version | undefined {
  return selection instanceof Error ? undefined : selection
}

type Stateful = FastifyRequest & { [STATE]: RequestState | null }

/** The state of a request on a known URL. */
export function enter(
  runtime: Runtime,
  request: FastifyRequest,
  mountedUrl: MountedUrl
): RequestState {
  return ((request as Stateful)[STATE] ??= new RequestState(runtime, request, mountedUrl))
}

/** The state of any request. It is made on first use, since the app's hooks run before the route's. */
export function stateOf(runtime: Runtime, request: FastifyRequest): RequestState {
  return ((request as Stateful)[STATE] ??= new RequestState(
    runtime,
    request,
    (request.routeOptions.config as { [MOUNTED_URL]?: MountedUrl } | undefined)?.[MOUNTED_URL]
  ))
}

let active: RequestState | undefined

/** Fastify gives a serializer the data alone. It runs synchronously within `work`, and finds its request here. */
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
