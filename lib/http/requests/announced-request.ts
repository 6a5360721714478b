// Older releases of Fastify give a validator no request. It is kept here while they validate.
import type { FastifyRequest, preValidationHookHandler } from 'fastify'

type Callback = (value: unknown) => unknown

let current: FastifyRequest | undefined

export function announcedRequest(): FastifyRequest | undefined {
  return current
}

function during<Result>(request: FastifyRequest, work: () => Result): Result {
  const outer = current
  current = request
  try {
    return work()
  } finally {
    current = outer
  }
}

/** The last `preValidation` hook. Fastify validates within its `done`. */
export const announceRequest: preValidationHookHandler = (request, _reply, done) =>
  during(request, done)

/** After an asynchronous validator, Fastify validates the next part in a `then` of its promise. */
export function announcingPromise(promise: Promise<unknown>, request: FastifyRequest): object {
  return {
    then(onResult: Callback, onError?: Callback) {
      const announced: Callback = (result) => during(request, () => onResult(result))
      return announcingPromise(promise.then(announced, onError), request)
    },
    catch: (onError: Callback) => announcingPromise(promise.catch(onError), request)
  }
}
