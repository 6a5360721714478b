import type { Ajv, Format } from 'ajv'
import { isObject, toRegExp } from '../json-schema.js'
import { declaredTypesOf, type ResolvedObject } from '../resolved.js'
import { broken } from './failure.js'
import { isMultipleOf } from './multiple-of.js'
import type { Check } from './run.js'

// The order of the checks, their messages and their params are Ajv's, as in a plain Fastify route.

const TYPE_TESTS: Record<string, (value: unknown) => boolean> = {
  string: (value) => typeof value === 'string',
  number: Number.isFinite,
  integer: Number.isInteger,
  boolean: (value) => typeof value === 'boolean',
  null: (value) => value === null,
  object: isObject,
  array: Array.isArray
}

export function typeCheck(schema: ResolvedObject): Check | undefined {
  const tests = declaredTypesOf(schema)?.flatMap((type) => TYPE_TESTS[type] ?? [])
  if (tests === undefined) return undefined
  const failure = broken('type', `must be ${String(schema.type)}`, { type: schema.type })
  const [only] = tests
  if (only !== undefined && tests.length === 1) {
    return (value) => (only(value) ? undefined : failure)
  }
  return (value) => (tests.some((test) => test(value)) ? undefined : failure)
}

export function constCheck(schema: ResolvedObject): Check | undefined {
  if (!('const' in schema)) return undefined
  const failure = broken('const', 'must be equal to constant', { allowedValue: schema.const })
  const isAllowed = createListTest([schema.const], schema)
  return (value, run) => (isAllowed(value, run) ? undefined : failure)
}

export function enumCheck(schema: ResolvedObject, allowedValues = schema.enum): Check | undefined {
  if (allowedValues === undefined) return undefined
  const failure = broken('enum', enumMessage(allowedValues), { allowedValues })
  const isAllowed = createListTest(allowedValues, schema)
  return (value, run) => (isAllowed(value, run) ? undefined : failure)
}

export function enumMessage(allowedValues: unknown[]): string {
  const shown = allowedValues.map((value) =>
    typeof value === 'object' ? JSON.stringify(value) : String(value)
  )
  return `must be equal to one of the allowed values: ${shown.join(', ')}`
}

function createListTest(
  values: unknown[],
  schema: ResolvedObject
): (...parameters: Parameters<Check>) => boolean {
  const allowed = new Set(schema.nullable === true ? [...values, null] : values)
  const objects = values.filter((value) => typeof value === 'object' && value !== null)
  return (value, run) =>
    typeof value === 'object' && value !== null
      ? objects.some((object) => run.ids.idOf(object) === run.ids.idOf(value))
      : allowed.has(value)
}

export function boundsCheck(schema: ResolvedObject): Check | undefined {
  const types = declaredTypesOf(schema) ?? []
  // Past 2^53 an integer has been rounded on its way in.
  const isInteger = types.includes('integer') && !types.includes('number')
  if (!isInteger && !BOUNDS.some((keyword) => keyword in schema)) return undefined

  const largest = isInteger ? Number.MAX_SAFE_INTEGER : Infinity
  const maximum = Math.min(Number(schema.maximum ?? Infinity), largest)
  const minimum = Math.max(Number(schema.minimum ?? -Infinity), -largest)
  const below = Number(schema.exclusiveMaximum ?? Infinity)
  const above = Number(schema.exclusiveMinimum ?? -Infinity)
  const outside = (keyword: string, comparison: string, limit: number): ReturnType<Check> =>
    broken(keyword, `must be ${comparison} ${limit}`, { comparison, limit })
  return (value) => {
    if (typeof value !== 'number' || !Number.isFinite(value)) return undefined
    if (value > maximum) return outside('maximum', '<=', maximum)
    if (value < minimum) return outside('minimum', '>=', minimum)
    if (value >= below) return outside('exclusiveMaximum', '<', below)
    return value <= above ? outside('exclusiveMinimum', '>', above) : undefined
  }
}

const BOUNDS = ['maximum', 'minimum', 'exclusiveMaximum', 'exclusiveMinimum']

export function multipleOfCheck({ multipleOf }: ResolvedObject): Check | undefined {
  if (typeof multipleOf !== 'number') return undefined
  const failure = broken('multipleOf', `must be multiple of ${multipleOf}`, { multipleOf })
  return (value) =>
    Number.isFinite(value) && !isMultipleOf(value as number, multipleOf) ? failure : undefined
}

/** The check of `maxLength` and `minLength`, or of their kin for items and properties. */
export function sizeCheck(
  schema: ResolvedObject,
  suffix: 'Length' | 'Items' | 'Properties',
  sizeOf: (value: unknown) => number | undefined
): Check | undefined {
  if (!(`max${suffix}` in schema || `min${suffix}` in schema)) return undefined
  const unit = suffix === 'Length' ? 'characters' : suffix.toLowerCase()
  const max = Number(schema[`max${suffix}`] ?? Infinity)
  const min = Number(schema[`min${suffix}`] ?? 0)
  const tooMany = broken(`max${suffix}`, `must NOT have more than ${max} ${unit}`, { limit: max })
  const tooFew = broken(`min${suffix}`, `must NOT have fewer than ${min} ${unit}`, { limit: min })
  return (value) => {
    const size = sizeOf(value)
    if (size === undefined) return undefined
    if (size > max) return tooMany
    return size < min ? tooFew : undefined
  }
}

export function lengthCheck(schema: ResolvedObject): Check | undefined {
  const max = Number(schema.maxLength ?? Infinity)
  const min = Number(schema.minLength ?? 0)
  return sizeCheck(schema, 'Length', (value) => {
    if (typeof value !== 'string') return undefined
    // A character is one or two UTF-16 units, so most texts need no counting.
    const surelyFits = value.length <= max && value.length >= min * 2
    return surelyFits ? undefined : countCharacters(value)
  })
}

function countCharacters(text: string): number {
  let count = 0
  for (let index = 0; index < text.length; index++) {
    if ((text.codePointAt(index) ?? 0) > 0xffff) index++
    count++
  }
  return count
}

export function patternCheck({ pattern }: ResolvedObject): Check | undefined {
  if (typeof pattern !== 'string') return undefined
  const regExp = toRegExp(pattern)
  const mismatch = broken('pattern', `must match pattern "${pattern}"`, { pattern })
  const hasNul = broken('pattern', 'must not contain a NUL character', { pattern })
  return (value) => {
    if (typeof value !== 'string' || regExp.test(value)) return undefined
    return value.includes('\0') && regExp.test(value.replaceAll('\0', '')) ? hasNul : mismatch
  }
}

export function formatCheck({ format }: ResolvedObject, ajv: Ajv): Check | undefined {
  const definition = typeof format === 'string' ? ajv.formats[format] : undefined
  if (definition === undefined || definition === true) return undefined
  const { type, test } = toFormatTest(definition)
  const failure = broken('format', `must match format "${format}"`, { format })
  return (value) => {
    const applies = type === 'number' ? Number.isFinite(value) : typeof value === 'string'
    return applies && !test(value as never) ? failure : undefined
  }
}

function toFormatTest(format: Exclude<Format, true>): {
  type: string
  test(value: never): unknown
} {
  if (typeof format === 'function') return { type: 'string', test: format }
  if (typeof format === 'string') return toFormatTest(new RegExp(format))
  if (format instanceof RegExp) return { type: 'string', test: (text) => format.test(text) }
  const { test } = toFormatTest(format.validate as RegExp | string | ((text: string) => boolean))
  return { type: format.type ?? 'string', test }
}
