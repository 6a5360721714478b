import type { FastifyInstance, RouteOptions } from 'fastify'
import { InvalidRoute } from '../../errors/routing.js'
import { announcementsOf } from '../lifecycle/announcements.js'
import { CONSTRAINT, Rule } from './constraint.js'
import { planPayloads, type PayloadHooks } from '../payloads/route.js'
import { MOUNTED_URL, type MountedUrl } from '../request-state.js'
import { ruleOf } from './rules.js'
import type { Route, Runtime } from '../runtime.js'
import { countSegments, insertSegment } from '../urls/text.js'
import { createLoggerFactory } from '../lifecycle/usage.js'
import {
  createHeadersHook,
  createPinHook,
  createSelectHook,
  VERSION_PARAMETER
} from './version-hooks.js'

const ALIAS = Symbol('fastify-laniakea.alias')
const HOOKS = [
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

type Hooks = Record<(typeof HOOKS)[number], unknown[]>

/** Route options as an `onRoute` hook gets them. */
export type DeclaredOptions = RouteOptions & {
  routePath?: string
  prefix?: string
  isGeneratedHeadRoute?: boolean
  [ALIAS]?: (options: RouteOptions) => void
}

export function routerOption(
  app: FastifyInstance,
  name: 'ignoreTrailingSlash' | 'caseSensitive'
): boolean {
  const byDefault = name === 'caseSensitive'
  return [app.initialConfig.routerOptions?.[name], app.initialConfig[name]].includes(!byDefault)
    ? !byDefault
    : byDefault
}

/** Finishes a further URL of a versioned route, if that is what the options are. */
export function placeAlias(options: DeclaredOptions): boolean {
  options[ALIAS]?.(options)
  return ALIAS in options
}

/**
 * Turns a declared route into a versioned one. It stays one Fastify route however many versions there are,
 * with an alias where it has a second URL.
 */
export function mountRoute(runtime: Runtime, route: Route): void {
  const { scope } = route
  const options: DeclaredOptions = route.options
  const payloads = planPayloads(runtime, route)
  Object.assign(options, payloads.compilers)

  const declared = { ...options }
  const announcements =
    route.deprecation === undefined
      ? runtime.announcements
      : announcementsOf(runtime.api.versions, route.deprecation)
  const mounted: Array<{ options: RouteOptions; mountedUrl: MountedUrl }> = []
  urlsOf(runtime, route).forEach(({ url, inPath }, index) => {
    const mountedUrl = {
      route,
      inPath,
      vary: runtime.selector.varyFor(inPath).join(', ') || undefined,
      announcements
    }
    const place = (target: RouteOptions): void => {
      // Earlier onRoute hooks have run twice on an alias, so it takes back what they made of the route the first time.
      Object.assign(
        target,
        index === 0 ? {} : { handler: declared.handler, errorHandler: declared.errorHandler },
        {
          url,
          path: url,
          childLoggerFactory: createLoggerFactory(runtime, mountedUrl, declared.childLoggerFactory),
          config: { ...declared.config, [MOUNTED_URL]: mountedUrl },
          constraints: { ...declared.constraints, [CONSTRAINT]: ruleOf(runtime, mountedUrl) }
        }
      )
      mounted.push({ options: target, mountedUrl })
    }
    if (index === 0) place(options)
    else addAlias(scope, declared, place)
  })

  // Only now have all onRoute hooks added theirs. Ours must enclose them, and every URL must share them, or a rate limit would count each URL apart.
  scope.after(() => {
    const hooks = withPayloadHooks(payloads.hooks(), hooksOf(options))
    for (const { options, mountedUrl } of mounted) {
      Object.assign(options, withVersionHooks(runtime, mountedUrl, hooks))
    }
  })
}

/** Lets the preflight route that a CORS plugin declares under `/admin` answer under `/v1/admin` too. */
export function mountPreflight({ selector }: Runtime, { scope, options, url: bare }: Route): void {
  if (
    !selector.servesPath ||
    options.method !== 'OPTIONS' ||
    !bare.endsWith('*') ||
    countSegments(scope.prefix) <= selector.depth
  ) {
    return
  }
  const url = insertSegment(bare, selector.depth, `:${VERSION_PARAMETER}`)
  const rule = new Rule('every version', (request) =>
    selector.inPath(request) === undefined ? 'no' : 'yes'
  )
  addAlias(scope, options, (target) =>
    Object.assign(target, {
      url,
      path: url,
      constraints: { ...options.constraints, [CONSTRAINT]: rule }
    })
  )
}

function addAlias(
  scope: FastifyInstance,
  declared: DeclaredOptions,
  place: (target: RouteOptions) => void
): void {
  const alias = {
    ...declared,
    ...hooksOf(declared),
    url: declared.routePath,
    path: undefined,
    exposeHeadRoute: false,
    prefixTrailingSlash: 'no-slash',
    [ALIAS]: place
  }
  scope.route({
    ...alias,
    config: { ...declared.config },
    schema: { ...declared.schema, hide: true }
  } as RouteOptions)
}

function urlsOf({ selector }: Runtime, route: Route): Array<{ url: string; inPath: boolean }> {
  const urls = selector.servesBare ? [{ url: route.url, inPath: false }] : []
  if (!selector.servesPath) return urls
  if (new RegExp(`:${VERSION_PARAMETER}\\b`).test(route.url)) {
    throw new InvalidRoute(
      route.label,
      `the parameter name ${VERSION_PARAMETER} is taken by the version segment. Rename it`
    )
  }
  // The route "*" of the prefix /api is /api*, where nothing can follow the wildcard.
  const bare =
    countSegments(route.url) === selector.depth ? route.url.replace(/\*$/, '/*') : route.url
  const url = insertSegment(bare, selector.depth, `:${VERSION_PARAMETER}`)
  urls.push({ url, inPath: true })
  if (routerOption(route.scope, 'ignoreTrailingSlash')) return urls

  // Fastify serves the "/" of a prefix with and without the slash, and tells onRoute hooks of the first only.
  const { routePath, prefix, prefixTrailingSlash = 'both' } = route.options as DeclaredOptions
  if (
    url.endsWith(`:${VERSION_PARAMETER}/`) &&
    (route.url === '/' || (routePath === '' && prefixTrailingSlash === 'both'))
  ) {
    urls.push({ url: url.slice(0, -1), inPath: true })
  } else if (
    routePath === '' &&
    prefix !== '' &&
    prefixTrailingSlash === 'both' &&
    !route.isGenerated &&
    !url.endsWith('/')
  ) {
    urls.push({ url: `${url}/`, inPath: true })
  }
  return urls
}

function hooksOf(options: RouteOptions): Hooks {
  return Object.fromEntries(HOOKS.map((name) => [name, [options[name] ?? []].flat()])) as Hooks
}

function withPayloadHooks(own: PayloadHooks, hooks: Hooks): Hooks {
  hooks.preValidation.push(...own.preValidation)
  hooks.preSerialization.push(...own.preSerialization)
  hooks.onError.unshift(...own.onError)
  return hooks
}

function withVersionHooks(runtime: Runtime, mountedUrl: MountedUrl, hooks: Hooks): Hooks {
  const pins = runtime.selector.options.pin !== undefined && !mountedUrl.inPath
  return {
    ...hooks,
    onRequest: [createSelectHook(runtime, mountedUrl), ...hooks.onRequest],
    preParsing: pins ? [createPinHook(runtime, mountedUrl), ...hooks.preParsing] : hooks.preParsing,
    onSend: [...hooks.onSend, createHeadersHook(runtime, mountedUrl)]
  }
}
