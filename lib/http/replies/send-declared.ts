import type { FastifyReply } from 'fastify'
import { isCompat } from '../payloads/options.js'
import { withActive, type RequestState } from '../request-state.js'
import type { ReplyWriter } from './reply-writer.js'

/** Ends a `preSerialization` hook. */
export type Done = (error: unknown, payload?: unknown) => void

interface Sending {
  readonly writer: ReplyWriter
  readonly state: RequestState
  readonly reply: FastifyReply
  /** Whether `reply.serializer` or `setReplySerializer` is in force. */
  readonly isCustom: boolean
  readonly done: Done
}

export function hasNoBody(statusCode: number): boolean {
  return statusCode === 204 || statusCode === 304
}

/** Sends a reply that may need more than its serializer: a load, headers, a status, or no body. */
export function sendDeclared(sending: Sending, model: unknown): void {
  const { writer, state, reply, done } = sending
  const status = writer.options?.statusFor(reply.statusCode) ?? reply.statusCode
  if (hasNoBody(status) && skipsBody(sending, model)) return sendWithoutBody(sending, model)
  if (writer.load === undefined) return sendWithBody(sending, model, model)

  const release = holdReply(reply)
  writer.load(model, state).then(
    (loaded) => {
      release()
      sendWithBody(sending, model, loaded)
    },
    (error) => {
      release()
      done(error ?? new Error('load failed without a reason'))
    }
  )
}

/**
 * An async function may call `reply.send` without returning the reply. That works while sending is
 * synchronous, and must go on working in a version that loads. Fastify would send an empty body
 * when such a handler ends, and run the handler after such a guard.
 */
function holdReply(reply: FastifyReply): () => void {
  const { send } = reply
  let isHeld = true
  function release(): void {
    isHeld = false
    Reflect.deleteProperty(reply, 'sent')
  }

  reply.send = function sendUnlessEmpty(payload) {
    if (isHeld && payload === undefined) return reply
    // A timeout sends its error here, and the app's handler may answer that without a body.
    release()
    return send.call(reply, payload)
  }
  // A success stays unsent, so that `handlerTimeout` still covers its load.
  const isRefusal = reply.statusCode >= 300
  if (isRefusal) Object.defineProperty(reply, 'sent', { value: true, configurable: true })
  return release
}

/**
 * Fastify serializes a body that it will not send, and its hooks and headers may depend on that
 * text. So `compat` does too, unless one of the plugin's steps would have to load, or fails.
 */
function skipsBody({ writer, state }: Sending, model: unknown): boolean {
  if (!isCompat(state.runtime, state.served) || writer.load !== undefined) return true
  try {
    writer.toWire(model, state)
    return false
  } catch {
    return true
  }
}

/** What is never sent is not checked: the handler's work is done, and a 500 would deny that. */
function sendWithoutBody({ writer, state, reply, done }: Sending, model: unknown): void {
  try {
    writer.options?.apply(reply, model, state)
  } catch (error) {
    return done(error)
  }
  // With a text, even an empty one, a 304 would announce a wrong length.
  serializeAs(reply, reply.statusCode === 204 ? '' : undefined)
  done(null, model)
}

function sendWithBody(sending: Sending, model: unknown, loaded: unknown): void {
  const { writer, state, reply, isCustom, done } = sending
  if (!isCustom && writer.options === undefined) return withActive(state, () => done(null, loaded))

  // The body comes first, so that a failure leaves no header of it, and since Fastify would pick
  // the serializer by the new status.
  let payload = loaded
  try {
    const text = isCustom ? undefined : writer.write(loaded, state)
    if (isCustom) payload = writer.toWire(loaded, state)
    writer.options?.apply(reply, model, state)
    if (text !== undefined) serializeAs(reply, text)
  } catch (error) {
    return done(error)
  }
  done(null, payload)
}

/** Gives Fastify this text for the next payload only. An error handler may still send another. */
function serializeAs(reply: FastifyReply, text: string | undefined): void {
  reply.serializer(() => {
    reply.serializer(null as never)
    return text as string
  })
}
