import { Type, type TSchema } from '@sinclair/typebox'
import { refuseDeclaration, type Checks, type Kind } from './kind.js'
import { assertPortable, isPortable } from '../values/portable.js'
import { reject } from '../values/rejection.js'

export type Literal = string | number | boolean

// Any 15 digits are a safe integer, so the pattern alone says which strings are accepted.
const NUMBERS = {
  integer: {
    base: Type.Integer({ minimum: Number.MIN_SAFE_INTEGER, maximum: Number.MAX_SAFE_INTEGER }),
    text: /^-?[0-9]{1,15}$/,
    message: 'must be integer, or a string of up to 15 digits'
  },
  float: {
    base: Type.Number(),
    text: /^-?[0-9]{1,15}(\.[0-9]+)?$/,
    message: 'must be number, or a string of decimal digits with up to 15 before the point'
  }
}

export function scalarKind(
  schema: TSchema,
  defaultValue: unknown,
  parse = (value: unknown): unknown => value
): Kind {
  function check(given: unknown, { applySchema, budget }: Checks): unknown {
    if (typeof given === 'string') {
      budget.spend(given.length)
      assertPortable(given)
    }
    const value = applySchema(parse(given))
    // JSON has no negative zero.
    return value === 0 ? 0 : value
  }
  const ownDefault = structuredClone(defaultValue)
  return {
    schema,
    createDefault: () => structuredClone(ownDefault),
    accept(given, checks) {
      const value = check(given, checks)
      return { value, json: value }
    },
    fromWire: check,
    toWire: (value) => value,
    fromStored: check,
    toStored: ({ json }) => json
  }
}

export function numberKind(
  type: keyof typeof NUMBERS,
  options: { default: unknown; fromString?: boolean; minimum?: number; maximum?: number }
): Kind {
  const { base, text, message } = NUMBERS[type]
  const { minimum = -Infinity, maximum = Infinity } = options
  const isRange = minimum <= maximum
  if (!isRange) refuseDeclaration(type, 'its minimum must not pass its maximum')
  const schema: TSchema = { ...base }
  if (minimum > (base.minimum ?? -Infinity)) schema.minimum = minimum
  if (maximum < (base.maximum ?? Infinity)) schema.maximum = maximum
  if (options.fromString !== true) return scalarKind(schema, options.default)
  const parse = (value: unknown): unknown => {
    if (typeof value !== 'string') return value
    return text.test(value)
      ? Number(value)
      : reject(message, { keyword: 'pattern', params: { pattern: text.source } })
  }
  return {
    ...scalarKind(schema, options.default, parse),
    payloadSchema: Type.Union([schema, Type.String({ pattern: text.source })])
  }
}

export function stringKind(options: { default: unknown; allowEmpty?: boolean }): Kind {
  return scalarKind(
    Type.String({
      ...(options.allowEmpty === true ? {} : { minLength: 1 }),
      pattern: '^[^\\u0000\\ud800-\\udfff]*$'
    }),
    options.default
  )
}

export function literalsSchema(type: string, values: unknown): TSchema {
  const isLiteral = (value: unknown): value is Literal =>
    typeof value === 'boolean' ||
    Number.isFinite(value) ||
    (typeof value === 'string' && isPortable(value))
  if (!Array.isArray(values) || values.length === 0 || !values.every(isLiteral)) {
    refuseDeclaration(
      type,
      'it needs one or more values, each a string, a finite number or a boolean. To allow null, set nullable'
    )
  }
  return Type.Union([...new Set(values)].map((value) => Type.Literal(value)))
}

/**
 * The values of an enum or const object, without the names that a numeric enum lists under its
 * numbers.
 */
export function enumSchema(type: string, members: Record<string, unknown>): TSchema {
  if (typeof members !== 'object' || members === null) {
    refuseDeclaration(type, 'it needs an enum or a const object first')
  }
  const isReverseMapping = ([key, name]: [string, unknown]): boolean =>
    typeof name === 'string' && typeof members[name] === 'number' && String(members[name]) === key
  const entries = Object.entries(members).filter((entry) => !isReverseMapping(entry))
  const values = entries.map(([, value]) => value)
  return literalsSchema(type, values)
}
