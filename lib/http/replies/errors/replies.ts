import type { FastifyReply, onErrorHookHandler } from 'fastify'
import { isObject } from '../../../contracts/schema/json-schema.js'
import type { Version } from '../../../versions/versions.js'
import type { ErrorDetails } from '../../../../types/errors.js'
import { describeError } from './details.js'
import { errorWriterOf } from './formats.js'
import { endErrorHandling, isInDefaultErrorHandler } from '../../internals.js'
import { stateOf, withActive, type RequestState } from '../../request-state.js'
import { findDeclared, replyEntries } from '../../route-schemas.js'
import { findRuntime, type Runtime } from '../../runtime.js'

interface Body {
  readonly contentType: string
  readonly text: string
}

const JSON_TYPE = 'application/json'

export function createErrorHook(runtime: Runtime): onErrorHookHandler {
  return function writeErrorInVersion(request, reply, _error, done) {
    takeOverErrors(stateOf(runtime, request), reply)
    done()
  }
}

/** `reply.callNotFound` for a version with an error format. The not-found handler runs without the route's hooks. */
export function callNotFoundInFormat(this: FastifyReply): void {
  takeOverErrors(stateOf(findRuntime(this.server)!, this.request), this)
  Object.getPrototypeOf(this).callNotFound.call(this)
}

/**
 * Writes, in the request's version, what Fastify's default error and not-found handlers send. They come after all of the app's,
 * and have by then set the status and the headers and logged the error. No hook stands between them and the serializer.
 */
function takeOverErrors(state: RequestState, reply: FastifyReply): void {
  const { send } = reply
  reply.send = (payload) =>
    withActive(state, () => {
      const isError = isInDefaultErrorHandler(reply)
      const body =
        isError || isDefaultNotFound(reply, payload) ? writeError(state, reply, payload) : undefined
      if (body === undefined) return send.call(reply, payload)
      if (isError) endErrorHandling(reply)
      // A serializer that the handler has set would encode the text again.
      reply.header('content-type', `${body.contentType}; charset=utf-8`).serializer(String)
      return send.call(reply, body.text)
    })
}

function isDefaultNotFound({ request, statusCode }: FastifyReply, payload: unknown): boolean {
  return (
    statusCode === 404 &&
    isObject(payload) &&
    Object.keys(payload).join() === 'message,error,statusCode' &&
    payload.message === `Route ${request.raw.method}:${request.raw.url} not found`
  )
}

function writeError(state: RequestState, reply: FastifyReply, thrown: unknown): Body | undefined {
  // Before a version is known, the client may be one of the oldest, which knows no later format.
  const version = state.selected ?? state.runtime.api.versions.live[0]!
  try {
    return writeInFormat(state, reply, thrown, version) ?? writeAsDeclared(state, reply, thrown)
  } catch (error) {
    reply.log.error(
      { err: error },
      `The ${reply.statusCode} reply does not fit its schema, and is sent in Fastify's format`
    )
    const { status, code, title, message } = describeError(thrown, reply.statusCode)
    return {
      contentType: JSON_TYPE,
      text: JSON.stringify({ statusCode: status, code, error: title, message })
    }
  }
}

function writeInFormat(
  state: RequestState,
  reply: FastifyReply,
  thrown: unknown,
  version: Version
): Body | undefined {
  const { runtime, request } = state
  const write = errorWriterOf(runtime, version)
  if (write === undefined) return undefined
  const details = translate(state, describeError(thrown, reply.statusCode))
  return {
    contentType: runtime.payloads.of(version).errorFormat.contentType,
    text: write(details, { version: version.name, request })
  }
}

/** As Fastify would, except that Fastify turns a client's mistake into a 500 if it does not fit the route's schema. */
function writeAsDeclared(
  { mountedUrl }: RequestState,
  reply: FastifyReply,
  thrown: unknown
): Body | undefined {
  if (reply.statusCode >= 500 || !(thrown instanceof Error)) return undefined
  const found = findDeclared(
    replyEntries(mountedUrl!.route.options.schema),
    reply.statusCode,
    JSON_TYPE
  )
  const serialize = found && reply.getSerializationFunction(...found)
  if (serialize === undefined) return undefined
  const { title, status } = describeError(thrown, reply.statusCode)
  const error = Object.create(thrown, {
    error: { value: title },
    message: { value: thrown.message },
    statusCode: { value: status }
  })
  return { contentType: JSON_TYPE, text: serialize(error) }
}

function translate({ runtime, request }: RequestState, details: ErrorDetails): ErrorDetails {
  try {
    const message = runtime.payloads.translateError?.(details, request)
    return typeof message === 'string' ? { ...details, message } : details
  } catch (error) {
    request.log.error({ err: error }, 'translateError failed')
    return details
  }
}
