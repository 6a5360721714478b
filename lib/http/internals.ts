// What Fastify has no public way to do. Its private keys are found by their descriptions.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type {
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  FastifySchemaValidationError,
  preHandlerHookHandler
} from 'fastify'

const NEXT_ERROR_HANDLER = 'fastify.reply.nextErrorHandler'
const ROUTE_CONTEXT = 'fastify.context'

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

/**
 * Gives one route's test of whether `reply.serializer()` or `app.setReplySerializer()` is in force.
 */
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

/** Ajv's second argument, in which Fastify passes the request. */
export interface PartHolder {
  parentData: FastifyRequest
}

/**
 * Fastify gives a validator its request, as a `PartHolder` after the value, only if it looks like
 * one of Ajv's.
 */
export function askingForRequest<Validator extends object>(validator: Validator): Validator {
  return Object.assign(validator, { schemaEnv: {} })
}

// Older releases call a validator with the value alone.
const FIRST_WITH_PART_HOLDER = '5.12.10'

export function passesRequestToValidators(app: FastifyInstance): boolean {
  return app.version.localeCompare(FIRST_WITH_PART_HOLDER, 'en', { numeric: true }) >= 0
}

/** What Fastify keeps of a route, for all its requests. */
interface RouteContext {
  preHandler: preHandlerHookHandler[] | null
  onSend: unknown
  errorHandler: ErrorHandlerLink
  schemaErrorFormatter(issues: FastifySchemaValidationError[], part: string): Error
}

function routeContextOf(request: FastifyRequest): RouteContext {
  return readPrivate(request, ROUTE_CONTEXT) as RouteContext
}

/**
 * Makes the error for a failed validation, with the route's or the app's `schemaErrorFormatter`.
 */
export function formatIssues(
  request: FastifyRequest,
  issues: FastifySchemaValidationError[],
  part: string
): Error {
  const { schemaErrorFormatter } = routeContextOf(request)
  return schemaErrorFormatter(issues, part)
}

/**
 * Puts a hook before every `preHandler` of a request's route. A route's own would follow the app's.
 */
export function ensureFirstPreHandler(request: FastifyRequest, hook: preHandlerHookHandler): void {
  const context = routeContextOf(request)
  if (context.preHandler?.[0] !== hook) context.preHandler = [hook, ...(context.preHandler ?? [])]
}

/** Error handlers form a prototype chain, from the route's to Fastify's default one. */
interface ErrorHandlerLink {
  func(error: unknown, request: FastifyRequest, reply: FastifyReply): unknown
}

const adaptedChains = new WeakSet<ErrorHandlerLink>()

/** Changes the errors that reach Fastify's default handler on a request's route, from now on. */
export function ensureBeforeDefaultErrorHandler(
  request: FastifyRequest,
  change: (error: unknown, reply: FastifyReply) => unknown
): void {
  // Other routes share the chain, so this one gets a copy.
  function copyChain(link: ErrorHandlerLink): ErrorHandlerLink {
    const next = Object.getPrototypeOf(link)
    const { func } = link
    if ('func' in next) return Object.assign(Object.create(copyChain(next)), { func })
    return { func: (error, request, reply) => func(change(error, reply), request, reply) }
  }

  const context = routeContextOf(request)
  if (adaptedChains.has(context.errorHandler)) return
  context.errorHandler = copyChain(context.errorHandler)
  adaptedChains.add(context.errorHandler)
}

/** Whether an error has passed all the app's handlers and reached Fastify's, which is the last. */
export function isInDefaultErrorHandler(reply: FastifyReply): boolean {
  const next = readPrivate(reply, NEXT_ERROR_HANDLER)
  return typeof next === 'object' && next !== null && !('func' in next)
}

/**
 * Does what Fastify does before it writes an error, so that a hook which then fails is answered and
 * not retried.
 */
export function endErrorHandling(reply: FastifyReply): void {
  writePrivate(reply, NEXT_ERROR_HANDLER, false)
}

export type RequestStage = 'onRequest' | 'preParsing' | 'preValidation'
export type RequestHook = (...args: unknown[]) => unknown

/** The list itself, which Fastify loops over for each new route. */
export function onRouteHooksOf(scope: FastifyInstance): unknown[] {
  return (readPrivate(scope, 'fastify.hooks') as { onRoute: unknown[] }).onRoute
}

export function hooksOfScope(scope: FastifyInstance, stage: RequestStage): readonly unknown[] {
  return (readPrivate(scope, 'fastify.hooks') as Record<RequestStage, unknown[]>)[stage]
}

export function rewritesUrls(app: FastifyInstance): boolean {
  return (readPrivate(app, 'fastify.options') as { rewriteUrl?: unknown }).rewriteUrl !== undefined
}

/** What Fastify keeps of a not-found handler. */
export interface NotFoundContext extends Readonly<Record<RequestStage, RequestHook[] | null>> {
  readonly server: FastifyInstance
  handler(request: FastifyRequest, reply: FastifyReply): unknown
}

/** Fastify's second router, which picks the not-found handler of a URL. */
interface NotFoundRouter {
  readonly routes: ReadonlyArray<{ store: NotFoundContext }>
  lookup(request: IncomingMessage, response: ServerResponse): void
  find(method: string, url: string): { store: NotFoundContext | null } | null
}

export function notFoundRouterOf(app: FastifyInstance): NotFoundRouter {
  return (readPrivate(app, 'fastify.404') as { router: NotFoundRouter }).router
}

/** The handler that `reply.callNotFound` would call. */
export function notFoundContextOf(request: FastifyRequest): NotFoundContext {
  // The route's own copy can lack the hooks, in older releases of Fastify.
  const ofScope = readPrivate(request.server, 'fastify.404ContextKey') as NotFoundContext
  return Object.assign(Object.create(ofScope), { onSend: routeContextOf(request).onSend })
}

export function hasDefaultNotFoundHandler({ handler }: NotFoundContext): boolean {
  return handler.name === 'basic404'
}

/** Moves a request from its route to a not-found handler, and gives the way back. */
export function switchRouteContext(request: FastifyRequest, context: NotFoundContext): () => void {
  const ofRoute = routeContextOf(request)
  writePrivate(request, ROUTE_CONTEXT, context)
  return () => writePrivate(request, ROUTE_CONTEXT, ofRoute)
}
