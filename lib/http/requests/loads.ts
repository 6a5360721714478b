import type { FastifyReply, FastifyRequest, HookHandlerDoneFunction } from 'fastify'
import { loadInput } from '../../contracts/load/input.js'
import { Refusal } from '../../contracts/schema/issues.js'
import { ensureFirstPreHandler } from '../internals.js'
import { validationOf } from '../payloads/options.js'
import type { RequestState } from '../request-state.js'
import { createValidationError } from './failures.js'
import { setPart, type RequestPart } from './part-validator.js'

interface PendingPart {
  readonly state: RequestState
  readonly part: RequestPart
  /** What the reader gave: valid, but without the steps that wait for a `load`. */
  readonly value: unknown
}

const pendingParts = new WeakMap<FastifyRequest, PendingPart[]>()

/** Finishes a part's model once all the request's parts are valid, before any `preHandler`. */
export function loadBeforeHandlers(state: RequestState, part: RequestPart, value: unknown): void {
  const { request } = state
  pendingParts.set(request, [...(pendingParts.get(request) ?? []), { state, part, value }])
  ensureFirstPreHandler(request, loadInputs)
}

function loadInputs(
  request: FastifyRequest,
  _reply: FastifyReply,
  done: HookHandlerDoneFunction
): void {
  const parts = pendingParts.get(request)
  if (parts === undefined) return done()
  loadParts(parts).then(
    () => done(),
    (error) => done(error ?? new Error('load failed without a reason'))
  )
}

async function loadParts(parts: PendingPart[]): Promise<void> {
  for (const { state, part, value } of parts) {
    const { request } = state
    try {
      setPart(request, part, await loadInput(value, state))
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      const { status } = validationOf(state.runtime, state.served)
      const failure = { part, issues: error.issues }
      const invalid = createValidationError(request, status, failure)
      if (!request.routeOptions.attachValidation) throw invalid
      request.validationError = invalid
      return
    }
  }
}
