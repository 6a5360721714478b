import type { FastifyReply } from 'fastify'
import type { Version } from '../../../versions/versions.js'
import type { ErrorDetails } from '../../../../types/errors.js'
import { isCompat } from '../../payloads/options.js'
import type { RequestState } from '../../request-state.js'
import { findDeclared, replyEntries } from '../../route-schemas.js'
import { FASTIFY_FORMAT } from './built-in-formats.js'
import { describeError } from './details.js'
import { errorWriterOf } from './formats.js'
import { fitsErrorReply, writeWithinLimit } from './size.js'

interface ErrorBody {
  readonly contentType: string
  readonly text: string
}

const JSON_TYPE = 'application/json'

/** Writes the reply for an error in the request's version. Gives nothing to leave it to Fastify. */
export function writeError(
  state: RequestState,
  reply: FastifyReply,
  thrown: unknown
): ErrorBody | undefined {
  const { runtime } = state
  // Before a version is known, the client may be one of the oldest, which knows no later format.
  const version = state.selected ?? runtime.api.versions.live[0] ?? state.served
  try {
    const inOwnFormat = writeInOwnFormat(state, reply, thrown, version)
    if (inOwnFormat !== undefined || isCompat(runtime, version)) return inOwnFormat
    return thrown instanceof Error ? writeAsFastify(state, reply, thrown) : undefined
  } catch (error) {
    reply.log.error(
      { err: error },
      `The ${reply.statusCode} reply does not fit its schema, and is sent in Fastify's format`
    )
    return withinLimit(JSON_TYPE, describeError(thrown, reply.statusCode), inFastifyShape)
  }
}

function writeInOwnFormat(
  state: RequestState,
  reply: FastifyReply,
  thrown: unknown,
  version: Version
): ErrorBody | undefined {
  const { runtime, request } = state
  const writer = errorWriterOf(runtime, version)
  if (writer === undefined) return undefined

  const context = { version: version.name, request }
  const details = translate(state, describeError(thrown, reply.statusCode))
  const { contentType } = runtime.payloads.of(version).errorFormat
  const body = withinLimit(contentType, details, (details) => writer.write(details, context))
  writer.applyReplyOptions?.(reply, details, context)
  return body
}

/**
 * Steps in only where Fastify's reply would be too large, or would turn a client's mistake into a
 * 500.
 */
function writeAsFastify(
  state: RequestState,
  reply: FastifyReply,
  error: Error
): ErrorBody | undefined {
  // Fastify's format shows the message of a 5xx too.
  const details = describeError(
    { message: error.message, code: codeOf(error), expose: true },
    reply.statusCode
  )
  const entries = replyEntries(state.mountedUrl?.route.options.schema)
  const declared = findDeclared(entries, reply.statusCode, JSON_TYPE)
  const serialize = declared && reply.getSerializationFunction(...declared)
  const isLarge = !fitsErrorReply(inFastifyShape(details))

  if (serialize === undefined) {
    return isLarge ? withinLimit(JSON_TYPE, details, inFastifyShape) : undefined
  }
  if (reply.statusCode >= 500 && !isLarge) return undefined
  return withinLimit(JSON_TYPE, details, (shown) => {
    const message = shown === details ? error.message : shown.message
    return serialize(
      Object.create(error, {
        error: { value: shown.title },
        message: { value: message },
        statusCode: { value: shown.status }
      })
    )
  })
}

function codeOf(error: Error): unknown {
  return 'code' in error ? error.code : undefined
}

function inFastifyShape(details: ErrorDetails): string {
  return JSON.stringify(FASTIFY_FORMAT.toModel(details))
}

function withinLimit(
  contentType: string,
  details: ErrorDetails,
  write: (details: ErrorDetails) => string
): ErrorBody {
  const text = writeWithinLimit(details, write)
  if (text === undefined) throw new RangeError('An error reply must not be larger than 64 kB')
  return { contentType, text }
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
