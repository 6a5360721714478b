import { subscribe } from 'node:diagnostics_channel'
import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import { WrongCall } from '../errors/lock.js'
import { apiScopesOf, isFastify } from '../lock/snapshot.js'

const EXPORTS = ['default', 'app', 'build', 'buildApp', 'createApp']
const NO_ADDRESS = 'http://localhost'

const created: FastifyInstance[] = []

/** Gives the ready app that a module exports, or that it tries to listen with. */
export async function findApp(
  load: () => Promise<Record<string, unknown>>
): Promise<FastifyInstance> {
  const listening = new Promise<FastifyInstance>((resolve, reject) => {
    subscribe('fastify.initialization', (message) => {
      const { fastify } = message as { fastify: FastifyInstance }
      created.push(fastify)
      disarm(fastify, resolve, reject)
    })
  })
  let reason = 'it waits for something that never happens'
  const idle = new Promise<never>((_resolve, reject) =>
    process.once('beforeExit', () => reject(new WrongCall(reason)))
  )

  async function exported(): Promise<FastifyInstance> {
    const value = await exportOf(await load())
    if (isFastify(value)) return value
    if (typeof value === 'function') return build(value as Exported)
    reason =
      'it exports no app. Make its default export a Fastify instance, a function that builds one, or a plugin'
    // A server that starts itself may still be on its way to listen().
    return idle
  }

  return Promise.race([
    listening,
    idle,
    exported().then(async (app) => {
      await app.ready()
      return app
    })
  ])
}

export async function closeApps(): Promise<void> {
  for (const app of created.toReversed()) {
    await app.close().catch((error) => console.error('laniakea: The app failed to close.', error))
  }
}

/** Makes `listen` stop at ready. For the app with the API it never returns, so what a server does once it is up is not done. */
function disarm(
  app: FastifyInstance,
  found: (app: FastifyInstance) => void,
  failed: (error: unknown) => void
): void {
  async function listen(...args: unknown[]): Promise<string> {
    const hasApi = await Promise.resolve(app.ready()).then(
      () => apiScopesOf(app).length > 0,
      (error) => {
        failed(error)
        return true
      }
    )
    if (hasApi) {
      found(app)
      return new Promise(() => {})
    }
    // Another server, such as one for metrics, must not hold up the one that is wanted.
    args.find((argument) => typeof argument === 'function')?.(null, NO_ADDRESS)
    return NO_ADDRESS
  }
  Object.assign(app, { listen })
  app.server.listen = () => {
    listen()
    return app.server
  }
}

/** CommonJS that was compiled from a module has its exports one level down. */
function exportOf(module: Record<string, unknown>): unknown {
  const value = EXPORTS.map((name) => module[name]).find(
    (value) => isFastify(value) || typeof value === 'function' || value instanceof Promise
  )
  const inner = module.default
  return (
    value ??
    (typeof inner === 'object' && inner !== null
      ? exportOf(inner as Record<string, unknown>)
      : undefined)
  )
}

type Exported = (options?: object) => unknown

/** `build(options)` and `plugin(app)` look alike, so such a function is taken for a plugin only once it has failed as a builder. */
async function build(exported: Exported): Promise<FastifyInstance> {
  const isPlugin = exported.length > 1 || Symbol.for('skip-override') in exported
  if (!isPlugin) {
    const before = created.length
    const mayBePlugin = (): boolean => exported.length === 1 && created.length === before
    try {
      const app = await (exported.length === 0 ? exported() : exported({}))
      if (isFastify(app)) return app
      if (!mayBePlugin()) {
        throw new WrongCall('the function that it exports must return the Fastify instance')
      }
    } catch (error) {
      if (!(error instanceof TypeError && mayBePlugin())) throw error
    }
  }
  const { default: Fastify } = await import('fastify')
  const app = Fastify()
  await app.register(exported as unknown as FastifyPluginAsync)
  return app
}
