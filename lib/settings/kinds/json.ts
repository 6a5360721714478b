import { Type, type TSchema } from '@sinclair/typebox'
import { UNLIMITED } from '../values/budget.js'
import { DEFAULT_MAX_DEPTH, toJsonValue, type JsonVisitor } from '../values/json-value.js'
import { isPortable } from '../values/portable.js'
import { reject, rejectOnThrow } from '../values/rejection.js'
import { refuseDeclaration, type Checks, type Kind } from './kind.js'

interface JsonKindOptions {
  default: unknown
  schema?: object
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
    refuseDeclaration(type, `maxDepth must be an integer from 1 to ${HIGHEST_MAX_DEPTH}`)
  }
  const defaultText = stringifyDefault(type, options)

  function check(given: unknown, { applySchema, budget }: Checks, replace?: JsonVisitor): unknown {
    const json = toJsonValue(given, budget, { maxDepth, replacer: replace })
    if (json === null) reject('must not be null as JSON')
    if (schema !== undefined) return applySchema(json)
    if (typeof json === 'object') return json
    return reject('must be object or array', {
      keyword: 'type',
      params: { type: ['object', 'array'] }
    })
  }
  const revive = (json: unknown): unknown =>
    reviver === undefined ? json : rejectOnThrow(() => JSON.parse(JSON.stringify(json), reviver))

  return {
    schema: (schema as TSchema | undefined) ?? OBJECT_OR_ARRAY,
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
        : toJsonValue(value, UNLIMITED, { maxDepth: Infinity, replacer }),
    fromStored(stored, checks) {
      const json = typeof stored === 'string' ? parseStored(stored) : stored
      return revive(check(json, checks))
    },
    // A value that a database would refuse is stored as a string of its JSON. So is a string, since
    // stored strings are always parsed: PHP's Laniakea stores every JSON setting in that way.
    toStored: ({ json }) =>
      typeof json === 'string' || !isPortable(json) ? JSON.stringify(json) : json
  }
}

export function arrayKind(
  type: string,
  items: TSchema,
  options: { default: unknown; allowEmpty?: boolean }
): Kind {
  const schema = Type.Array(items, options.allowEmpty === true ? {} : { minItems: 1 })
  return jsonKind({ default: options.default, schema }, type)
}

function stringifyDefault(type: string, options: JsonKindOptions): string {
  if (options.default === null) return 'null'
  let text: string | undefined
  try {
    text = JSON.stringify(options.default, options.replacer)
  } catch {
    // A cycle or a BigInt. It is refused below, as a function is.
  }
  return text ?? refuseDeclaration(type, 'its default must be something that JSON can hold')
}

function parseStored(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return reject('is a string that does not hold JSON')
  }
}
