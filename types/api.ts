import type { CompilerOptions } from '../lib/contracts/compiler.js'
import type { ServiceToken } from '../lib/versions/token.js'
import type { VersionOptions } from '../lib/versions/versions.js'
import type { Input, Output } from './contracts.js'

/** The options of `defineApi`. */
export interface ApiOptions<Name extends string = string>
  extends VersionOptions<Name>, CompilerOptions {}

/** A list of versions, and the maker of the tokens that differ between them. */
export interface Api<Name extends string = string> {
  /** The version names, oldest first. */
  readonly versions: readonly Name[]
  /** Declares an input. The name shows in errors and OpenAPI documents. */
  input<Model>(name: string): Input<Model, Name>
  /** Declares an output. The name shows in errors and OpenAPI documents. */
  output<Model>(name: string): Output<Model, Name>
  /** Names a service, for `app.laniakea.bind` and `request.resolve`. */
  token<Value>(name: string): ServiceToken<Value, Name>
}

/**
 * Names your API, so that `request.apiVersion` and the `version` route option are typed by its versions.
 *
 * @example
 * declare module 'fastify-laniakea' {
 *   interface Register { api: typeof api }
 * }
 */
export interface Register {}

/** The versions of the API in `Register`, or any string. */
export type ApiVersion = Register extends {
  api: { versions: ReadonlyArray<infer Name extends string> }
}
  ? Name
  : string
