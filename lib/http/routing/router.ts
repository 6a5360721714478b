import type { FastifyInstance } from 'fastify'
import { addConstraint, CONSTRAINT, type RuleFilter } from './constraint.js'
import { RouteRegistry } from './registry.js'
import { withoutVersionParameter } from './version-parameter.js'

const registries = new WeakMap<FastifyInstance, RouteRegistry>()

/** Teaches the app's router about versions. All the APIs of an app share it, and its registry. */
export function prepareRouter(scope: FastifyInstance): RouteRegistry {
  const app = rootOf(scope)
  const existing = registries.get(app)
  if (existing !== undefined) return existing

  const fastifysHasRoute = app.hasRoute.bind(app)
  const registry = new RouteRegistry(fastifysHasRoute)
  registries.set(app, registry)

  addConstraint(app)
  // Fastify's two lookups pass over a route whose constraints they are not given.
  app.hasRoute = (query) => fastifysHasRoute(query) || registry.hasVersionedRoute(query)
  extendFindRoute(app)
  return registry
}

/** A scope has its parent as its prototype. Fastify's methods are the root's own. */
function rootOf(scope: FastifyInstance): FastifyInstance {
  return Object.hasOwn(scope, 'findRoute') ? scope : rootOf(Object.getPrototypeOf(scope))
}

function extendFindRoute(app: FastifyInstance): void {
  const fastifysFindRoute = app.findRoute.bind(app)

  app.findRoute = (query) => {
    if (CONSTRAINT in (query.constraints ?? {})) return fastifysFindRoute(query)

    let hasVersionInPath = false
    const filter: RuleFilter = {
      accepts(rule) {
        const serves = rule.servesUrl(query.url)
        if (serves) hasVersionInPath = rule.inPath
        return serves
      }
    }
    const constraints = { ...query.constraints, [CONSTRAINT]: filter }
    const found = fastifysFindRoute({ ...query, constraints: constraints as never })
    if (found === null || !hasVersionInPath) return found
    return { ...found, params: withoutVersionParameter(found.params) }
  }
}
