// The router constraint through which a versioned route takes a request, or leaves it to others.
import type { FastifyInstance, HTTPMethods, RouteOptions } from 'fastify'
import type { RawRequest } from '../selection/sources.js'

export const CONSTRAINT = 'laniakea'

/**
 * Whether a route takes a request whose URL fits its pattern.
 * - `'to-refuse'`: the requested version lacks this route. The route takes the request and answers
 *   404 or 410, unless that version has another route for the URL.
 * - `'as-last-resort'`: only if no other route takes it, versioned or not.
 */
export type Match = 'yes' | 'no' | 'to-refuse' | 'as-last-resort'

interface RuleOptions {
  /** What `printRoutes` shows. */
  readonly label: string
  /** Whether the URL has a version segment. */
  readonly inPath: boolean
  /** Whether the app has given the route a constraint other than `host` and `version`. */
  readonly hasCustomConstraint: boolean
  match(request: RawRequest): Match
  /** For `findRoute`, which has a URL but no request: whether some version is served there. */
  servesUrl(url: string): boolean
}

/**
 * The value of the constraint on one URL of a route. It stands for a whole range of versions,
 * because the router allows only 31 constrained handlers on a path.
 */
export class Rule {
  readonly inPath: boolean
  readonly hasCustomConstraint: boolean
  // The router rejects two routes whose constraints are deeply equal. Functions are compared by
  // identity, so these two make each rule unique.
  readonly match: RuleOptions['match']
  readonly servesUrl: RuleOptions['servesUrl']
  readonly #label: string

  constructor(options: RuleOptions) {
    this.inPath = options.inPath
    this.hasCustomConstraint = options.hasCustomConstraint
    this.match = options.match
    this.servesUrl = options.servesUrl
    this.#label = options.label
  }

  toJSON(): string {
    return this.#label
  }
}

/**
 * Given to `findRoute` as the constraint's value, it decides on each rule that the router meets.
 */
export interface RuleFilter {
  accepts(rule: Rule): boolean
}

const unrouted = new WeakSet<RawRequest>()

/**
 * A request that no route took is routed once more, so that its version can answer the 404 or 410.
 * The rule of the plugin's catch-all route takes a request that has this mark.
 */
export function markUnrouted(request: RawRequest): void {
  unrouted.add(request)
}

export function isUnrouted(request: RawRequest): boolean {
  return unrouted.has(request)
}

export function withRule(
  constraints: RouteOptions['constraints'],
  rule: Rule
): RouteOptions['constraints'] {
  // The router stops at the first constraint that fails. The rule goes first, so that
  // `findOtherRoute`, which has no value for a custom constraint, still gets to see the rule.
  if (rule.hasCustomConstraint) return { [CONSTRAINT]: rule, ...constraints }
  return { ...constraints, [CONSTRAINT]: rule }
}

export function addConstraint(app: FastifyInstance): void {
  if (app.hasConstraintStrategy(CONSTRAINT)) return
  const strategy = {
    name: CONSTRAINT,
    storage: () => new RuleStore(app),
    // The request is handed on unread, so that routes without a rule pay for no parsing.
    deriveConstraint: (request: RawRequest) => request
  }
  // The router's types know string constraints only.
  app.addConstraintStrategy(strategy as never)
}

/** The rules on one method and path. The router names a set of handlers by a bit mask. */
class RuleStore {
  readonly #app: FastifyInstance
  readonly #entries: Array<{ rule: Rule; mask: number }> = []

  constructor(app: FastifyInstance) {
    this.#app = app
  }

  set(rule: Rule, mask: number): void {
    this.#entries.push({ rule, mask })
  }

  /** The key is a request that is being routed, a rule that is being added, or a `RuleFilter`. */
  get(key: RawRequest | Rule | RuleFilter): number {
    // Requests are recognised first, because `instanceof` is slow on their long chain of
    // prototypes.
    if ('headers' in key) return this.#maskForRequest(key)
    if (key instanceof Rule) return this.#maskWhere((rule) => rule === key)
    return this.#maskWhere((rule) => key.accepts(rule))
  }

  #maskWhere(isWanted: (rule: Rule) => boolean): number {
    let wanted = 0
    for (const { rule, mask } of this.#entries) {
      if (isWanted(rule)) wanted |= mask
    }
    return wanted
  }

  #maskForRequest(request: RawRequest): number {
    let serving = 0
    let refusing = 0
    let lastResorts = 0
    for (const { rule, mask } of this.#entries) {
      const match = rule.match(request)
      if (match === 'yes') serving |= mask
      else if (match === 'to-refuse') refusing |= mask
      else if (match === 'as-last-resort') lastResorts |= mask
    }
    if (serving !== 0) return serving
    if (refusing === 0 && lastResorts === 0) return 0

    // With no handler from this path, the router goes on to the next one that fits the URL.
    const otherRoute = findOtherRoute(this.#app, request)
    if (otherRoute === 'versioned') return 0
    if (refusing !== 0) return refusing
    return otherRoute === 'unversioned' ? 0 : lastResorts
  }
}

/** Walks the router a second time, to learn what kind of route would serve the request. */
function findOtherRoute(
  app: FastifyInstance,
  request: RawRequest
): 'versioned' | 'unversioned' | undefined {
  const { method, url = '', headers } = request
  const accepted: Rule[] = []
  const filter: RuleFilter = {
    accepts(rule) {
      const serves = rule.match(request) === 'yes'
      if (serves) accepted.push(rule)
      return serves
    }
  }
  const constraints = {
    [CONSTRAINT]: filter,
    host: headers.host ?? headers[':authority'],
    version: app.hasConstraintStrategy('version') ? headers['accept-version'] : undefined
  }
  const found = app.findRoute({
    method: method as HTTPMethods,
    url,
    constraints: constraints as never
  })

  // This walk has no values for custom constraints. Assume that such a route fits, and let the
  // router's own walk decide.
  if (accepted.some((rule) => rule.hasCustomConstraint)) return 'versioned'
  if (found === null) return undefined
  return accepted.length > 0 ? 'versioned' : 'unversioned'
}
