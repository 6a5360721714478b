import type { FastifyInstance } from 'fastify'
import { errorWriterOf } from '../replies/errors/formats.js'
import type { Runtime } from '../runtime.js'

export function installPayloads(_app: FastifyInstance, runtime: Runtime): void {
  // An error format that lacks a definition fails the boot, and not the first error.
  runtime.whenReady(() => {
    for (const version of runtime.api.versions.live) errorWriterOf(runtime, version)
  })
}
