import type { FastifyInstance, HTTPMethods } from 'fastify'
import type { RawRequest } from '../selection/sources.js'

export const CONSTRAINT = 'laniakea'

/**
 * `'elsewhere'`: the URL is this route's, but the request's version does not have it.
 * `'last'`: only if no other route, versioned or not, takes the request.
 */
export type Match = 'yes' | 'no' | 'elsewhere' | 'last'

let rules = 0

/**
 * The router constraint of one URL of a versioned route. One rule stands for a whole range of versions,
 * because the router allows only 31 constrained handlers on a path.
 */
export class Rule {
  // The router compares constraints by their public fields, and takes equal ones for a duplicate route.
  readonly id = rules++
  readonly #label: string
  readonly #match: (request: RawRequest) => Match

  constructor(label: string, match: (request: RawRequest) => Match) {
    this.#label = label
    this.#match = match
  }

  match(request: RawRequest): Match {
    return this.#match(request)
  }

  /** What `printRoutes` shows. */
  toJSON(): string {
    return this.#label
  }
}

/** A second walk through the router, which asks what else would serve the request. */
class Probe {
  readonly request: RawRequest
  foundVersioned = false
  foundAny = false

  constructor(request: RawRequest) {
    this.request = request
  }
}

export function addConstraint(app: FastifyInstance): void {
  if (app.hasConstraintStrategy(CONSTRAINT)) return

  function probe(request: RawRequest): Probe {
    const { method, url = '', headers } = request
    const probe = new Probe(request)
    const version = app.hasConstraintStrategy('version') ? headers['accept-version'] : undefined
    const constraints = {
      [CONSTRAINT]: probe,
      host: headers.host ?? headers[':authority'],
      version
    }
    probe.foundAny =
      app.findRoute({ method: method as HTTPMethods, url, constraints: constraints as never }) !==
      null
    return probe
  }

  // The router stores a bit mask of handlers under each rule, then asks for the mask that fits a request.
  function storage(): {
    get(key: Rule | Probe | RawRequest): number
    set(rule: Rule, mask: number): void
  } {
    const entries: Array<{ rule: Rule; mask: number }> = []
    return {
      set(rule, mask) {
        entries.push({ rule, mask })
      },
      get(key) {
        // A request's long chain of prototypes makes `instanceof` slow.
        const isRequest = 'headers' in key
        if (!isRequest && key instanceof Rule) {
          return entries.find(({ rule }) => rule === key)?.mask ?? 0
        }
        const request = isRequest ? key : key.request
        let matching = 0
        let elsewhere = 0
        let last = 0
        for (const { rule, mask } of entries) {
          const match = rule.match(request)
          if (match === 'yes') matching |= mask
          else if (match === 'elsewhere') elsewhere |= mask
          else if (match === 'last') last |= mask
        }
        if (!isRequest) {
          key.foundVersioned ||= matching !== 0
          return matching
        }
        if (matching !== 0 || (elsewhere | last) === 0) return matching
        const { foundVersioned, foundAny } = probe(request)
        if (elsewhere !== 0) return foundVersioned && foundAny ? 0 : elsewhere
        return foundAny ? 0 : last
      }
    }
  }

  // Deriving hands on the request untouched, so that routes without a rule pay for no parsing.
  // The router's types know string constraints only.
  app.addConstraintStrategy({
    name: CONSTRAINT,
    storage,
    deriveConstraint: (request: RawRequest) => request
  } as never)
}
