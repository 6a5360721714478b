import type { FastifyInstance, FastifyRequest } from 'fastify'
import { VersionNotKnown } from '../errors/core.js'
import { Resolved } from '../versions/bindings.js'
import type { Token } from '../versions/token.js'
import type { UrlQuery } from '../../types/plugin.js'
import { STATE, stateOf } from './request-state.js'
import type { Route, Runtime } from './runtime.js'
import { buildUrl, nameRoutes, type UrlParams } from './urls/build.js'

export function decorateRequests(app: FastifyInstance, runtime: Runtime): void {
  const { bindings } = runtime
  let named = new Map<string, Route[]>()
  runtime.whenReady(() => {
    named = nameRoutes(runtime.routes)
  })

  app.decorateRequest(STATE, null)

  app.decorateRequest('apiVersion', {
    getter(this: FastifyRequest) {
      return stateOf(runtime, this).version
    }
  })

  app.decorateRequest('resolve', function resolve<
    Value
  >(this: FastifyRequest, token: Token<Value>): Value {
    const state = stateOf(runtime, this)
    const core = bindings.coreOf(token)
    if (state.selection === undefined && bindings.differsByVersion(core)) {
      throw new VersionNotKnown(
        core.name,
        'select.pin runs after the onRequest hooks. Resolve it in a later hook'
      )
    }
    state.resolved ??= new Resolved()
    return bindings.resolve(core, state.served, this, state.resolved) as Value
  })

  app.decorateRequest(
    'urlFor',
    function urlFor(
      this: FastifyRequest,
      name: string,
      params: UrlParams = {},
      query: UrlQuery = {}
    ): string {
      return buildUrl(stateOf(runtime, this), named.get(name), name, params, query)
    }
  )
}
