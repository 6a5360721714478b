import type { FastifyInstance, FastifyRequest } from 'fastify'
import { errorWriterOf } from '../replies/errors/formats.js'
import { STATE, type RequestState } from '../request-state.js'
import { decodeBodiesIn } from '../requests/body-parsers.js'
import type { Runtime } from '../runtime.js'
import { versionReplyMethods, versionRequestMethods } from './by-hand.js'
import { isCompat } from './options.js'

export function installPayloads(app: FastifyInstance, runtime: Runtime): void {
  versionRequestMethods(app, runtime)
  // Only `compat` makes a plain reply schema differ between versions.
  if (runtime.payloads.hasCompat) versionReplyMethods(app, runtime)

  function needsDecoding(request: FastifyRequest): boolean {
    const state = existingStateOf(request)
    return state?.mountedUrl !== undefined && !isCompat(runtime, state.served)
  }

  runtime.whenReady(() => {
    for (const route of runtime.routes) {
      if (route.versions !== undefined) decodeBodiesIn(route.scope, needsDecoding)
    }
    // An error format that lacks a definition fails the boot, and not the first error.
    for (const version of runtime.api.versions.live) errorWriterOf(runtime, version)
  })
}

/** A versioned request has its state from its first hook on. */
function existingStateOf(request: FastifyRequest): RequestState | null {
  return (request as FastifyRequest & { [STATE]: RequestState | null })[STATE]
}
