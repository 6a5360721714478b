import { subschemasOf, type SchemaObject } from '../../contracts/schema/json-schema.js'

/**
 * The sizes and numbers just past the limits that a step's results must keep. Where a limit is
 * tighter than that of the schema which values are made from, these are the values that show it.
 */
export interface PastLimits {
  readonly stringLengths: readonly number[]
  readonly arrayLengths: readonly number[]
  readonly numbers: readonly number[]
}

export const NO_LIMITS: PastLimits = { stringLengths: [], arrayLengths: [], numbers: [] }

const INT32_LIMIT = 2 ** 31
const LARGEST_NUMBER = 2 ** 32

export function pastLimitsOf(roots: readonly SchemaObject[]): PastLimits {
  const schemas = new Set(roots)
  for (const schema of schemas) {
    for (const subschema of subschemasOf(schema)) schemas.add(subschema)
  }

  function past(keyword: string, step: number): number[] {
    const limits = [...schemas].map((schema) => schema[keyword])
    return [...new Set(limits)].filter((limit) => typeof limit === 'number').map((n) => n + step)
  }

  const hasInt32 = [...schemas].some(({ format }) => format === 'int32')
  const numbers = [
    ...[...past('maximum', 1), ...past('exclusiveMaximum', 0)],
    ...[...past('minimum', -1), ...past('exclusiveMinimum', 0)],
    ...(hasInt32 ? [INT32_LIMIT] : [])
  ]
  return {
    stringLengths: past('maxLength', 1),
    arrayLengths: past('maxItems', 1),
    numbers: numbers.filter((number) => Math.abs(number) <= LARGEST_NUMBER)
  }
}
