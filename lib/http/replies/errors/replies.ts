import type { FastifyReply, onErrorHookHandler } from 'fastify'
import { isObject } from '../../../contracts/schema/json-schema.js'
import { clientErrorForConstraint, isRepositoryError } from '../../../errors/constraints.js'
import {
  endErrorHandling,
  ensureBeforeDefaultErrorHandler,
  isInDefaultErrorHandler
} from '../../internals.js'
import { isCompat } from '../../payloads/options.js'
import { stateOf, withActive, type RequestState } from '../../request-state.js'
import { findRuntime, type Runtime } from '../../runtime.js'
import { routedUrlOf } from '../../urls/strip-version.js'
import { writeError } from './write.js'

export function createErrorHook(runtime: Runtime): onErrorHookHandler {
  const translate = (error: unknown, reply: FastifyReply): unknown =>
    translateConstraint(error, stateOf(runtime, reply.request), reply) ?? error

  return function writeErrorInVersion(request, reply, _error, done) {
    ensureBeforeDefaultErrorHandler(request, translate)
    takeOverErrors(stateOf(runtime, request), reply)
    done()
  }
}

/** The 409 or 422 for a driver's error that none of the app's handlers has answered. */
function translateConstraint(
  error: unknown,
  state: RequestState,
  reply: FastifyReply
): Error | undefined {
  const hasOwnStatus = isObject(error) && error.statusCode !== undefined
  const isAnsweredAsClientError = reply.statusCode >= 400 && reply.statusCode < 500
  if (hasOwnStatus || isAnsweredAsClientError) return undefined
  // Under compat, the SQL that the app had before the plugin fails as it did then.
  if (isCompat(state.runtime, state.served) && !isRepositoryError(error)) return undefined
  return clientErrorForConstraint(error)
}

/**
 * `reply.callNotFound` for a version with an error format. The not-found handler runs without the
 * route's hooks.
 */
export function callNotFoundInFormat(this: FastifyReply): void {
  const runtime = findRuntime(this.server)
  if (runtime !== undefined) takeOverErrors(stateOf(runtime, this.request), this)
  Object.getPrototypeOf(this).callNotFound.call(this)
}

/**
 * Writes, in the request's version, what Fastify's default error and not-found handlers send.
 * They run after all of the app's, and have by then set the status and logged the error.
 * No hook stands between them and the serializer, so this replaces `reply.send`.
 */
function takeOverErrors(state: RequestState, reply: FastifyReply): void {
  const { send } = reply

  function sendInVersion(payload: unknown): FastifyReply {
    const isError = isInDefaultErrorHandler(reply)
    const isFromFastify = isError || isDefaultNotFound(reply, payload)
    const body = isFromFastify ? writeError(state, reply, payload) : undefined
    if (body === undefined) return send.call(reply, payload)

    if (isError) endErrorHandling(reply)
    reply.header('content-type', `${body.contentType}; charset=utf-8`)
    // A serializer that the handler has set would encode the text again.
    reply.serializer(String)
    return send.call(reply, body.text)
  }

  reply.send = (payload) => withActive(state, () => sendInVersion(payload))
}

function isDefaultNotFound({ request, statusCode }: FastifyReply, payload: unknown): boolean {
  return (
    statusCode === 404 &&
    isObject(payload) &&
    Object.keys(payload).join() === 'message,error,statusCode' &&
    payload.message === `Route ${request.raw.method}:${routedUrlOf(request.raw)} not found`
  )
}
