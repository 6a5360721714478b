// What Fastify has no public way to do. Its private keys are found by their descriptions.
import type { FastifyReply, FastifyRequest } from 'fastify'

const NEXT_ERROR_HANDLER = 'fastify.reply.nextErrorHandler'

const knownKeys = new Map<string, symbol>()

function findKey(holder: object, description: string): symbol | undefined {
  const known = knownKeys.get(description)
  // A process can hold two copies of Fastify, each with its own keys.
  if (known !== undefined && known in holder) return known

  for (let level: object | null = holder; level !== null; level = Object.getPrototypeOf(level)) {
    const key = Object.getOwnPropertySymbols(level).find((key) => key.description === description)
    if (key !== undefined) {
      knownKeys.set(description, key)
      return key
    }
  }
  return undefined
}

export function readPrivate(holder: object, description: string): unknown {
  const key = findKey(holder, description)
  return key === undefined ? undefined : Reflect.get(holder, key)
}

function writePrivate(holder: object, description: string, value: unknown): void {
  const key = findKey(holder, description)
  if (key !== undefined) Reflect.set(holder, key, value)
}

/** Gives one route's test of whether `reply.serializer()` or `app.setReplySerializer()` is in force. */
export function customSerializerTest(): (reply: FastifyReply) => boolean {
  let key: symbol | undefined
  let isAppWide = false
  return (reply) => {
    if (key === undefined) {
      key = findKey(reply, 'fastify.reply.serializer')
      isAppWide = Boolean(readPrivate(reply.server, 'fastify.replySerializerDefault'))
    }
    if (isAppWide) return true
    return key !== undefined && Boolean((reply as unknown as Record<symbol, unknown>)[key])
  }
}

export interface PartHolder {
  parentData: FastifyRequest
}

/** Fastify gives a validator its request, as a `PartHolder` after the value, only if it looks like one of Ajv's. */
export function askingForRequest<Validator extends object>(validator: Validator): Validator {
  return Object.assign(validator, { schemaEnv: {} })
}

/** Whether an error has passed all the app's handlers and reached Fastify's, which is the last. */
export function isInDefaultErrorHandler(reply: FastifyReply): boolean {
  const next = readPrivate(reply, NEXT_ERROR_HANDLER)
  return typeof next === 'object' && next !== null && !('func' in next)
}

/** Does what Fastify does before it writes an error, so that a hook which then fails is answered and not retried. */
export function endErrorHandling(reply: FastifyReply): void {
  writePrivate(reply, NEXT_ERROR_HANDLER, false)
}
