import { findContract } from '../../../contracts/contract.js'
import type { JsonSchema } from '../../../contracts/schema/json-schema.js'
import { ForeignToken, InvalidOptions } from '../../../errors/core.js'
import type { Versions } from '../../../versions/versions.js'
import type { ErrorDetails } from '../../../../types/errors.js'

/** The shape of one version's error replies. */
export interface Format {
  readonly contentType: string
  readonly schema: JsonSchema
  /** Gives the value that `schema` describes or, where that is an output, its model. */
  readonly toModel: (error: ErrorDetails) => unknown
}

const JSON_TYPE = 'application/json'
const TEXT = { type: 'string' }
const META = { type: 'object', additionalProperties: true }

export const FASTIFY_FORMAT: Format = {
  contentType: JSON_TYPE,
  schema: {
    type: 'object',
    properties: { statusCode: { type: 'integer' }, code: TEXT, error: TEXT, message: TEXT },
    required: ['statusCode', 'error', 'message']
  },
  toModel: ({ status, code, title, message }) => ({
    statusCode: status,
    code,
    error: title,
    message
  })
}

const PROBLEM_FORMAT: Format = {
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

const ENVELOPE_FORMAT: Format = {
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

const FORMATS_BY_NAME = new Map<unknown, Format>([
  ['fastify', FASTIFY_FORMAT],
  ['problem', PROBLEM_FORMAT],
  ['envelope', ENVELOPE_FORMAT]
])

/** Reads one entry of the `errorFormats` option: the name of a format, or an output. */
export function readErrorFormat(versions: Versions, versionName: string, choice: unknown): Format {
  const builtIn = FORMATS_BY_NAME.get(choice)
  if (builtIn !== undefined) return builtIn

  const contract = findContract(choice)
  if (contract?.direction !== 'output') {
    throw new InvalidOptions(
      `errorFormats.${versionName} must be "fastify", "problem", "envelope" or an output`
    )
  }
  if (contract.versions !== versions) throw new ForeignToken(contract.name)
  return { contentType: JSON_TYPE, schema: choice as JsonSchema, toModel: (error) => error }
}
