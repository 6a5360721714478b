import type { FastifyRequest } from 'fastify'
import type { ApiCore } from '../../contracts/api.js'
import { Refusal } from '../../contracts/schema/validator.js'
import { InvalidOptions } from '../../errors/core.js'
import type { Database } from '../../sql/untyped.js'
import { findCore } from '../../versions/token.js'
import type { ResourceOptions } from '../definition/options.js'
import type { PathFilter } from '../definition/resource-version.js'

/** What all versions of a resource share when they serve a request. */
export interface ResourceSource {
  readonly name: string
  database(request: FastifyRequest): Database | Promise<Database>
  context(request: FastifyRequest): unknown
  /** The typed value of a path parameter, or nothing if it has the wrong form. */
  readPathValue(request: FastifyRequest, filter: PathFilter, text: string): unknown
}

export function createSource(
  { versions, compiler }: ApiCore,
  name: string,
  { database, context }: ResourceOptions
): ResourceSource {
  if (typeof database !== 'function' && findCore(database) === undefined) {
    throw new InvalidOptions(
      `The resource ${name} needs a database: a token, or a function of the request`
    )
  }
  const site = { owner: name }
  return {
    name,
    database: typeof database === 'function' ? database : (request) => request.resolve(database),
    context: context ?? (() => undefined),
    readPathValue(request, { schema, check }, text) {
      if (text.includes('\0')) return undefined
      const version = versions.get(request.apiVersion, name)
      const reader = compiler.reader(schema, version, site)
      try {
        const value = reader.read(text, { version: version.name, request }, true)
        const checked = check?.(value) ?? { value }
        return checked.issues === undefined ? checked.value : undefined
      } catch (error) {
        if (error instanceof Refusal) return undefined
        throw error
      }
    }
  }
}
