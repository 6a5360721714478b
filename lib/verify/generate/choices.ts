import * as fc from 'fast-check'
import { sampleOf } from './sample.js'

/** Nothing where no value can be made. */
export type Values<Value = unknown> = fc.Arbitrary<Value> | undefined

export type Test = (value: unknown) => boolean

const SAMPLE_SIZE = 100

export function anyOf<Value>(choices: ReadonlyArray<Values<Value>>): Values<Value> {
  const possible = choices.filter((choice) => choice !== undefined)
  return possible.length === 0 ? undefined : fc.oneof(...possible)
}

export function listed<Value>(values: readonly Value[]): Values<Value> {
  return values.length === 0 ? undefined : fc.constantFrom(...values)
}

/** A filter that nothing passes would never return, so a sample is tried first. */
export function passing<Value>(values: Values<Value>, test: Test): Values<Value> {
  if (values === undefined) return undefined
  for (const value of sampleOf(values, SAMPLE_SIZE)) {
    if (test(value)) return values.filter(test)
  }
  return undefined
}
