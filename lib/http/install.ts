import type { FastifyInstance } from 'fastify'
import { apiCoreOf } from '../contracts/api.js'
import { InvalidOptions } from '../errors/core.js'
import { Bindings } from '../versions/bindings.js'
import { assertKnownOptions } from '../versions/options.js'
import type { LaniakeaOptions } from '../../types/plugin.js'
import { announcementsOf } from './lifecycle/announcements.js'
import { createVersionReporter } from './lifecycle/version-report.js'
import { installPayloads } from './payloads/install.js'
import { PAYLOAD_OPTION_NAMES, readPayloadOptions } from './payloads/options.js'
import { decorateRequests } from './request-decorators.js'
import { addCatchAllRoutes } from './routing/not-found/catch-all.js'
import { adaptNotFoundRouter } from './routing/not-found/router.js'
import { watchRoutes } from './routing/watch.js'
import { findRuntime, RUNTIME, type Runtime } from './runtime.js'
import { Selector } from './selection/selector.js'
import { PathReader, routerOptionsOf } from './urls/path-reader.js'
import { readPublicPrefix } from './urls/public-prefix.js'

const OPTION_NAMES = [
  'api',
  'select',
  ...PAYLOAD_OPTION_NAMES,
  'clock',
  'publicPrefix',
  'reportVersions'
]

/** Sets one API up in a Fastify scope. */
export function install(app: FastifyInstance, options: LaniakeaOptions): Runtime {
  assertOptions(options)
  if (findRuntime(app) !== undefined) {
    throw new InvalidOptions(
      'fastify-laniakea is already registered in this scope or above it. Give each API a sibling scope'
    )
  }

  const waiting: Array<() => void> = []
  let isReady = false
  const runtime = createRuntime(app, options, function whenReady(work) {
    if (isReady) work()
    else waiting.push(work)
  })

  app.decorate(RUNTIME, runtime)
  decorateRequests(app, runtime)
  installPayloads(app, runtime)
  watchRoutes(app, runtime)
  addCatchAllRoutes(app, runtime)
  adaptNotFoundRouter(app, runtime)

  app.addHook('onReady', async () => {
    isReady = true
    runtime.api.freeze()
    runtime.bindings.freeze()
    for (const work of waiting.splice(0)) work()
  })
  return runtime
}

function assertOptions(options: LaniakeaOptions): void {
  if ('prefix' in options) {
    throw new InvalidOptions(
      'fastify-laniakea takes no prefix. Register it, and its routes, inside a plugin that has the prefix'
    )
  }
  assertKnownOptions('fastify-laniakea', options, OPTION_NAMES)
  const { clock, reportVersions = false } = options
  if (clock !== undefined && typeof clock !== 'function') {
    throw new InvalidOptions('clock must be a function')
  }
  if (typeof reportVersions !== 'boolean') {
    throw new InvalidOptions('reportVersions must be true or false')
  }
}

function createRuntime(
  app: FastifyInstance,
  options: LaniakeaOptions,
  whenReady: Runtime['whenReady']
): Runtime {
  const api = apiCoreOf(options.api)
  const { versions } = api
  const { clock: ownClock } = options
  const clock = ownClock === undefined ? () => Date.now() : () => Number(ownClock())
  const paths = new PathReader(routerOptionsOf(app))
  const select = options.select ?? { path: true }
  return {
    api,
    selector: new Selector(select, { versions, prefix: app.prefix, paths, clock }),
    paths,
    publicPrefix: readPublicPrefix(options.publicPrefix),
    bindings: new Bindings(versions),
    routes: [],
    payloads: readPayloadOptions(versions, options),
    announcements: announcementsOf(versions),
    reportVersions: options.reportVersions ?? false,
    currentReport: createVersionReporter(versions, clock),
    clock,
    whenReady
  }
}
