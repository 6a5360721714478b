// A Fastify route has one URL. For each further URL, the plugin declares a copy of the route.
import type { FastifyInstance, RouteOptions } from 'fastify'
import { hooksOf, type DeclaredOptions } from './route-options.js'

const FINISH = Symbol('fastify-laniakea.copy')

type CopyOptions = RouteOptions & { [FINISH]?: (copy: RouteOptions) => void }

/**
 * Declares the route again, at the same URL. `finish` must give the copy a URL of its own. It is
 * called before this returns, from the plugin's `onRoute` hook, where a URL includes its prefix.
 */
export function declareCopy(
  scope: FastifyInstance,
  original: DeclaredOptions,
  finish: (copy: RouteOptions) => void
): void {
  const copy = {
    ...original,
    ...hooksOf(original),
    url: original.routePath,
    path: undefined,
    config: { ...original.config },
    // Documents list the original alone. Its HEAD route and its slash get copies of their own.
    schema: { ...original.schema, hide: true },
    exposeHeadRoute: false,
    prefixTrailingSlash: 'no-slash',
    [FINISH](options: RouteOptions) {
      // The `onRoute` hooks before the plugin's have seen the original, and now the copy too.
      // Whatever they wrap must be wrapped once.
      options.handler = original.handler
      options.errorHandler = original.errorHandler
      finish(options)
    }
  }
  scope.route(copy as RouteOptions)
}

/** For the plugin's `onRoute` hook. Gives false if the route is not a copy. */
export function finishCopy(options: CopyOptions): boolean {
  const finish = options[FINISH]
  finish?.(options)
  return finish !== undefined
}
