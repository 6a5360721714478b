import { EventEmitter } from 'node:events'
import type { FastifyReply } from 'fastify'
import {
  hasDefaultNotFoundHandler,
  hooksOfScope,
  notFoundContextOf,
  switchRouteContext,
  type NotFoundContext,
  type RequestHook,
  type RequestStage
} from '../../internals.js'

/** The stage in which the plugin finds that a request's version lacks the route. */
export type Stage = 'onRequest' | 'preParsing'

interface PendingHook {
  readonly stage: RequestStage
  readonly hook: RequestHook
}

const STAGES: RequestStage[] = ['onRequest', 'preParsing', 'preValidation']

/**
 * Hands a request to the app's not-found handler. `reply.callNotFound` alone runs only that
 * handler's `preHandler` hooks, and would pass a guard in any other. Such a handler may serve
 * pages, or be a proxy.
 */
export function callNotFound(
  reply: FastifyReply,
  stage: Stage,
  fail: (error: Error) => void
): void {
  const { request } = reply
  const context = notFoundContextOf(request)
  const pending = hasDefaultNotFoundHandler(context) ? [] : pendingHooks(context, reply, stage)
  if (pending.length === 0) return reply.callNotFound()

  // The hooks must see a request without a route, as they do where the router finds none.
  const switchBack = switchRouteContext(request, context)
  runHooks(pending, reply).then(
    () => {
      if (reply.sent) return
      switchBack()
      reply.callNotFound()
    },
    (error) => {
      switchBack()
      fail(error ?? new Error('A hook failed without a reason'))
    }
  )
}

/** The not-found handler's hooks, without those that the route's scope has already run. */
function pendingHooks(context: NotFoundContext, reply: FastifyReply, now: Stage): PendingHook[] {
  return STAGES.flatMap((stage) => {
    const hasBegun = STAGES.indexOf(stage) <= STAGES.indexOf(now)
    const alreadyRun = hasBegun ? hooksOfScope(reply.server, stage) : []
    // A context has bound copies of its scope's hooks, in their order, and then its own.
    const unbound = hooksOfScope(context.server, stage)
    return (context[stage] ?? [])
      .filter((_hook, index) => !alreadyRun.includes(unbound[index]))
      .map((hook) => ({ stage, hook }))
  })
}

async function runHooks(pending: PendingHook[], reply: FastifyReply): Promise<void> {
  const { request } = reply
  for (const { stage, hook } of pending) {
    if (reply.sent) return
    const args = stage === 'preParsing' ? [request, reply, request.raw] : [request, reply]
    const result = await runHook(hook, args)
    // Nobody reads the body, and the error of a stream without a listener would end the process.
    if (result instanceof EventEmitter) result.on('error', () => {})
  }
}

function runHook(hook: RequestHook, args: unknown[]): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const done = (error: unknown, result: unknown): void =>
      error ? reject(error) : resolve(result)
    const returned = hook(...args, done) as PromiseLike<unknown> | undefined
    if (typeof returned?.then === 'function') returned.then(resolve, reject)
  })
}
