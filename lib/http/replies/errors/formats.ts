import { findContract } from '../../../contracts/contract.js'
import type { JsonSchema } from '../../../contracts/schema/json-schema.js'
import { ForeignToken, InvalidOptions } from '../../../errors/core.js'
import { assertKnownOptions } from '../../../versions/options.js'
import type { Version, Versions } from '../../../versions/versions.js'
import type { MapContext } from '../../../../types/contracts.js'
import type { ErrorDetails, LaniakeaOptions } from '../../../../types/plugin.js'
import type { Runtime } from '../../runtime.js'

/** The shape of one version's error replies. */
export interface Format {
  readonly contentType: string
  readonly schema: JsonSchema
  /** Gives what `schema` describes. Fastify's own format has none: Fastify writes it. */
  readonly toModel?: (error: ErrorDetails) => unknown
}

const JSON_TYPE = 'application/json'
const TEXT = { type: 'string' }
const META = { type: 'object', additionalProperties: true }

const FASTIFY: Format = {
  contentType: JSON_TYPE,
  schema: {
    type: 'object',
    properties: { statusCode: { type: 'integer' }, code: TEXT, error: TEXT, message: TEXT },
    required: ['statusCode', 'error', 'message']
  }
}

const PROBLEM: Format = {
  contentType: 'application/problem+json',
  schema: {
    type: 'object',
    properties: {
      type: TEXT,
      title: TEXT,
      status: { type: 'integer' },
      detail: TEXT,
      code: TEXT,
      meta: META
    },
    required: ['type', 'title', 'status', 'detail', 'code', 'meta']
  },
  toModel: ({ title, status, message, code, meta }) => ({
    type: 'about:blank',
    title,
    status,
    detail: message,
    code,
    meta
  })
}

const ENVELOPE: Format = {
  contentType: JSON_TYPE,
  schema: {
    type: 'object',
    properties: {
      error: {
        type: 'object',
        properties: { message: TEXT, original_message: TEXT, code: TEXT, meta: META },
        required: ['message', 'original_message', 'code', 'meta']
      }
    },
    required: ['error']
  },
  toModel: ({ message, originalMessage, code, meta }) => ({
    error: { message, original_message: originalMessage, code, meta }
  })
}

const NAMED = new Map<unknown, Format>([
  ['fastify', FASTIFY],
  ['problem', PROBLEM],
  ['envelope', ENVELOPE]
])

/** The format of each version, by its index. A choice reaches newer versions only, whatever the API's fallback rule is. */
export function readErrorFormats(
  versions: Versions,
  choices: LaniakeaOptions['errorFormats'] = {}
): Format[] {
  assertKnownOptions(
    'errorFormats',
    choices,
    versions.all.map(({ name }) => name)
  )
  let format = FASTIFY
  return versions.all.map(({ name }) => {
    if (Object.hasOwn(choices, name)) {
      format = NAMED.get(choices[name]) ?? contractFormat(versions, name, choices[name])
    }
    return format
  })
}

function contractFormat(versions: Versions, name: string, choice: unknown): Format {
  const contract = findContract(choice)
  if (contract?.direction !== 'output') {
    throw new InvalidOptions(
      `errorFormats.${name} must be "fastify", "problem", "envelope" or an output`
    )
  }
  if (contract.versions !== versions) throw new ForeignToken(contract.name)
  return { contentType: JSON_TYPE, schema: choice as JsonSchema, toModel: (error) => error }
}

export function hasErrorFormat(runtime: Runtime, version: Version): boolean {
  return runtime.errorFormats[version.index] !== FASTIFY
}

/** Nothing where Fastify writes the version's errors. */
export function errorWriterOf(
  runtime: Runtime,
  version: Version
): ((error: ErrorDetails, context: MapContext) => string) | undefined {
  const { schema, toModel } = runtime.errorFormats[version.index]!
  if (toModel === undefined) return undefined
  const contract = findContract(schema)
  if (contract === undefined) return (error) => JSON.stringify(toModel(error))
  // A retired version needs no definitions.
  if (version.retired && contract.definitions.find(version) === undefined) return undefined
  return runtime.api.compiler.writer(schema, version, { owner: `errorFormats.${version.name}` })
}

/** The schema of a version's error replies, which may be an output. */
export function errorSchemaOf(
  runtime: Runtime,
  version: Version
): { contentType: string; schema: JsonSchema } {
  const { contentType, schema } = runtime.errorFormats[version.index]!
  return { contentType, schema }
}
