import type {
  onErrorHookHandler,
  preSerializationHookHandler,
  preValidationHookHandler,
  RouteOptions
} from 'fastify'
import { AppCompilers } from '../compat/app-compilers.js'
import { passesRequestToValidators } from '../internals.js'
import { createErrorHook } from '../replies/errors/replies.js'
import { RouteSerializers } from '../replies/serialization.js'
import { announceRequest } from '../requests/announced-request.js'
import { createContentTypeHook } from '../requests/content-type.js'
import { RouteValidators } from '../requests/validation.js'
import { requestSchemas } from '../route-schemas.js'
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
  const app = new AppCompilers(route)
  const validators = new RouteValidators(runtime, route, app)
  const serializers = new RouteSerializers(runtime, route, app)
  const compilers = {
    validatorCompiler: validators.compile,
    serializerCompiler: serializers.compile
  }

  return {
    compilers: route.options.schema === undefined ? {} : compilers,
    hooks() {
      app.noteScopeCompilers()
      const validates = requestSchemas(route.options.schema).length > 0
      const needsAnnouncing = validates && !passesRequestToValidators(route.scope)
      const preValidation = [
        createContentTypeHook(runtime, route),
        needsAnnouncing ? announceRequest : undefined
      ]
      return {
        preValidation: preValidation.filter((hook) => hook !== undefined),
        preSerialization: [serializers.createHook()].filter((hook) => hook !== undefined),
        onError: [createErrorHook(runtime)]
      }
    }
  }
}
