import type { FastifyRequest } from 'fastify'
import type { ServiceToken, Token } from '../lib/versions/token.js'
import type { ApiVersion } from './api.js'
import type { VersionArgument } from './contracts.js'
import type { OpenApiDocument, OpenApiOptions } from './openapi.js'

/** What an app-long factory gets in place of a request. */
export interface AppResolver {
  resolve<Value>(token: Token<Value>): Value
}

/** One factory for every version, or a factory or plain value for each version where it changes. */
export type Factories<Value, Name extends string, Argument> =
  | ((argument: Argument) => Value)
  | {
      [N in Name]?:
        | ((argument: Argument) => Value)
        | (Value extends (...args: never[]) => unknown ? never : Value)
    }

/** `app.laniakea` */
export interface Laniakea {
  /**
   * Binds a service. A factory runs at most once per request. Binding a version again replaces its
   * factory.
   */
  bind<Value, Name extends string>(
    token: ServiceToken<Value, Name>,
    factories: NoInfer<Factories<Value, Name, FastifyRequest>>,
    options?: { lifetime?: 'request' }
  ): void
  /** Binds a service whose factories run at most once per app. */
  bind<Value, Name extends string>(
    token: ServiceToken<Value, Name>,
    factories: NoInfer<Factories<Value, Name, AppResolver>>,
    options: { lifetime: 'app' }
  ): void
  /** Builds the OpenAPI 3.1 document of one version, once the app is ready. */
  openapi<Given extends string>(
    version: VersionArgument<Given, ApiVersion>,
    options?: OpenApiOptions
  ): OpenApiDocument
}
