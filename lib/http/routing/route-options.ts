// Fastify's route options, as an `onRoute` hook gets them.
import type { RouteOptions } from 'fastify'

export type DeclaredOptions = RouteOptions & {
  /** Another name for `url`. */
  path?: string
  /** The URL without the prefix of its scope. */
  routePath?: string
  prefix?: string
  isGeneratedHeadRoute?: boolean
}

/** Marks the options of the plugin's own routes for URLs that have no other. */
export const CATCH_ALL = Symbol('fastify-laniakea.catch-all')

const HOOK_NAMES = [
  'onRequest',
  'preParsing',
  'preValidation',
  'preHandler',
  'preSerialization',
  'onSend',
  'onResponse',
  'onError',
  'onTimeout',
  'onRequestAbort'
] as const

export type Hooks = Record<(typeof HOOK_NAMES)[number], unknown[]>

/** A route's hooks, each kind in a new list. */
export function hooksOf(options: RouteOptions): Hooks {
  const lists = HOOK_NAMES.map((name) => [name, [options[name] ?? []].flat()])
  return Object.fromEntries(lists) as Hooks
}

/**
 * Fastify serves the "/" route of the prefix /users at /users and at /users/. It tells `onRoute`
 * hooks of the first only, and then registers the same options again with a slash on their URL.
 */
export function isAlsoServedWithSlash(options: DeclaredOptions): boolean {
  const { routePath, prefix, prefixTrailingSlash = 'both' } = options
  return routePath === '' && prefix !== '' && prefixTrailingSlash === 'both'
}
