import type { RouteOptions } from 'fastify'
import { createLoggerFactory } from '../lifecycle/usage.js'
import type { PayloadHooks } from '../payloads/route.js'
import { MOUNTED_URL, type MountedUrl } from '../request-state.js'
import type { Runtime } from '../runtime.js'
import { withRule } from './constraint.js'
import { declareCopy } from './copies.js'
import type { RoutePlan } from './plan.js'
import { hooksOf, type Hooks } from './route-options.js'
import { createRule } from './rules.js'
import { setUrl } from './set-url.js'
import { createHeadersHook, createPinHook, createSelectHook } from './version-hooks.js'

/**
 * Turns a declared route into a versioned one, by changing the options that Fastify is about to
 * register. The route itself takes the first URL of the plan, and a copy takes each further one.
 */
export function mountRoute(runtime: Runtime, { route, urls, payloads }: RoutePlan): void {
  const { scope, options: original } = route
  Object.assign(original, payloads.compilers)
  const declared = { ...original }
  const mounted = new Map<MountedUrl, RouteOptions>()

  function mountAt(url: MountedUrl, options: RouteOptions): void {
    options.config = { ...declared.config, [MOUNTED_URL]: url } as RouteOptions['config']
    options.constraints = withRule(declared.constraints, createRule(runtime, url))
    options.childLoggerFactory = createLoggerFactory(runtime, url, declared.childLoggerFactory)
    setUrl(runtime, scope, options, url)
    mounted.set(url, options)
  }

  for (const url of urls) {
    if (url === urls[0]) mountAt(url, original)
    else declareCopy(scope, declared, (copy) => mountAt(url, copy))
  }

  // Later `onRoute` hooks may still add hooks to the route, and the plugin's must enclose them all.
  // Every URL gets the hooks of the original, or a rate limit would count each URL apart.
  scope.after(() => {
    const sharedHooks = withPayloadHooks(hooksOf(original), payloads.hooks())
    for (const [url, options] of mounted) {
      Object.assign(options, withVersionHooks(sharedHooks, runtime, url))
    }
  })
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
  const pinHook = createPinHook(runtime, url)
  return {
    ...hooks,
    onRequest: [createSelectHook(runtime, url), ...hooks.onRequest],
    preParsing: pinHook === undefined ? hooks.preParsing : [pinHook, ...hooks.preParsing],
    onSend: [...hooks.onSend, createHeadersHook(runtime, url)]
  }
}
