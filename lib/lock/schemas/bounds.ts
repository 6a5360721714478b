import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import { valuesOf } from './keywords.js'

/** A keyword that limits a number, or the size of a string, an array or an object. */
export interface BoundKeyword {
  readonly name: string
  readonly exclusiveName?: string
  readonly type: string
  readonly isUpper: boolean
}

export interface Bound {
  readonly value: number
  readonly isExclusive: boolean
}

export const BOUND_KEYWORDS: readonly BoundKeyword[] = [
  { name: 'minimum', exclusiveName: 'exclusiveMinimum', type: 'number', isUpper: false },
  { name: 'maximum', exclusiveName: 'exclusiveMaximum', type: 'number', isUpper: true },
  { name: 'minLength', type: 'string', isUpper: false },
  { name: 'maxLength', type: 'string', isUpper: true },
  { name: 'minItems', type: 'array', isUpper: false },
  { name: 'maxItems', type: 'array', isUpper: true },
  { name: 'minProperties', type: 'object', isUpper: false },
  { name: 'maxProperties', type: 'object', isUpper: true }
]

/** The bound that holds where the keyword is absent. */
export function noBound({ type, isUpper }: BoundKeyword): Bound {
  if (isUpper) return { value: Infinity, isExclusive: false }
  return { value: type === 'number' ? -Infinity : 0, isExclusive: false }
}

export function tightestBound(schemas: readonly SchemaObject[], keyword: BoundKeyword): Bound {
  const { name, exclusiveName } = keyword
  const exclusive = exclusiveName === undefined ? [] : valuesOf<number>(schemas, exclusiveName)
  const bounds = [
    ...valuesOf<number>(schemas, name).map((value) => ({ value, isExclusive: false })),
    ...exclusive.map((value) => ({ value, isExclusive: true }))
  ]
  return bounds.reduce(
    (tightest, bound) => (isLooser(keyword, tightest, bound) ? bound : tightest),
    noBound(keyword)
  )
}

/** The last integer that a bound allows: below 5 that is 4, and so it is up to 4.5. */
export function integerBound({ isUpper }: BoundKeyword, { value, isExclusive }: Bound): Bound {
  if (isUpper) {
    return { value: isExclusive ? Math.ceil(value) - 1 : Math.floor(value), isExclusive: false }
  }
  return { value: isExclusive ? Math.floor(value) + 1 : Math.ceil(value), isExclusive: false }
}

/** Whether `bound` allows something that `other` does not. */
export function isLooser({ isUpper }: BoundKeyword, bound: Bound, other: Bound): boolean {
  if (bound.value === other.value) return !bound.isExclusive && other.isExclusive
  return isUpper ? bound.value > other.value : bound.value < other.value
}

/** Allows for the error of binary fractions, by which 19.99 / 0.01 is not quite 1999. */
export function isMultipleOf(value: number, step: number): boolean {
  const quotient = value / step
  return Math.abs(quotient - Math.round(quotient)) <= 4 * Number.EPSILON * Math.abs(quotient)
}
