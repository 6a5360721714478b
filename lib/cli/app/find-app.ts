import { subscribe } from 'node:diagnostics_channel'
import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import { WrongCall } from '../../errors/lock.js'
import { findApis, isFastify } from '../../lock/snapshot/apis.js'

type Module = Record<string, unknown>
type ExportedFunction = (options?: object) => unknown

const EXPORT_NAMES = ['default', 'app', 'build', 'buildApp', 'createApp']
const NO_ADDRESS = 'http://localhost'

/** Every Fastify instance of this process. */
const created: FastifyInstance[] = []

/** Gives the ready app that a module exports, or that it tries to listen with. */
export async function findApp(load: () => Promise<Module>): Promise<FastifyInstance> {
  const listening = new Promise<FastifyInstance>((resolve, reject) => {
    subscribe('fastify.initialization', (message) => {
      const { fastify } = message as { fastify: FastifyInstance }
      created.push(fastify)
      interceptListen(fastify, resolve, reject)
    })
  })

  let whyIdle = 'it waits for something that never happens'
  const idle = new Promise<never>((_resolve, reject) =>
    process.once('beforeExit', () => reject(new WrongCall(whyIdle)))
  )

  async function readyExport(): Promise<FastifyInstance> {
    const exported = await exportOf(await load())
    if (!isFastify(exported) && typeof exported !== 'function') {
      whyIdle =
        'it exports no app. Make its default export a Fastify instance, a function that builds one, or a plugin'
      // A server that starts itself may still be on its way to listen().
      return idle
    }
    const app = isFastify(exported) ? exported : await buildFrom(exported as ExportedFunction)
    await app.ready()
    return app
  }

  return Promise.race([listening, idle, readyExport()])
}

export async function closeApps(): Promise<void> {
  for (const app of created.toReversed()) {
    await app.close().catch((error) => console.error('laniakea: The app failed to close.', error))
  }
}

/**
 * Makes `listen` stop once the app is ready. For the app with the API it never returns, so that
 * what a server does once it is up is not done.
 */
function interceptListen(
  app: FastifyInstance,
  onFound: (app: FastifyInstance) => void,
  onFailure: (error: unknown) => void
): void {
  const never = new Promise<never>(() => {})

  async function listen(...args: unknown[]): Promise<string> {
    try {
      await app.ready()
    } catch (error) {
      onFailure(error)
      return never
    }
    if (findApis(app).length > 0) {
      onFound(app)
      return never
    }
    // Another server, such as one for metrics, must not hold up the one that is wanted.
    const callback = args.find((argument) => typeof argument === 'function')
    callback?.(null, NO_ADDRESS)
    return NO_ADDRESS
  }

  Object.assign(app, { listen })
  app.server.listen = () => {
    listen()
    return app.server
  }
}

function exportOf(module: Module): unknown {
  const exported = EXPORT_NAMES.map((name) => module[name]).find(
    (value) => isFastify(value) || typeof value === 'function' || value instanceof Promise
  )
  if (exported !== undefined) return exported
  // CommonJS that was compiled from a module has its exports one level down.
  const inner = module.default
  return typeof inner === 'object' && inner !== null ? exportOf(inner as Module) : undefined
}

async function buildFrom(exported: ExportedFunction): Promise<FastifyInstance> {
  const isPlugin = exported.length > 1 || Symbol.for('skip-override') in exported
  const built = isPlugin ? undefined : await callAsBuilder(exported)
  if (built !== undefined) return built

  const { default: Fastify } = await import('fastify')
  const app = Fastify()
  await app.register(exported as unknown as FastifyPluginAsync)
  return app
}

/**
 * `build(options)` and `plugin(app)` look alike. This gives nothing if it turns out to be a plugin.
 */
async function callAsBuilder(exported: ExportedFunction): Promise<FastifyInstance | undefined> {
  const countBefore = created.length
  const mayBePlugin = (): boolean => exported.length === 1 && created.length === countBefore

  let result: unknown
  try {
    result = await (exported.length === 0 ? exported() : exported({}))
  } catch (error) {
    if (error instanceof TypeError && mayBePlugin()) return undefined
    throw error
  }
  if (isFastify(result)) return result
  if (mayBePlugin()) return undefined
  throw new WrongCall('the function that it exports must return the Fastify instance')
}
