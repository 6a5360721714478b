import type { CompilerOptions } from '../lib/contracts/compiler.js'
import type { VersionRange } from '../lib/versions/range.js'
import type { ServiceToken } from '../lib/versions/token.js'
import type { VersionOptions } from '../lib/versions/versions.js'
import type { Input, Output, Webhook } from './contracts.js'
import type { AnySchema, Infer } from './schemas.js'

/** The options of `defineApi`. */
export interface ApiOptions<Name extends string = string>
  extends VersionOptions<Name>, CompilerOptions {}

/** The options of `api.input`. */
export interface InputOptions {
  /**
   * With `false`, no default is filled in, as a PATCH needs. Default: `true`.
   *
   * @example
   * const Changes = api.input<Partial<Draft>>('Changes', { defaults: false })
   */
  defaults?: boolean
}

/** The options of `api.webhook`. */
export interface WebhookOptions<Name extends string = string> {
  /** The versions that have the webhook. Default: all. */
  version?: Exclude<VersionRange<Name>, false>
  /** A line for the OpenAPI documents. */
  summary?: string
  /** A longer text for the OpenAPI documents. */
  description?: string
}

/** A list of versions, and the maker of the tokens that differ between them. */
export interface Api<Name extends string = string> {
  /** The version names, oldest first. */
  readonly versions: readonly Name[]
  /** Declares an input. The name shows in errors and OpenAPI documents. */
  input<Model>(name: string, options?: InputOptions): Input<Model, Name>
  /** Declares an output. The name shows in errors and OpenAPI documents. */
  output<Model>(name: string): Output<Model, Name>
  /**
   * Limits a field of an object to a range of versions.
   *
   * @example
   * Type.Object({ name: Type.String(), phone: api.field(Type.String(), { since: 'v3' }) })
   */
  field<const Schema extends object>(
    schema: Schema,
    range: Exclude<VersionRange<Name>, false>
  ): Schema
  /**
   * Declares an event that the API sends. Its payload is an output, or a schema that holds some.
   *
   * @example
   * const OrderPaid = api.webhook('order.paid', Order, { version: { since: 'v2' } })
   * OrderPaid.render('v2', row)
   */
  webhook<const Schema extends AnySchema>(
    name: string,
    payload: Schema,
    options?: WebhookOptions<Name>
  ): Webhook<Infer<Schema>, Name>
  /** Names a service, for `app.laniakea.bind` and `request.resolve`. */
  token<Value>(name: string): ServiceToken<Value, Name>
}

/**
 * Names your API, so that `request.apiVersion` and the `version` route option are typed by its
 * versions.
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
