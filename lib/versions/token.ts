import { InvalidOptions } from '../errors/core.js'
import type { Version, Versions } from './versions.js'

// A contract is both a token and a schema, and TypeBox copies schemas. So a token is recognised by
// this key and not by identity. The key holds a function, which a copy keeps as it is.
export const TOKEN: unique symbol = Symbol.for('fastify-laniakea.token')
declare const VALUE: unique symbol

/** Names something that can differ by version. `request.resolve(token)` gives a `Value`. */
export interface Token<Value> {
  readonly [TOKEN]: () => unknown
  readonly [VALUE]?: () => Value
}

/**
 * A token for an interface of the application, which `app.laniakea.bind` gives its implementations.
 */
export interface ServiceToken<Value, Name extends string = string> extends Token<Value> {
  readonly name: string
  readonly versions: readonly Name[]
}

/** What stands behind a token and all its copies. */
export interface TokenCore {
  readonly name: string
  readonly versions: Versions
  /**
   * Gives the value of a token that carries its own definitions. A service has none: the app binds
   * it.
   */
  provide?(version: Version, request: unknown): unknown
}

export function findCore(value: unknown): TokenCore | undefined {
  const token = value as { [TOKEN]?: () => TokenCore } | null | undefined
  return token?.[TOKEN]?.()
}

export function coreOf(token: Token<unknown>): TokenCore {
  const core = findCore(token)
  if (core === undefined) {
    throw new InvalidOptions('Expected a token, such as api.token(name) gives')
  }
  return core
}

export function assertTokenName(name: unknown): void {
  if (typeof name !== 'string' || name === '') {
    throw new InvalidOptions('A token needs a name, which errors and documents show')
  }
}

export function createServiceToken<Value, Name extends string>(
  versions: Versions,
  name: string
): ServiceToken<Value, Name> {
  assertTokenName(name)
  const core: TokenCore = { name, versions }
  return {
    name,
    versions: versions.all.map((version) => version.name as Name),
    [TOKEN]: () => core
  }
}
