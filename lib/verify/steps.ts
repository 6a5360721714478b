import type { Contract, Definition, Step } from '../contracts/contract.js'
import type { SchemaObject } from '../contracts/schema/json-schema.js'
import type { Version } from '../versions/versions.js'
import type { Validate } from './validate.js'

/** A `map` or `migrate`, and the schema that its result must meet. */
export interface CheckedStep {
  /** `migrate from v1 to v2`. No two steps of a contract have one name. */
  readonly name: string
  readonly run: Step
  /** Nothing for the `map` of an input, whose model has no schema. */
  readonly target?: Target
  /** Holds all that makes the step act differently in another version. */
  readonly key: string
}

export interface Target {
  /** `the schema of v2` */
  readonly label: string
  readonly schema: SchemaObject
  readonly validate: Validate
}

/** What became of one value. `ran` names the steps that it got through, or that failed on it. */
export type Outcome =
  | { readonly kind: 'invalid' }
  | { readonly kind: 'passed'; readonly ran: string[] }
  | Failure
  | { readonly kind: 'unknown'; readonly step: string; readonly reason: string }

export interface Failure {
  readonly kind: 'failed'
  readonly ran: string[]
  readonly step: string
  readonly problem: string
}

export function nameOfStep(contract: Contract, { version, migratesFrom }: Definition): string {
  if (migratesFrom === undefined) return `map of ${version.name}`
  const older = version.name
  const newer = migratesFrom.version.name
  return contract.direction === 'input'
    ? `migrate from ${older} to ${newer}`
    : `migrate from ${newer} to ${older}`
}

/** Gives each step the result of the one before, and stops at the first that fails. */
export function runSteps(steps: readonly CheckedStep[], version: Version, first: unknown): Outcome {
  const ran: string[] = []
  let value = first
  for (const { name: step, run, target } of steps) {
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
      if (hasAskedForRequest) return { kind: 'unknown', step, reason: 'it needs a request' }
      return { kind: 'failed', ran: [...ran, step], step, problem: `it throws ${error}` }
    }

    ran.push(step)
    const problem = findProblem(value, target)
    if (problem !== undefined) return { kind: 'failed', ran, step, problem }
  }
  return { kind: 'passed', ran }
}

function findProblem(result: unknown, target: Target | undefined): string | undefined {
  if (result instanceof Promise) {
    // An unhandled rejection would end the process.
    result.catch(() => {})
    return 'it gives a promise, and must be synchronous. Fetch data in load'
  }
  const issue = target?.validate(result)
  if (target === undefined || issue === undefined) return undefined
  return `its result breaks ${target.label}: ${issue}`
}

/** A step may refuse a value on purpose, with a 4xx. */
function isRefusal(error: unknown): boolean {
  const { statusCode } = Object(error) as { statusCode?: unknown }
  return typeof statusCode === 'number' && statusCode >= 400 && statusCode < 500
}
