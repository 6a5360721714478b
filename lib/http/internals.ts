// What Fastify has no public way to tell. Its private keys are found by their descriptions.
import type { FastifyReply, FastifyRequest } from 'fastify'

const keys = new Map<string, symbol>()
const NEXT_ERROR_HANDLER = 'fastify.reply.nextErrorHandler'

/** Gives one route's test of whether `reply.serializer()` or `app.setReplySerializer()` is in force. It looks the keys up once. */
export function customSerializerTest(): (reply: FastifyReply) => boolean {
  let key: symbol | undefined
  let isAppWide = false
  return (reply) => {
    if (key === undefined) {
      key = keyOf(reply, 'fastify.reply.serializer')
      isAppWide = Boolean(read(reply.server, 'fastify.replySerializerDefault'))
    }
    return isAppWide || Boolean((reply as unknown as Record<symbol, unknown>)[key!])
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
  const next = read(reply, NEXT_ERROR_HANDLER)
  return typeof next === 'object' && next !== null && !('func' in next)
}

/** Does what Fastify does before it writes an error, so that a hook which then fails is answered and not retried. */
export function endErrorHandling(reply: FastifyReply): void {
  Reflect.set(reply, keyOf(reply, NEXT_ERROR_HANDLER)!, false)
}

function read(holder: object, description: string): unknown {
  const key = keyOf(holder, description)
  return key === undefined ? undefined : Reflect.get(holder, key)
}

function keyOf(holder: object, description: string): symbol | undefined {
  const known = keys.get(description)
  // A process can hold two copies of Fastify, each with its own keys.
  if (known !== undefined && known in holder) return known
  for (let level: object | null = holder; level !== null; level = Object.getPrototypeOf(level)) {
    const key = Object.getOwnPropertySymbols(level).find((key) => key.description === description)
    if (key === undefined) continue
    keys.set(description, key)
    return key
  }
  return undefined
}
