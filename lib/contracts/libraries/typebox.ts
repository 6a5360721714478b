// TypeBox 1 keeps what is not JSON Schema in keys that start with "~" and are not enumerable.
import type { SchemaObject } from '../schema/json-schema.js'
import { toIssue, type LibraryValidation } from './validation.js'

/** A check that `Type.Refine` has added. */
export interface Refinement {
  check(value: unknown): boolean
  error(value: unknown): string
}

/** Early releases of TypeBox 1 have a fixed message, and call the check `refine` or `callback`. */
interface StoredRefinement extends Partial<Refinement> {
  refine?: Refinement['check']
  callback?: Refinement['check']
  message?: string
}

const NONE: readonly Refinement[] = []

export function refinementsOf(schema: SchemaObject): readonly Refinement[] {
  const stored = schema['~refine']
  return Array.isArray(stored) ? stored.map(toRefinement) : NONE
}

function toRefinement(stored: StoredRefinement): Refinement {
  const { message = 'is invalid' } = stored
  return {
    // A form that is not known here refuses every value, where ignoring it would pass bad ones.
    check: stored.check ?? stored.refine ?? stored.callback ?? (() => false),
    error: stored.error ?? (() => message)
  }
}

export function withoutRefinements(schema: SchemaObject): SchemaObject {
  const { '~refine': refinements, ...descriptors } = Object.getOwnPropertyDescriptors(schema)
  return Object.defineProperties({}, descriptors)
}

export function createRefineValidation(refinements: readonly Refinement[]): LibraryValidation {
  return (value) => {
    const failed = refinements.find((refinement) => !refinement.check(value))
    if (failed === undefined) return { value }
    return { issues: [toIssue([], 'refine', failed.error(value))] }
  }
}
