import { Type, type TSchema } from '@sinclair/typebox'
import {
  DEFAULT_MAX_DEPTH,
  toJsonValue,
  unlimited,
  whyNotPortable,
  type JsonVisitor
} from '../json-value.js'
import { misdeclared, type Checks, type Kind } from './kind.js'
import { guarded, reject } from '../rejection.js'

interface JsonKindOptions {
  default: unknown
  schema?: TSchema
  maxDepth?: number
  replacer?: JsonVisitor
  reviver?: JsonVisitor
}

// Contracts read and write 1,000 levels, of which the payload around a setting needs some.
const HIGHEST_MAX_DEPTH = 900
const OBJECT_OR_ARRAY = Type.Union([
  Type.Object({}, { additionalProperties: true }),
  Type.Array(Type.Unknown())
])

export function jsonKind(options: JsonKindOptions, type = 'json'): Kind {
  const { schema, maxDepth = DEFAULT_MAX_DEPTH, replacer, reviver } = options
  if (!Number.isInteger(maxDepth) || maxDepth < 1 || maxDepth > HIGHEST_MAX_DEPTH) {
    misdeclared(type, `maxDepth must be an integer from 1 to ${HIGHEST_MAX_DEPTH}`)
  }

  let defaultText: string
  try {
    defaultText =
      JSON.stringify(options.default, options.default === null ? undefined : replacer) ??
      misdeclared(type, 'it has no JSON form')
  } catch {
    misdeclared(type, 'its default must be something that JSON can hold')
  }

  function check(given: unknown, { conform, spend }: Checks, replace?: JsonVisitor): unknown {
    const json = toJsonValue(given, spend, { maxDepth, replacer: replace })
    if (json === null) reject('must not be null as JSON')
    if (schema !== undefined) return conform(json)
    return typeof json === 'object'
      ? json
      : reject('must be object or array', {
          keyword: 'type',
          params: { type: ['object', 'array'] }
        })
  }
  const revive = (json: unknown): unknown =>
    reviver === undefined ? json : guarded(() => JSON.parse(JSON.stringify(json), reviver))

  return {
    schema: schema ?? OBJECT_OR_ARRAY,
    createDefault: () => (defaultText === 'null' ? null : JSON.parse(defaultText, reviver)),
    accept(given, checks) {
      const json = check(given, checks, replacer)
      return { value: revive(json), json }
    },
    fromWire: (sent, checks) => revive(check(sent, checks)),
    // Without a reviver, a value that was read is still as the replacer left it.
    toWire: (value) =>
      reviver === undefined
        ? value
        : toJsonValue(value, unlimited, { maxDepth: Infinity, replacer }),
    fromStored: (stored, checks) =>
      revive(check(typeof stored === 'string' ? parseStored(stored) : stored, checks)),
    // A string that holds JSON is how PHP's Laniakea stores every JSON setting, and no database looks into it.
    toStored: ({ json }) =>
      typeof json === 'string' || whyNotPortable(json) !== undefined ? JSON.stringify(json) : json
  }
}

export function arrayKind(
  type: string,
  items: TSchema,
  options: { default: unknown; allowEmpty?: boolean }
): Kind {
  return jsonKind(
    {
      default: options.default,
      schema: Type.Array(items, options.allowEmpty === true ? {} : { minItems: 1 })
    },
    type
  )
}

function parseStored(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return reject('is a string that does not hold JSON')
  }
}
