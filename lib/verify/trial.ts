import type { SchemaObject } from '../contracts/schema/json-schema.js'
import type { CheckedStep, Outcome } from './steps.js'
import type { Subject } from './subject.js'

/** Values from one source, to be run through some steps. */
export interface Trial {
  readonly subject: Subject
  readonly steps: readonly CheckedStep[]
  /** `the schema of v1`, or `the example lamp`. */
  readonly source: string
  /** The schema to make values from, or the one value to try. */
  readonly values: { readonly schema: SchemaObject } | { readonly only: unknown }
  /** Equal for two trials of one contract that would do the same. */
  readonly key: string
  attempt(value: unknown): Outcome
}
