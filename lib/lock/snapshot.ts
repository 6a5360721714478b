import type { FastifyInstance } from 'fastify'
import type { Contract } from '../contracts/contract.js'
import { NoApi } from '../errors/lock.js'
import { errorSchemaOf } from '../http/replies/errors/formats.js'
import { replyEntries, requestSchemas, schemasIn } from '../http/route-schemas.js'
import { findRuntime, RUNTIME, type Runtime } from '../http/runtime.js'
import type { Version } from '../versions/versions.js'
import type { OpenApiDocument, OpenApiOptions } from '../../types/openapi.js'
import { byKey } from './compare/keywords.js'
import { viewOf } from '../openapi/route-view.js'
import { enforcedSunset, FOR_LOCK } from '../openapi/lock-extension.js'

/** The version whose definition of a token serves another, and all the versions that define the token. */
export interface Origin {
  servedBy: string
  definedIn: string[]
}

export interface VersionSnapshot {
  name: string
  draft: boolean
  /** Whether it serves the requests that name no version. */
  isDefault: boolean
  /** From when it answers 410. */
  sunset?: string
  /** By token: `output Product`. */
  origins: Record<string, Origin>
  document: OpenApiDocument
}

/** One API as plain JSON, so that it can leave the process in which the app was loaded. */
export interface ApiSnapshot {
  /** The prefix of its scope, and `#2` for the second API with that prefix. */
  id: string
  /** Of all versions, oldest first. */
  names: string[]
  /** The ways in which a request can name its version. */
  select: string[]
  /** How many segments of a path come before the version. Absent if the path names none. */
  depth?: number
  /** All but the retired ones. */
  versions: VersionSnapshot[]
}

/** Plain JSON, since it is sent to the process in which the app is loaded. */
export interface SnapshotOptions extends OpenApiOptions {
  isForLock?: boolean
}

/** Without servers, every path is written in full, and so stays put when a server's URL changes. */
export const FOR_COMPARING: SnapshotOptions = { servers: [], isForLock: true }

/** The app must be ready. */
export function snapshotOf(
  app: FastifyInstance,
  { isForLock, ...options }: SnapshotOptions
): ApiSnapshot[] {
  const scopes = apiScopesOf(app)
  if (scopes.length === 0) throw new NoApi()
  const prefixes = scopes.map(({ prefix }) => prefix.replace(/\/$/, '') || '/')
  return scopes.map((scope, index) => {
    const runtime = findRuntime(scope)!
    const { versions } = runtime.api
    const rank = prefixes.slice(0, index + 1).filter((prefix) => prefix === prefixes[index]).length
    return {
      id: rank === 1 ? prefixes[index]! : `${prefixes[index]}#${rank}`,
      names: versions.all.map(({ name }) => name),
      select: waysToSelect(runtime),
      depth: runtime.selector.servesPath ? runtime.selector.depth : undefined,
      versions: versions.live.map((version) => ({
        name: version.name,
        draft: version.draft,
        isDefault: runtime.selector.servesBare && version === versions.default,
        sunset: enforcedSunset(version),
        origins: originsOf(runtime, version),
        document: scope.laniakea.openapi(version.name, {
          ...options,
          ...(isForLock && { [FOR_LOCK]: true })
        })
      }))
    }
  })
}

/** The scopes in which the plugin is registered, in the order of their registration. */
export function apiScopesOf(scope: FastifyInstance): FastifyInstance[] {
  // Fastify offers no list of an instance's scopes, and its onRegister hook comes too late for an app that is already built.
  const key = Object.getOwnPropertySymbols(scope).find(
    ({ description }) => description === 'fastify.children'
  )
  const children: FastifyInstance[] = key === undefined ? [] : Reflect.get(scope, key)
  return [...(Object.hasOwn(scope, RUNTIME) ? [scope] : []), ...children.flatMap(apiScopesOf)]
}

export function isFastify(value: unknown): value is FastifyInstance {
  return ['ready', 'register', 'inject'].every(
    (method) =>
      typeof (value as Record<string, unknown> | null | undefined)?.[method] === 'function'
  )
}

// These words are stored in locks, so they cannot be reworded.
function waysToSelect({ selector }: Runtime): string[] {
  const { path, header, query, mediaType = false, pin, nearestDate } = selector.options
  const { vendor, parameter = 'version' } = typeof mediaType === 'object' ? mediaType : {}
  return [
    path === true && 'path',
    header !== undefined && `header ${header.toLowerCase()}`,
    query !== undefined && `query parameter ${query}`,
    mediaType !== false && `media type parameter ${parameter.toLowerCase()}`,
    vendor !== undefined && `media type of the vendor ${vendor.toLowerCase()}`,
    pin !== undefined && 'pin',
    nearestDate === true && 'nearest date'
  ].filter((way) => way !== false)
}

function originsOf(runtime: Runtime, version: Version): Record<string, Origin> {
  const contracts = new Set<Contract>()
  for (const route of runtime.routes.filter(
    ({ isGenerated, versions }) => !isGenerated && versions?.has(version)
  )) {
    const view = viewOf(runtime, route, version)
    const replies = [
      ...replyEntries(route.options.schema).values(),
      errorSchemaOf(runtime, version).schema
    ].flatMap(schemasIn)
    const bundles = [
      ...requestSchemas(route.options.schema).map((schema) => view.bundle(schema, 'input')),
      ...replies.map((schema) => view.bundle(schema, 'output'))
    ]
    for (const bundle of bundles) {
      for (const { contract } of bundle.contracts.values()) contracts.add(contract)
    }
  }
  const origins = [...contracts].map(({ direction, name, definitions }): [string, Origin] => [
    `${direction} ${name}`,
    {
      servedBy: definitions.get(version).version.name,
      definedIn: definitions.own.map((own) => own.name)
    }
  ])
  for (const [{ name }, definitions] of runtime.bindings.tokens) {
    const { own } = definitions
    const source = own.includes(version)
      ? version
      : own.find((other) => definitions.find(other) === definitions.find(version))!
    origins.push([
      `service ${name}`,
      { servedBy: source.name, definedIn: own.map((other) => other.name) }
    ])
  }
  // Tokens that share a name cannot be followed from one run to the next.
  return Object.fromEntries(
    origins.filter(([key]) => origins.filter(([other]) => other === key).length === 1).sort(byKey)
  )
}
