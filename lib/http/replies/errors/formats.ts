import { findContract } from '../../../contracts/contract.js'
import type { JsonSchema } from '../../../contracts/schema/json-schema.js'
import { InvalidOptions } from '../../../errors/core.js'
import type { Version } from '../../../versions/versions.js'
import type { MapContext } from '../../../../types/contracts.js'
import type { ErrorDetails } from '../../../../types/errors.js'
import type { Runtime } from '../../runtime.js'
import { compileReplyOptions, type ReplyOptions } from '../reply-options.js'
import { FASTIFY_FORMAT } from './built-in-formats.js'

export interface ErrorWriter {
  write(error: ErrorDetails, context: MapContext): string
  /** Where the format is an output with `headers` or `status`. */
  readonly applyReplyOptions?: ReplyOptions['apply'] | undefined
}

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
  if (contract === undefined) return { write: (error) => JSON.stringify(toModel(error)) }
  // A retired version needs no definitions.
  if (version.retired && contract.definitions.find(version) === undefined) return undefined

  const { compiler } = runtime.api
  const site = { owner: `errorFormats.${version.name}` }
  const write = compiler.writer(schema, version, site)
  if (write.loads) {
    throw new InvalidOptions(
      `${site.owner} cannot use load, since an error is written at once. Put what it needs in the error's meta`
    )
  }
  return { write, applyReplyOptions: compileReplyOptions(compiler, schema, version, site)?.apply }
}
