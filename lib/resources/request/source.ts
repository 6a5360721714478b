import type { FastifyRequest } from 'fastify'
import type { ApiCore } from '../../contracts/api.js'
import type { Reader } from '../../contracts/read/reader.js'
import { Refusal } from '../../contracts/schema/issues.js'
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
  const pathReaders = new Map<PathFilter, Map<string, Reader>>()

  /** A filter's schema can hold a contract, so each version has its own reader. */
  function pathReaderOf(filter: PathFilter, versionName: string): Reader {
    let reader = pathReaders.get(filter)?.get(versionName)
    if (reader === undefined) {
      reader = compiler.reader(filter.schema, versions.get(versionName, name), { owner: name })
      pathReaders.set(filter, new Map(pathReaders.get(filter)).set(versionName, reader))
    }
    return reader
  }

  return {
    name,
    database: typeof database === 'function' ? database : (request) => request.resolve(database),
    context: context ?? (() => undefined),
    readPathValue(request, filter, text) {
      if (text.includes('\0')) return undefined
      const version = request.apiVersion
      const reader = pathReaderOf(filter, version)
      try {
        const value = reader.read(text, { version, request }, true)
        const checked = filter.check?.(value) ?? { value }
        return checked.issues === undefined ? checked.value : undefined
      } catch (error) {
        if (error instanceof Refusal) return undefined
        throw error
      }
    }
  }
}
