import type { FastifyInstance, HTTPMethods, RouteOptions } from 'fastify'
import { InvalidRoute, PinWithSplitRoute, RouteOverlap } from '../../errors/routing.js'
import { listNames, type Version } from '../../versions/versions.js'
import { routerOption } from './mount.js'
import type { Runtime } from '../runtime.js'
import type { Selector } from '../selection/selector.js'
import { PATTERN_PART, segmentAt } from '../urls/text.js'

interface Claim {
  readonly selector: Selector
  readonly versions: ReadonlySet<Version>
  readonly isVersioned: boolean
}

// The router allows 31 constrained handlers on a path.
const MAX_HANDLERS = 31

// The APIs of one app share its router, and so their claims.
const claimsByServer = new WeakMap<object, Map<string, Claim[]>>()

/** Which versions of each method and path have a route, so that no route hides another in silence. */
export class Claims {
  readonly #app: FastifyInstance
  readonly #runtime: Runtime
  readonly #claims: Map<string, Claim[]>

  constructor(app: FastifyInstance, runtime: Runtime) {
    this.#app = app
    this.#runtime = runtime
    this.#claims = claimsByServer.get(app.server) ?? new Map()
    claimsByServer.set(app.server, this.#claims)
  }

  /** Gives the versions that the route gets: all it asks for, except that a generated HEAD route yields to a declared one. */
  versioned(
    options: RouteOptions,
    versions: readonly Version[],
    yields: boolean
  ): ReadonlySet<Version> {
    const { selector } = this.#runtime
    const granted = new Set(versions)
    for (const method of [options.method].flat()) {
      const label = `${method} ${options.url}`
      if (selector.servesBare && !yields) this.#assertNoPlainTwin(label, method, options)
      for (const all of this.#claimsOn(method, options.url, options)) {
        const claims = all.filter((claim) => claim.selector === selector)
        if (yields) {
          for (const claim of claims) claim.versions.forEach((version) => granted.delete(version))
        }
        assertDisjoint(label, granted, claims)
        const claim = { selector, versions: granted, isVersioned: true }
        if (!yields && all.some((other) => isRival(claim, other))) {
          throw new InvalidRoute(
            label,
            'another API in this app serves the same URL. Give each API a prefix of its own'
          )
        }
        const handlers = claims.filter((claim) => claim.isVersioned).length + 1
        if (handlers > 1 && !yields && selector.options.pin !== undefined) {
          throw new PinWithSplitRoute(label)
        }
        if (handlers > MAX_HANDLERS) {
          throw new InvalidRoute(
            label,
            `the router allows ${MAX_HANDLERS} handlers on one path. Let one handler serve several versions`
          )
        }
        all.push(claim)
      }
    }
    return granted
  }

  /** A plain route collides at `/v1/products` with that version, and at `/products` with all, if the URL without a version is served. */
  unversioned(options: RouteOptions, yields: boolean): void {
    const { selector, api } = this.#runtime
    const { depth, servesPath, servesBare } = selector
    const inPath = servesPath ? api.versions.find(segmentAt(options.url, depth)) : undefined
    if (inPath === undefined && !servesBare) return
    const url =
      inPath === undefined
        ? options.url
        : options.url
            .split('/')
            .toSpliced(depth + 1, 1)
            .join('/') || '/'
    const versions = new Set(inPath === undefined ? api.versions.all : [inPath])
    for (const method of [options.method].flat()) {
      for (const claims of this.#claimsOn(method, url, options)) {
        if (!yields) {
          assertDisjoint(
            `${method} ${options.url}`,
            versions,
            claims.filter((claim) => claim.isVersioned && claim.selector === selector)
          )
        }
        claims.push({ selector, versions, isVersioned: false })
      }
    }
  }

  /** The plugin sees no route that is declared before it or outside its scope, but the router does. */
  #assertNoPlainTwin(label: string, method: HTTPMethods, { url, constraints }: RouteOptions): void {
    this.#runtime.whenReady(() => {
      if (this.#app.hasRoute({ method, url, constraints })) {
        throw new InvalidRoute(
          label,
          'it would hide a route at the same URL that is not versioned. Remove one, or give the API a prefix'
        )
      }
    })
  }

  /** One list for each path that the router makes of the URL. An optional parameter makes two. */
  #claimsOn(method: string, url: string, { constraints = {} }: RouteOptions): Claim[][] {
    let isOptional = false
    let pattern = url.replace(PATTERN_PART, (part, name, regex = '', mark) => {
      isOptional ||= mark !== undefined
      return name === undefined ? part : `:${regex}`
    })
    if (!routerOption(this.#app, 'caseSensitive')) pattern = pattern.toLowerCase()
    const others = Object.entries(constraints)
      .map(([name, value]) => `${name}=${String(value)}`)
      .sort()
    return [
      pattern,
      ...(isOptional ? [pattern.slice(0, pattern.lastIndexOf('/:')) || '/'] : [])
    ].map((path) => {
      const key = [
        method,
        routerOption(this.#app, 'ignoreTrailingSlash') ? path.replace(/\/$/, '') : path,
        ...others
      ].join(' ')
      if (!this.#claims.has(key)) this.#claims.set(key, [])
      return this.#claims.get(key)!
    })
  }
}

/** Whether a route of another API could get the same request. */
function isRival({ selector, versions }: Claim, other: Claim): boolean {
  if (other.selector === selector || !other.isVersioned) return false
  if (selector.servesBare && other.selector.servesBare) return true
  const names = new Set(Array.from(other.versions, ({ name }) => name))
  return (
    selector.servesPath &&
    other.selector.servesPath &&
    selector.depth === other.selector.depth &&
    [...versions].some(({ name }) => names.has(name))
  )
}

function assertDisjoint(label: string, versions: ReadonlySet<Version>, claims: Claim[]): void {
  const shared = [...versions].filter((version) =>
    claims.some((claim) => claim.versions.has(version))
  )
  if (shared.length > 0) throw new RouteOverlap(label, listNames(shared))
}
