import type { FastifySchema } from 'fastify'
import { isObject, type JsonSchema } from '../contracts/schema/json-schema.js'
import { VersionNotKnown } from '../errors/core.js'
import type { Version } from '../versions/versions.js'
import type { RequestState } from './request-state.js'
import type { Route, Runtime } from './runtime.js'

/** The schemas of a `body` or of a `response` entry by content type, where it has them. */
export function schemasByContentType(entry: unknown): Map<string, JsonSchema> | undefined {
  if (!isObject(entry) || !isObject(entry.content)) return undefined
  return new Map(
    Object.entries(entry.content).map(([type, media]) => [
      type,
      (media as { schema: JsonSchema }).schema
    ])
  )
}

export function schemasIn(entry: unknown): unknown[] {
  return entry === undefined ? [] : [...(schemasByContentType(entry)?.values() ?? [entry])]
}

export function requestSchemas(schema: FastifySchema & { query?: unknown } = {}): unknown[] {
  return [schema.params, schema.body, schema.querystring, schema.query, schema.headers].flatMap(
    schemasIn
  )
}

export function replyEntries(schema: FastifySchema = {}): Map<string, unknown> {
  return new Map(
    Object.entries(schema.response ?? {}).map(([status, entry]) => [status.toLowerCase(), entry])
  )
}

/** The entry that Fastify picks for a reply, as the arguments of `reply.getSerializationFunction`. */
export function findDeclared(
  entries: Map<string, unknown>,
  statusCode: number,
  mediaType: string
): [status: string, contentType?: string] | undefined {
  const status = [String(statusCode), `${Math.trunc(statusCode / 100)}xx`, 'default'].find((key) =>
    entries.has(key)
  )
  if (status === undefined) return undefined
  const types = schemasByContentType(entries.get(status))
  if (types === undefined) return [status]
  const type = [mediaType, '*/*'].find((key) => types.has(key))
  return type === undefined ? undefined : [status, type]
}

export function mediaTypeOf(contentType: unknown): string {
  return String(contentType ?? '')
    .split(';', 1)[0]!
    .trim()
    .toLowerCase()
}

/** Compiles something for each version of a route once the app is ready, and gives the way to pick it for a request. */
export function compilePerVersion<Compiled>(
  runtime: Runtime,
  route: Route,
  compile: (version: Version) => Compiled
): (state: RequestState | undefined) => Compiled {
  let table: Array<Compiled | undefined> = []
  let newest: Compiled | undefined
  runtime.whenReady(() => {
    table = runtime.api.versions.all.map((version) =>
      route.versions!.has(version) && !version.retired ? compile(version) : undefined
    )
    newest = table.findLast((compiled) => compiled !== undefined)
  })
  return (state) => {
    // An error reply can be due in a version that the route does not have.
    const compiled = (state === undefined ? undefined : table[state.served.index]) ?? newest
    if (
      compiled === undefined ||
      (state === undefined && table.some((other) => other !== undefined && other !== compiled))
    ) {
      throw new VersionNotKnown(
        `The schema of ${route.label}`,
        'use request.resolve(contract) to parse or render by hand'
      )
    }
    return compiled
  }
}
