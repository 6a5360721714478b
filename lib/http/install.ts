import type { FastifyInstance } from 'fastify'
import { apiCoreOf } from '../contracts/api.js'
import { InvalidOptions } from '../errors/core.js'
import { Bindings } from '../versions/bindings.js'
import { assertKnownOptions } from '../versions/options.js'
import type { LaniakeaOptions } from '../../types/plugin.js'
import { announcementsOf } from './lifecycle/announcements.js'
import { addCatchAlls } from './routing/catch-all.js'
import { installPayloads } from './payloads/install.js'
import { PAYLOAD_OPTION_NAMES, readPayloadOptions } from './payloads/options.js'
import { decorateRequests } from './request-decorators.js'
import { watchRoutes } from './routing/routes.js'
import { findRuntime, RUNTIME, type Runtime } from './runtime.js'
import { Selector } from './selection/selector.js'

/** Sets one API up in a Fastify scope. */
export function install(app: FastifyInstance, options: LaniakeaOptions): Runtime {
  if ('prefix' in options) {
    throw new InvalidOptions(
      'fastify-laniakea takes no prefix. Register it, and its routes, inside a plugin that has the prefix'
    )
  }
  assertKnownOptions('fastify-laniakea', options, [
    'api',
    'select',
    ...PAYLOAD_OPTION_NAMES,
    'clock'
  ])
  for (const name of ['clock'] as const) {
    if (options[name] !== undefined && typeof options[name] !== 'function') {
      throw new InvalidOptions(`${name} must be a function`)
    }
  }
  if (findRuntime(app) !== undefined) {
    throw new InvalidOptions(
      'fastify-laniakea is already registered in this scope or above it. Give each API a sibling scope'
    )
  }
  const api = apiCoreOf(options.api)
  const { clock: ownClock } = options
  const clock = ownClock === undefined ? () => Date.now() : () => Number(ownClock())
  let waiting: Array<() => void> | undefined = []
  const runtime: Runtime = {
    api,
    selector: new Selector(api.versions, options.select ?? { path: true }, app.prefix, clock),
    bindings: new Bindings(api.versions),
    routes: [],
    payloads: readPayloadOptions(api.versions, options),
    announcements: announcementsOf(api.versions),
    clock,
    whenReady: (work) => (waiting === undefined ? work() : waiting.push(work))
  }

  app.decorate(RUNTIME, runtime)
  decorateRequests(app, runtime)
  installPayloads(app, runtime)
  watchRoutes(app, runtime)
  addCatchAlls(app, runtime)
  app.addHook('onReady', async () => {
    const queue = waiting!
    waiting = undefined
    api.freeze()
    runtime.bindings.freeze()
    for (const work of queue) work()
  })
  return runtime
}
