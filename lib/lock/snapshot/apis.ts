import type { FastifyInstance } from 'fastify'
import { NoApi } from '../../errors/lock.js'
import { findRuntime, RUNTIME, type Runtime } from '../../http/runtime.js'

/** One registration of the plugin in an app. */
export interface RegisteredApi {
  /** The prefix of its scope, and `#2` for the second API with that prefix. */
  readonly id: string
  readonly scope: FastifyInstance
  readonly runtime: Runtime
}

export function isFastify(value: unknown): value is FastifyInstance {
  const { ready, register, inject } = Object(value) as Record<string, unknown>
  return [ready, register, inject].every((method) => typeof method === 'function')
}

/** In the order of their registration. The app must be ready. */
export function findApis(app: FastifyInstance): RegisteredApi[] {
  const apis: RegisteredApi[] = []
  const countByPrefix = new Map<string, number>()
  for (const scope of scopesOf(app)) {
    const runtime = findRuntime(scope)
    // A scope inherits the runtime of the one around it.
    if (runtime === undefined || !Object.hasOwn(scope, RUNTIME)) continue

    const prefix = scope.prefix.replace(/\/$/, '') || '/'
    const count = (countByPrefix.get(prefix) ?? 0) + 1
    countByPrefix.set(prefix, count)
    apis.push({ id: count === 1 ? prefix : `${prefix}#${count}`, scope, runtime })
  }
  return apis
}

export function requireApis(app: FastifyInstance): RegisteredApi[] {
  const apis = findApis(app)
  if (apis.length === 0) throw new NoApi()
  return apis
}

/**
 * Fastify has no public list of scopes, and `onRegister` comes too late for an app that is built.
 */
function scopesOf(scope: FastifyInstance): FastifyInstance[] {
  const symbols = Object.getOwnPropertySymbols(scope)
  const key = symbols.find(({ description }) => description === 'fastify.children')
  const children: FastifyInstance[] = key === undefined ? [] : Reflect.get(scope, key)
  return [scope, ...children.flatMap(scopesOf)]
}
