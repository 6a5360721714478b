import { findContract } from '../../../contracts/contract.js'
import type { JsonSchema } from '../../../contracts/schema/json-schema.js'
import type { Version } from '../../../versions/versions.js'
import type { MapContext } from '../../../../types/contracts.js'
import type { ErrorDetails } from '../../../../types/errors.js'
import type { Runtime } from '../../runtime.js'
import { FASTIFY_FORMAT } from './built-in-formats.js'

export type ErrorWriter = (error: ErrorDetails, context: MapContext) => string

/** Whether the version has an error format other than Fastify's. */
export function hasErrorFormat(runtime: Runtime, version: Version): boolean {
  return runtime.payloads.of(version).errorFormat !== FASTIFY_FORMAT
}

/** The schema of a version's error replies, which may be an output. */
export function errorSchemaOf(
  runtime: Runtime,
  version: Version
): { contentType: string; schema: JsonSchema } {
  const { contentType, schema } = runtime.payloads.of(version).errorFormat
  return { contentType, schema }
}

/** Gives nothing where Fastify writes the version's errors. */
export function errorWriterOf(runtime: Runtime, version: Version): ErrorWriter | undefined {
  if (!hasErrorFormat(runtime, version)) return undefined
  const { schema, toModel } = runtime.payloads.of(version).errorFormat
  const contract = findContract(schema)
  if (contract === undefined) return (error) => JSON.stringify(toModel(error))
  // A retired version needs no definitions.
  if (version.retired && contract.definitions.find(version) === undefined) return undefined
  return runtime.api.compiler.writer(schema, version, { owner: `errorFormats.${version.name}` })
}
