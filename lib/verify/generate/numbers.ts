import * as fc from 'fast-check'
import { valuesOf } from '../../lock/schemas/keywords.js'
import { branchAllows } from '../../lock/schemas/literals.js'
import type { Branch } from '../../lock/schemas/resolved.js'
import { listed, passing, type Values } from './choices.js'

// Where a schema sets no bound. Any arithmetic fails on 1e308, which would tell nobody anything.
const DEFAULT_REACH = 1e9
const SCALES = [1, 10, 100, 1000, 10_000, 1_000_000]
// Sums and products of these are famously inexact.
const INEXACT = [0.1, 0.07, 0.29, 1.005, 1.1, 19.99, 1 / 3]

export function numbersOf(branch: Branch, furtherEdges: readonly number[]): Values[] {
  const { min, max } = rangeOf(branch)
  const isAllowed = (value: number): boolean =>
    Number.isFinite(value) && branchAllows(branch, value) !== 'no'

  /** The multiples of a step in the range, and those of them that are close to zero. */
  function multiplesOf(step: number): Values[] {
    const low = Math.max(Math.ceil(min / step), Number.MIN_SAFE_INTEGER)
    const high = Math.min(Math.floor(max / step), Number.MAX_SAFE_INTEGER)
    const multiple = (count: number): number =>
      Number.isInteger(step) ? count * step + 0 : Number((count * step).toPrecision(15))

    return [1000, Infinity].map((reach) => {
      const counts = { min: Math.max(low, -reach), max: Math.min(high, reach) }
      if (counts.min > counts.max) return undefined
      return passing(fc.integer(counts).map(multiple), (value) => isAllowed(value as number))
    })
  }

  const [declaredStep] = valuesOf<number>(branch.schemas, 'multipleOf')
  const scales = branch.type === 'integer' ? [1] : SCALES
  const steps = declaredStep === undefined ? scales.map((scale) => 1 / scale) : [declaredStep]
  const beside = (bound: number): number[] => steps.flatMap((step) => [bound - step, bound + step])
  const edges = [0, 1, -1, min, max, ...beside(min), ...beside(max), (min + max) / 2, ...INEXACT]
  const isInRange = (value: number): boolean => value >= min && value <= max && isAllowed(value)

  const ends = [0, min, max].filter(isInRange)
  return [
    ...steps.flatMap(multiplesOf),
    listed(edges.filter(isInRange)),
    listed(ends),
    listed(furtherEdges.filter(isAllowed))
  ]
}

export function largestNumberOf(branch: Branch): Values {
  const { max } = rangeOf(branch)
  return listed([max].filter((value) => branchAllows(branch, value) !== 'no'))
}

function rangeOf({ type, schemas }: Branch): { min: number; max: number } {
  const boundsOf = (...keywords: string[]): number[] =>
    keywords
      .flatMap((keyword) => valuesOf<number>(schemas, keyword))
      .map(Number)
      // Zod gives every integer these bounds, which say no more than its type does.
      .filter((bound) => Math.abs(bound) !== Number.MAX_SAFE_INTEGER)
  const min = Math.max(...boundsOf('minimum', 'exclusiveMinimum'))
  const max = Math.min(...boundsOf('maximum', 'exclusiveMaximum'))

  const limit = type === 'integer' ? Number.MAX_SAFE_INTEGER : Number.MAX_VALUE
  const lowest = min > -Infinity ? min : Math.min(max, 0) - DEFAULT_REACH
  const highest = max < Infinity ? max : Math.max(min, 0) + DEFAULT_REACH
  return { min: Math.max(lowest, -limit), max: Math.min(highest, limit) }
}
