import type {
  onErrorHookHandler,
  preSerializationHookHandler,
  preValidationHookHandler,
  RouteOptions
} from 'fastify'
import { createErrorHook } from '../replies/errors/replies.js'
import { createSerializationHook, createSerializerCompiler } from '../replies/serialization.js'
import { createContentTypeHook, createValidatorCompiler } from '../requests/validation.js'
import { replyEntries } from '../route-schemas.js'
import type { Route, Runtime } from '../runtime.js'

export interface PayloadHooks {
  /** These two run after the route's own. */
  readonly preValidation: preValidationHookHandler[]
  readonly preSerialization: preSerializationHookHandler[]
  /** These run before the route's own. */
  readonly onError: onErrorHookHandler[]
}

/** What reads a route's requests and writes its replies. All the URLs of the route share it. */
export interface RoutePayloads {
  readonly compilers: Pick<RouteOptions, 'validatorCompiler' | 'serializerCompiler'>
  /** Call it once, after every `onRoute` hook has run. */
  hooks(): PayloadHooks
}

/** Call it while the route's options still hold the compilers that it was declared with. */
export function planPayloads(runtime: Runtime, route: Route): RoutePayloads {
  let { validatorCompiler, serializerCompiler } = route.options
  const compilers = {
    validatorCompiler: createValidatorCompiler(runtime, route, () => validatorCompiler),
    serializerCompiler: createSerializerCompiler(runtime, route, () => serializerCompiler)
  }
  return {
    compilers: route.options.schema === undefined ? {} : compilers,
    hooks() {
      validatorCompiler ??= route.scope.validatorCompiler
      serializerCompiler ??= route.scope.serializerCompiler
      const refuseUnlistedType = createContentTypeHook(route)
      const hasReplies = replyEntries(route.options.schema).size > 0
      return {
        preValidation: refuseUnlistedType === undefined ? [] : [refuseUnlistedType],
        preSerialization: hasReplies ? [createSerializationHook(runtime, route)] : [],
        onError: [createErrorHook(runtime)]
      }
    }
  }
}
