import type { MapContext } from '../../types/contracts.js'

export type Direction = 'input' | 'output'

/** A `map` or a `migrate`. `loaded` is the result that its `load` gave for this value. */
export type Step = (value: unknown, context: MapContext, loaded?: unknown) => unknown

/** Gives one result for each value, or a promise of them. */
export type Load = (values: unknown[], context: MapContext) => unknown

export function isSynchronous(value: unknown): value is Step {
  return typeof value === 'function' && value.constructor.name !== 'AsyncFunction'
}
