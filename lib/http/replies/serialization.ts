import type { FastifySchema, FastifySerializerCompiler, preSerializationHookHandler } from 'fastify'
import type { JsonSchema } from '../../contracts/schema/json-schema.js'
import { firstContractIn } from '../../contracts/schema/references.js'
import { UndeclaredReply } from '../../errors/payloads.js'
import { customSerializerTest } from '../internals.js'
import { activeState, stateOf, withActive } from '../request-state.js'
import { compilePerVersion } from '../payloads/per-version.js'
import {
  findDeclared,
  mediaTypeOf,
  replyEntries,
  schemasByContentType,
  schemasIn
} from '../route-schemas.js'
import type { Route, Runtime } from '../runtime.js'

/** `custom` gives the app's own compiler, if it has one. That keeps the replies that hold no contract. */
export function createSerializerCompiler(
  runtime: Runtime,
  route: Route,
  custom: () => FastifySerializerCompiler<FastifySchema> | undefined
): FastifySerializerCompiler<FastifySchema> {
  const { shared } = route
  return (definition) => {
    const { schema, httpStatus = '' } = definition
    const own = custom()
    if (own !== undefined && firstContractIn(schema, shared) === undefined) return own(definition)

    const site = { owner: `The ${httpStatus} reply schema of ${route.label}`, shared }
    const writerFor = compilePerVersion(runtime, route, (version) =>
      runtime.api.compiler.writer(schema as JsonSchema, version, site)
    )
    return (model) => {
      const state = activeState()
      return writerFor(state)(model, state ?? { version: runtime.api.versions.current.name })
    }
  }
}

/** The last `preSerialization` hook: Fastify serializes within its `done`. */
export function createSerializationHook(
  runtime: Runtime,
  route: Route
): preSerializationHookHandler {
  const entries = replyEntries(route.options.schema)
  const holdsContract = (schema: unknown): boolean =>
    firstContractIn(schema, route.shared) !== undefined
  const sendsModels = [...entries].some(
    ([status, entry]) => /^[2d]/.test(status) && schemasIn(entry).some(holdsContract)
  )
  const simple = new Set(
    [...entries]
      .filter(([, entry]) => schemasByContentType(entry) === undefined)
      .map(([status]) => Number(status))
  )

  const hasCustomSerializer = customSerializerTest()
  return function serializeInVersion(request, reply, payload, done) {
    const state = stateOf(runtime, request)
    const isCustom = hasCustomSerializer(reply)
    if (!isCustom && simple.has(reply.statusCode)) {
      return withActive(state, () => done(null, payload))
    }

    const type = mediaTypeOf(reply.getHeader('content-type'))
    const found = findDeclared(entries, reply.statusCode, type)
    if (found === undefined && sendsModels && reply.statusCode < 300 && reply.statusCode !== 204) {
      return done(new UndeclaredReply(route.label, `${reply.statusCode} ${type}`.trim()))
    }
    if (found === undefined || !isCustom) return withActive(state, () => done(null, payload))

    // A serializer of the app's own ignores the schema, so it must be given the wire value and never the model.
    let wire: unknown
    try {
      wire = JSON.parse(
        withActive(state, () =>
          reply.getSerializationFunction(...found)!(payload as Record<string, unknown>)
        )
      )
    } catch (error) {
      return done(error as Error)
    }
    done(null, wire)
  }
}
