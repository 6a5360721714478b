import type { FastifyInstance, FastifyRequest } from 'fastify'
import { VersionNotKnown } from '../errors/core.js'
import type { Token } from '../versions/token.js'
import type { UrlQuery } from '../../types/plugin.js'
import { STATE, stateOf } from './request-state.js'
import type { Runtime } from './runtime.js'
import { buildUrl, type UrlParams } from './urls/build.js'
import { RouteNames } from './urls/route-names.js'
import { keepOriginalUrl } from './urls/strip-version.js'

/** Adds `request.apiVersion`, `request.resolve` and `request.urlFor`. */
export function decorateRequests(app: FastifyInstance, runtime: Runtime): void {
  const { bindings } = runtime
  const routeNames = new RouteNames()
  runtime.whenReady(() => {
    for (const route of runtime.routes) routeNames.add(route)
  })

  function apiVersion(this: FastifyRequest): string {
    return stateOf(runtime, this).version
  }

  function resolve<Value>(this: FastifyRequest, token: Token<Value>): Value {
    const state = stateOf(runtime, this)
    const core = bindings.coreOf(token)
    const awaitsPin = state.selection === undefined
    if (awaitsPin && bindings.differsByVersion(core)) {
      throw new VersionNotKnown(
        core.name,
        'select.pin runs after the onRequest hooks. Resolve it in a later hook'
      )
    }
    return bindings.resolve(core, state.served, this, state.services) as Value
  }

  function urlFor(
    this: FastifyRequest,
    name: string,
    params: UrlParams = {},
    query: UrlQuery = {}
  ): string {
    const state = stateOf(runtime, this)
    return buildUrl(state, routeNames.get(name, state.served), { name, params, query })
  }

  app.decorateRequest(STATE, null)
  app.decorateRequest('apiVersion', { getter: apiVersion })
  app.decorateRequest('resolve', resolve)
  app.decorateRequest('urlFor', urlFor)
  if (runtime.selector.stripsVersion) keepOriginalUrl(app)
}
