// The way of a route, from its declaration to its handler:
//   declaration.ts   reads which versions it asks for
//   registry.ts      checks that no other route has them
//   plan.ts          works out its URLs, and what reads and writes its payloads
//   mount.ts         puts the plan on Fastify's route options
// Then, for each request:
//   rules.ts         tells the router whether a URL of the route takes it
//   version-hooks.ts lets it through to the handler, or answers it
//   not-found/       takes it where its version has no route
import type { FastifyInstance } from 'fastify'
import { isVersioned, type Runtime } from '../runtime.js'
import { finishCopy } from './copies.js'
import { readRoute, trackGroupRanges } from './declaration.js'
import { mountRoute } from './mount.js'
import { checkPathParameters } from './path-checks.js'
import { planRoute } from './plan.js'
import { mountPreflight } from './preflight.js'
import { prepareRouter } from './router.js'

/** Watches the routes of the plugin's scope, and versions those that ask for it. */
export function watchRoutes(app: FastifyInstance, runtime: Runtime): void {
  const registry = prepareRouter(app)
  trackGroupRanges(app)

  app.addHook('onRoute', function (options) {
    if (finishCopy(options)) return

    let route = readRoute(runtime, this, options)
    if (!route.isCatchAll) {
      route = registry.add(runtime, route)
      runtime.routes.push(route)
      checkPathParameters(runtime, route)
    }

    if (isVersioned(route)) mountRoute(runtime, planRoute(runtime, route))
    else mountPreflight(runtime, route)
  })
}
