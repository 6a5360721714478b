import type { FastifyInstance, HTTPMethods, RouteOptions } from 'fastify'
import { InvalidRoute, PinWithSplitRoute, RouteOverlap } from '../../errors/routing.js'
import { listNames, type Version } from '../../versions/versions.js'
import { isVersioned, type Route, type Runtime, type VersionedRoute } from '../runtime.js'
import { PATTERN_PART } from '../urls/text.js'
import { isAlsoServedWithSlash } from './route-options.js'

type HasRoute = FastifyInstance['hasRoute']
type Constraints = RouteOptions['constraints']

/** A route on one method and path, and the versions in which it answers there. */
interface Entry {
  readonly runtime: Runtime
  readonly route: Route
  readonly versions: ReadonlySet<Version>
}

// The router allows 31 constrained handlers on a path.
const MAX_HANDLERS = 31

/** Which versions of each method and path have a route, so that no route silently hides another. */
export class RouteRegistry {
  readonly #hasUnversionedRoute: HasRoute
  readonly #entries = new Map<string, Entry[]>()
  /** The routes that Fastify also serves with a trailing slash, which no entry shows. */
  readonly #prefixRoots = new Set<Route>()
  readonly #runtimes = new Set<Runtime>()

  constructor(hasUnversionedRoute: HasRoute) {
    this.#hasUnversionedRoute = hasUnversionedRoute
  }

  /** Gives the route back. A generated HEAD route has lost the versions that another one serves. */
  add(runtime: Runtime, route: Route): Route {
    this.#runtimes.add(runtime)
    if (!isVersioned(route)) {
      this.#addUnversioned(runtime, route)
      return route
    }
    const added = route.isGenerated ? this.#withFreeVersions(runtime, route) : route
    this.#addVersioned(runtime, added)
    if (isAlsoServedWithSlash(route.options)) this.#prefixRoots.add(added)
    return added
  }

  /** For `hasRoute`: by the URL as it was declared, or with a version in its path. */
  hasVersionedRoute({ method = '', url = '', constraints }: Parameters<HasRoute>[0]): boolean {
    const entriesAt = (runtime: Runtime, pattern: string): Entry[] =>
      this.#versionedEntriesAt(runtime, method.toUpperCase(), pattern, constraints)

    return [...this.#runtimes].some((runtime) => {
      if (entriesAt(runtime, url).some(({ versions }) => versions.size > 0)) return true
      const version = runtime.selector.versionInPath(url)
      if (version === undefined) return false
      const declaredUrl = runtime.paths.withoutSegment(url, runtime.selector.depth)
      return entriesAt(runtime, declaredUrl).some(({ versions }) => versions.has(version))
    })
  }

  #versionedEntriesAt(
    runtime: Runtime,
    method: string,
    url: string,
    constraints: Constraints
  ): Entry[] {
    const entriesAt = (pattern: string): Entry[] => {
      const key = keyOf(runtime, method, withoutParameterNames(pattern), constraints)
      return this.#entries.get(key) ?? []
    }
    const withoutSlash = url.endsWith('/') ? entriesAt(url.slice(0, -1)) : []
    const prefixRoots = withoutSlash.filter(({ route }) => this.#prefixRoots.has(route))
    return [...entriesAt(url), ...prefixRoots].filter(
      (entry) => entry.runtime === runtime && isVersioned(entry.route)
    )
  }

  #withFreeVersions(runtime: Runtime, route: VersionedRoute): VersionedRoute {
    const others = this.#listsFor(runtime, 'HEAD', route.url, route.options.constraints).flat()
    const free = [...route.versions].filter(
      (version) => !others.some((other) => other.runtime === runtime && other.versions.has(version))
    )
    return { ...route, versions: new Set(free) }
  }

  #addVersioned(runtime: Runtime, route: VersionedRoute): void {
    const entry = { runtime, route, versions: route.versions }
    for (const method of route.methods) {
      const label = `${method} ${route.url}`
      this.#assertHidesNoUnseenRoute(label, method, entry)
      for (const entries of this.#listsFor(runtime, method, route.url, route.options.constraints)) {
        const ofSameApi = entries.filter((other) => other.runtime === runtime)
        assertNoOverlap(label, entry, ofSameApi)
        assertNoOtherApiServes(label, entry, entries)
        assertCanSharePath(label, entry, ofSameApi)
        entries.push(entry)
      }
    }
  }

  /** Such a route takes the place of v1 at `/v1/users`, and of every version at `/users`. */
  #addUnversioned(runtime: Runtime, route: Route): void {
    const { selector, paths, api } = runtime
    const version = selector.versionInPath(route.url)
    if (version === undefined && !selector.servesBare) return

    const url = version === undefined ? route.url : paths.withoutSegment(route.url, selector.depth)
    const versions = new Set(version === undefined ? api.versions.all : [version])
    const entry = { runtime, route, versions }
    for (const method of route.methods) {
      for (const entries of this.#listsFor(runtime, method, url, route.options.constraints)) {
        const versioned = entries.filter(
          (other) => other.runtime === runtime && isVersioned(other.route)
        )
        if (!route.isGenerated) assertNoOverlap(`${method} ${route.url}`, entry, versioned)
        entries.push(entry)
      }
    }
  }

  /**
   * The plugin sees no route that is declared before it or outside its scope, but the router does.
   */
  #assertHidesNoUnseenRoute(label: string, method: string, { runtime, route }: Entry): void {
    if (!runtime.selector.servesBare || route.isGenerated) return
    const { constraints } = route.options
    runtime.whenReady(() => {
      const query = { method: method as HTTPMethods, url: route.url, constraints }
      if (!this.#hasUnversionedRoute(query)) return
      throw new InvalidRoute(
        label,
        'it would hide a route at the same URL that is not versioned. Remove one, or give the API a prefix'
      )
    })
  }

  /** One list for each path that the router makes of the URL. An optional parameter makes two. */
  #listsFor(runtime: Runtime, method: string, url: string, constraints: Constraints): Entry[][] {
    const path = withoutParameterNames(url)
    const paths = [path]
    if (hasOptionalParameter(url)) paths.push(path.slice(0, path.lastIndexOf('/:')) || '/')

    return paths.map((path) => {
      const key = keyOf(runtime, method, path, constraints)
      const entries = this.#entries.get(key) ?? []
      this.#entries.set(key, entries)
      return entries
    })
  }
}

