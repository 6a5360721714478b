import type { RouteOptions } from 'fastify'
import { createLoggerFactory } from '../lifecycle/usage.js'
import type { PayloadHooks } from '../payloads/route.js'
import { MOUNTED_URL, type MountedUrl } from '../request-state.js'
import type { Runtime } from '../runtime.js'
import { withRule } from './constraint.js'
import { declareCopy } from './copies.js'
import { afterOnRouteHooks } from './last-step.js'
import type { RoutePlan } from './plan.js'
import { hooksOf, type Hooks } from './route-options.js'
import { createRule } from './rules.js'
import { setUrlForRouter, setUrlForHooks } from './set-url.js'
import { createHeadersHook, createPinHook, createSelectHook } from './version-hooks.js'

/**
 * Turns a declared route into a versioned one, by changing the options that Fastify is about to
 * register. The route itself takes the first URL of the plan, and a copy takes each further one.
 */
export function mountRoute(runtime: Runtime, { route, urls, payloads }: RoutePlan): void {
  const { scope, options: original } = route
  const [firstUrl, ...furtherUrls] = urls
  const mounted = new Map<MountedUrl, RouteOptions>()

  /** What the app's later `onRoute` hooks are to see. */
  function prepareForHooks(url: MountedUrl, options: RouteOptions): void {
    noteInConfig(options, url)
    setUrlForHooks(runtime, options, url)
  }

  /** What the router is to get, once those hooks have run. */
  function prepareForRouter(url: MountedUrl, options: RouteOptions): void {
    // A hook may have replaced `config`.
    noteInConfig(options, url)
    options.constraints = withRule(options.constraints, createRule(runtime, url))
    options.childLoggerFactory = createLoggerFactory(runtime, url, options.childLoggerFactory)
    setUrlForRouter(runtime, scope, options, url)
    mounted.set(url, options)
  }

  Object.assign(original, payloads.compilers)
  prepareForHooks(firstUrl, original)

  // A later `onRoute` hook may add authentication, so the route is copied after those have run.
  afterOnRouteHooks(scope, original, () => {
    const withoutRule = { ...original }
    prepareForRouter(firstUrl, original)
    for (const url of furtherUrls) {
      declareCopy(runtime, scope, withoutRule, {
        prepareForHooks: (copy) => prepareForHooks(url, copy),
        prepareForRouter: (copy) => prepareForRouter(url, copy)
      })
    }
  })

  // Fastify reads a route's hooks only when the app starts, so they can still be changed here.
  // The plugin's hooks must enclose those that the app adds to the route.
  // Every URL gets the hooks of the original, or a rate limit would count each URL apart.
  scope.after(() => {
    const sharedHooks = withPayloadHooks(hooksOf(original), payloads.hooks())
    for (const [url, options] of mounted) {
      Object.assign(options, withVersionHooks(sharedHooks, runtime, url))
    }
  })
}

/** Routes may share one `config`, so it is replaced and not changed. */
function noteInConfig(options: RouteOptions, url: MountedUrl): void {
  const config: { [MOUNTED_URL]?: MountedUrl } & RouteOptions['config'] = options.config ?? {}
  if (config[MOUNTED_URL] === url) return
  options.config = { ...config, [MOUNTED_URL]: url } as typeof config
}

function withPayloadHooks(hooks: Hooks, payloadHooks: PayloadHooks): Hooks {
  return {
    ...hooks,
    preValidation: [...hooks.preValidation, ...payloadHooks.preValidation],
    preSerialization: [...hooks.preSerialization, ...payloadHooks.preSerialization],
    onError: [...payloadHooks.onError, ...hooks.onError]
  }
}

function withVersionHooks(hooks: Hooks, runtime: Runtime, url: MountedUrl): Hooks {
  // Present only where `select.pin` looks up the version of an account.
  const pinHook = createPinHook(runtime, url)
  return {
    ...hooks,
    onRequest: [createSelectHook(runtime, url), ...hooks.onRequest],
    preParsing: pinHook === undefined ? hooks.preParsing : [pinHook, ...hooks.preParsing],
    onSend: [...hooks.onSend, createHeadersHook(runtime, url)]
  }
}
