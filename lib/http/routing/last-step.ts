import type { FastifyInstance, RouteOptions } from 'fastify'
import { onRouteHooksOf } from '../internals.js'

const lastSteps = new WeakMap<RouteOptions, () => void>()

function runLastStep(options: RouteOptions): void {
  lastSteps.get(options)?.()
}

/**
 * For the plugin's `onRoute` hook: runs a step once the app's hooks have seen the route too.
 * Fastify is looping over the scope's list of hooks, so this puts one at its end.
 */
export function afterOnRouteHooks(
  scope: FastifyInstance,
  options: RouteOptions,
  step: () => void
): void {
  const hooks = onRouteHooksOf(scope)
  const position = hooks.indexOf(runLastStep)
  if (position >= 0) hooks.splice(position, 1)
  hooks.push(runLastStep)
  lastSteps.set(options, step)
}