/** To the router, `/items/:id` and `/items/:key` are one path. */
function withoutParameterNames(url: string): string {
  return url.replace(PATTERN_PART, (part, name, regex = '') =>
    name === undefined ? part : `:${regex}`
  )
}

function hasOptionalParameter(url: string): boolean {
  return [...url.matchAll(PATTERN_PART)].some(([, , , optionalMark]) => optionalMark !== undefined)
}

/** The same text for routes that the router cannot tell apart. */
function keyOf({ paths }: Runtime, method: string, path: string, constraints: Constraints): string {
  const trimmed = paths.options.ignoreTrailingSlash ? path.replace(/\/$/, '') : path
  const conditions = Object.entries(constraints ?? {}).map(([name, value]) => `${name}=${value}`)
  return [method, paths.foldCase(trimmed), ...conditions.sort()].join(' ')
}

function assertNoOverlap(label: string, { versions }: Entry, others: Entry[]): void {
  const shared = [...versions].filter((version) =>
    others.some((other) => other.versions.has(version))
  )
  if (shared.length > 0) throw new RouteOverlap(label, listNames(shared))
}

function assertNoOtherApiServes(label: string, entry: Entry, others: Entry[]): void {
  if (entry.route.isGenerated) return
  const ofOtherApis = others.filter(
    (other) => other.runtime !== entry.runtime && isVersioned(other.route)
  )
  if (ofOtherApis.some((other) => canGetSameRequest(entry, other))) {
    throw new InvalidRoute(
      label,
      'another API in this app serves the same URL. Give each API a prefix of its own'
    )
  }
}

function canGetSameRequest(entry: Entry, other: Entry): boolean {
  const { selector } = entry.runtime
  const { selector: otherSelector } = other.runtime
  if (selector.servesBare && otherSelector.servesBare) return true
  if (!selector.servesPath || selector.depth !== otherSelector.depth) return false
  return namesOf(entry).some((name) => {
    const version = otherSelector.versionOfSegment(name)
    return version !== undefined && other.versions.has(version)
  })
}

/** The names and aliases of an entry's versions. */
function namesOf({ runtime, versions }: Entry): string[] {
  const names = Array.from(versions, (version) => version.name)
  for (const [alias, version] of runtime.api.versions.aliases) {
    if (versions.has(version)) names.push(alias)
  }
  return names
}

function assertCanSharePath(label: string, { runtime, route }: Entry, others: Entry[]): void {
  const otherHandlers = others.filter((other) => isVersioned(other.route)).length
  const hasPin = runtime.selector.options.pin !== undefined
  if (hasPin && otherHandlers > 0 && !route.isGenerated) throw new PinWithSplitRoute(label)
  if (otherHandlers >= MAX_HANDLERS) {
    throw new InvalidRoute(
      label,
      `the router allows ${MAX_HANDLERS} handlers on one path. Let one handler serve several versions`
    )
  }
}
