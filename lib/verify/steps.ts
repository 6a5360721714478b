import type { Contract, Definition, Step } from '../contracts/contract.js'
import type { Version } from '../versions/versions.js'
import type { Validate } from './validate.js'

/** A `map` or `migrate`, and the schema that its result must meet. */
export interface CheckedStep {
  readonly definition: Definition
  readonly run: Step
  /** Nothing for the `map` of an input, whose model has no schema. */
  readonly target?: { readonly version: Version; readonly validate: Validate }
}

/** What became of one value. `ran` holds the steps that it got through, or that failed on it. */
export type Outcome =
  | { readonly kind: 'invalid' }
  | { readonly kind: 'passed'; readonly ran: Definition[] }
  | Failure
  | { readonly kind: 'unknown'; readonly definition: Definition; readonly reason: string }

export interface Failure {
  readonly kind: 'failed'
  readonly ran: Definition[]
  readonly definition: Definition
  readonly problem: string
}

export function describeStep(contract: Contract, { version, migratesFrom }: Definition): string {
  if (migratesFrom === undefined) return `map of ${version.name}`
  const older = version.name
  const newer = migratesFrom.version.name
  return contract.direction === 'input'
    ? `migrate from ${older} to ${newer}`
    : `migrate from ${newer} to ${older}`
}

/** Gives each step the result of the one before, and stops at the first that fails. */
export function runSteps(steps: readonly CheckedStep[], version: Version, first: unknown): Outcome {
  const ran: Definition[] = []
  let value = first
  for (const { definition, run, target } of steps) {
    let hasAskedForRequest = false
    const context = {
      version: version.name,
      get request() {
        hasAskedForRequest = true
        return undefined
      }
    }

    try {
      value = run(value, context)
    } catch (error) {
      if (isRefusal(error)) return { kind: 'passed', ran }
      if (hasAskedForRequest) return { kind: 'unknown', definition, reason: 'it needs a request' }
      return {
        kind: 'failed',
        ran: [...ran, definition],
        definition,
        problem: `it throws ${error}`
      }
    }

    ran.push(definition)
    const issue = target?.validate(value)
    if (target !== undefined && issue !== undefined) {
      const problem = `its result breaks the schema of ${target.version.name}: ${issue}`
      return { kind: 'failed', ran, definition, problem }
    }
  }
  return { kind: 'passed', ran }
}

/** A step may refuse a value on purpose, with a 4xx. */
function isRefusal(error: unknown): boolean {
  const { statusCode } = Object(error) as { statusCode?: unknown }
  return typeof statusCode === 'number' && statusCode >= 400 && statusCode < 500
}
