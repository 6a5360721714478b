import type { FastifyInstance } from 'fastify'
import { apiCoreOf } from '../contracts/api.js'
import { InvalidOptions } from '../errors/core.js'
import { Bindings } from '../versions/bindings.js'
import { assertKnownOptions } from '../versions/options.js'
import type { LaniakeaOptions } from '../../types/plugin.js'
import { announcementsOf } from './lifecycle/announcements.js'
import { addCatchAlls } from './routing/catch-all.js'
import { errorWriterOf, readErrorFormats } from './replies/errors/formats.js'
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
    'errorFormats',
    'translateError',
    'clock'
  ])
  for (const name of ['translateError', 'clock'] as const) {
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
  const { clock: ownClock, translateError } = options
  const clock = ownClock === undefined ? () => Date.now() : () => Number(ownClock())
  let waiting: Array<() => void> | undefined = []
  const runtime: Runtime = {
    api,
    selector: new Selector(api.versions, options.select ?? { path: true }, app.prefix, clock),
    bindings: new Bindings(api.versions),
    routes: [],
    errorFormats: readErrorFormats(api.versions, options.errorFormats),
    announcements: announcementsOf(api.versions),
    translateError,
    clock,
    whenReady: (work) => (waiting === undefined ? work() : waiting.push(work))
  }

  app.decorate(RUNTIME, runtime)
  decorateRequests(app, runtime)
  watchRoutes(app, runtime)
  addCatchAlls(app, runtime)
  // An error format that lacks a definition fails the boot, and not the first error.
  runtime.whenReady(() => api.versions.live.forEach((version) => errorWriterOf(runtime, version)))
  app.addHook('onReady', async () => {
    const queue = waiting!
    waiting = undefined
    api.freeze()
    runtime.bindings.freeze()
    for (const work of queue) work()
  })
  return runtime
}
