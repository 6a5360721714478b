import type { FastifyReply, preSerializationHookHandler } from 'fastify'
import { UndeclaredReply } from '../../errors/payloads.js'
import type { Version } from '../../versions/versions.js'
import type { AppCompilers, SerializerCompiler } from '../compat/app-compilers.js'
import { holdsContract } from '../compat/split.js'
import { customSerializerTest } from '../internals.js'
import { needingVersion } from '../payloads/by-hand.js'
import { isCompat } from '../payloads/options.js'
import { compileOnDemand, compilePerVersion, type PerVersion } from '../payloads/per-version.js'
import { activeState, stateOf, withActive, type RequestState } from '../request-state.js'
import { findDeclared, mediaTypeOf, replyEntries, schemasIn } from '../route-schemas.js'
import type { Route, Runtime } from '../runtime.js'
import { ReplyCompiler, type ReplyDefinition, type ReplyWriter } from './reply-writer.js'
import { hasNoBody, sendDeclared, type Done } from './send-declared.js'

type FastifySerializer = ReturnType<SerializerCompiler>

interface CompiledReply {
  readonly schema: unknown
  readonly writerFor: PerVersion<ReplyWriter>
  readonly serializer: FastifySerializer
}

/** The serializers of one route. Each picks what was compiled for its request's version. */
export class RouteSerializers {
  readonly #runtime: Runtime
  readonly #route: Route
  readonly #app: AppCompilers
  /** The route's own schemas, by `keyOf`. */
  readonly #replies = new Map<string, CompiledReply>()
  /** The writers of the statuses that have a body, and one schema for every content type. */
  readonly #byStatus = new Map<number, PerVersion<ReplyWriter>>()
  #isReady = false

  constructor(runtime: Runtime, route: Route, app: AppCompilers) {
    this.#runtime = runtime
    this.#route = route
    this.#app = app
    runtime.whenReady(() => {
      this.#isReady = true
    })
  }

  /**
   * Fastify calls it for each reply at each URL and, once the app is ready, for `serializeInput`.
   */
  readonly compile: SerializerCompiler = (definition) => {
    if (this.#isReady) return this.#compileByHand(definition)

    const key = keyOf(definition.httpStatus, definition.contentType)
    const known = this.#replies.get(key)
    if (known !== undefined && known.schema === definition.schema) return known.serializer
    const compiled = this.#compileReply({ ...definition, url: this.#route.url })
    this.#replies.set(key, compiled)
    return compiled.serializer
  }

  /** The last `preSerialization` hook. Fastify serializes within its `done`. */
  createHook(): preSerializationHookHandler | undefined {
    const runtime = this.#runtime
    const route = this.#route
    const entries = replyEntries(route.options.schema)
    if (entries.size === 0) return undefined

    let sendsModels: boolean | undefined
    const replies = this.#replies
    const byStatus = this.#byStatus
    const hasCustomSerializer = customSerializerTest()

    function sendOther(
      state: RequestState,
      reply: FastifyReply,
      payload: unknown,
      done: Done
    ): void {
      const { statusCode } = reply
      const mediaType = mediaTypeOf(reply.getHeader('content-type'))
      const declared = findDeclared(entries, statusCode, mediaType)
      const writer = declared && replies.get(keyOf(...declared))?.writerFor(state)
      if (writer !== undefined) {
        return sendDeclared(
          { writer, state, reply, isCustom: hasCustomSerializer(reply), done },
          payload
        )
      }
      // A success without a schema would send a model as it is, with fields that no version shows.
      sendsModels ??= hasOutputForSuccess(route)
      const mayBeModel = sendsModels && statusCode < 300 && !hasNoBody(statusCode)
      if (mayBeModel && !isCompat(runtime, state.served)) {
        return done(new UndeclaredReply(route.label, `${statusCode} ${mediaType}`.trim()))
      }
      withActive(state, () => done(null, payload))
    }

    return function serializeInVersion(request, reply, payload, done) {
      const state = stateOf(runtime, request)
      const writer = byStatus.get(reply.statusCode)?.(state)
      if (writer === undefined) return sendOther(state, reply, payload, done as Done)

      const isCustom = hasCustomSerializer(reply)
      const needsOnlySerializer =
        !isCustom && writer.load === undefined && writer.options === undefined
      if (needsOnlySerializer) withActive(state, () => done(null, payload))
      else sendDeclared({ writer, state, reply, isCustom, done: done as Done }, payload)
    }
  }

  #compileReply(definition: ReplyDefinition): CompiledReply {
    const compiler = new ReplyCompiler(this.#runtime, this.#route, this.#app, definition)
    const writerFor = compilePerVersion(this.#runtime, this.#route, (version) =>
      compiler.compile(version)
    )
    const status = Number(definition.httpStatus)
    const isForAnyType = definition.contentType === undefined
    if (isForAnyType && !hasNoBody(status)) this.#byStatus.set(status, writerFor)

    const serializer = this.#toFastifySerializer(compiler, writerFor)
    return { schema: definition.schema, writerFor, serializer }
  }

  #compileByHand(definition: ReplyDefinition): FastifySerializer {
    const compiler = new ReplyCompiler(this.#runtime, this.#route, this.#app, definition)
    const compile = (version: Version): ReplyWriter => compiler.compile(version)
    // Where the version is not known, all must be compiled to tell whether it matters.
    const writerFor =
      activeState() === undefined
        ? compilePerVersion(this.#runtime, this.#route, compile)
        : compileOnDemand(this.#runtime, compile)
    return this.#toFastifySerializer(compiler, writerFor)
  }

  #toFastifySerializer(
    compiler: ReplyCompiler,
    writerFor: PerVersion<ReplyWriter>
  ): FastifySerializer {
    if (compiler.belongsToApp) return compiler.compileAsDeclared()
    const { versions } = this.#runtime.api
    return needingVersion((model: unknown) => {
      const state = activeState()
      return writerFor(state).write(model, state ?? { version: versions.current.name })
    })
  }
}

function hasOutputForSuccess(route: Route): boolean {
  const successes = [...replyEntries(route.options.schema)].filter(([status]) =>
    /^(2|default)/.test(status)
  )
  const schemas = successes.flatMap(([, entry]) => schemasIn(entry))
  return schemas.some((schema) => holdsContract(schema, route))
}

function keyOf(status: string | undefined, contentType = ''): string {
  return `${status} ${contentType}`
}
