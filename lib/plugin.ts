import type { FastifyInstance } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import type { Laniakea } from '../types/decorator.js'
import type { LaniakeaOptions } from '../types/plugin.js'
import { install } from './http/install.js'
import { createOpenapi } from './openapi/publish.js'

async function register(app: FastifyInstance, options: LaniakeaOptions): Promise<void> {
  const runtime = install(app, options)
  const decorator: Laniakea = {
    bind: runtime.bindings.bind.bind(runtime.bindings),
    openapi: createOpenapi(app, runtime)
  }
  app.decorate('laniakea', decorator)
}

/**
 * Serves the routes of its scope in every version of an API. Await its registration before
 * declaring them.
 *
 * @example
 * await app.register(laniakea, { api, select: { path: true, header: 'api-version' } })
 */
export const laniakea = fastifyPlugin(register, { fastify: '5.x', name: 'fastify-laniakea' })
