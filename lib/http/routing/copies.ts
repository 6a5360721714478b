// A Fastify route has one URL. For each further URL, the plugin declares a copy of the route.
import type { FastifyInstance, RouteOptions } from 'fastify'
import type { Runtime } from '../runtime.js'
import { afterOnRouteHooks } from './last-step.js'
import { hooksOf, type DeclaredOptions } from './route-options.js'

const FINISH = Symbol('fastify-laniakea.copy')

/** What a hook may have set on the copy alone. */
const UNSET_OPTIONS = {
  schema: undefined,
  errorHandler: undefined,
  constraints: undefined,
  childLoggerFactory: undefined
}

type CopyOptions = RouteOptions & { [FINISH]?: (copy: RouteOptions) => void }

/** Together, these must give the copy a URL of its own. There a URL includes its prefix. */
interface CopySteps {
  /** Runs in the plugin's `onRoute` hook. */
  prepareForHooks(copy: RouteOptions): void
  /** Runs after the last `onRoute` hook. */
  prepareForRouter(copy: RouteOptions): void
}

/** Declares a route again. `original` has its options as the last `onRoute` hook left them. */
export function declareCopy(
  runtime: Runtime,
  scope: FastifyInstance,
  original: DeclaredOptions,
  steps: CopySteps
): void {
  function finish(copy: RouteOptions): void {
    steps.prepareForHooks(copy)
    afterOnRouteHooks(scope, copy, () => {
      // Tools keep these options and read them later. Fastify is done with them by then.
      const { config, schema } = copy
      runtime.whenReady(() => Object.assign(copy, { config, schema }))
      // The hooks have had the original. What they did to the copy would wrap a handler twice,
      // or leave out a guard because the copy is hidden.
      Object.assign(copy, behaviourOf(original))
      steps.prepareForRouter(copy)
    })
  }

  const copy = {
    ...behaviourOf(original),
    url: original.routePath,
    // Documents list the original alone. Its HEAD route and its slash get copies of their own.
    schema: { ...original.schema, hide: true },
    exposeHeadRoute: false,
    prefixTrailingSlash: 'no-slash',
    [FINISH]: finish
  }
  scope.route(copy as RouteOptions)
}

/** A route's options without its URL. */
function behaviourOf(original: DeclaredOptions): Partial<DeclaredOptions> {
  const { url: _url, path: _path, ...options } = original
  return {
    ...UNSET_OPTIONS,
    ...options,
    ...hooksOf(original),
    config: { ...original.config }
  } as Partial<DeclaredOptions>
}

/** For the plugin's `onRoute` hook. Gives false if the route is not a copy. */
export function finishCopy(options: CopyOptions): boolean {
  const finish = options[FINISH]
  finish?.(options)
  return finish !== undefined
}
