import fc from 'fast-check'
import type { Definition } from '../contracts/contract.js'
import type { SchemaObject } from '../contracts/schema/json-schema.js'
import { printExactly } from '../lock/compare/mismatches.js'
import { messageOf } from '../lock/snapshot/examples.js'
import { arbitraryOf } from './generate/values.js'
import type { StepFailure, StepName, VerifyOptions } from './report.js'
import { simplify } from './simplify.js'
import type { Failure, Outcome } from './steps.js'
import type { Trial, Untried } from './trial.js'
import { createValidator } from './validate.js'

/** What is known so far about the steps of one contract. */
export interface Results {
  readonly tried: Set<Definition>
  readonly failures: Map<Definition, Omit<StepFailure, keyof StepName>>
  readonly untried: Untried
}

/** Looks for values on which a trial's steps fail, and records the smallest for each step. */
export function search(trial: Trial, options: VerifyOptions, results: Results): void {
  const { values } = trial
  if ('only' in values) {
    const outcome = trial.attempt(values.only)
    record(outcome, results)
    if (isNewFailure(outcome, results)) fail(trial, outcome, printableModel(values.only), results)
    return
  }

  let reason = `no value of ${trial.source} could be made that gets to it`
  try {
    searchSchema(trial, values.schema, options, results)
  } catch (error) {
    reason = `no value of ${trial.source} could be made (${messageOf(error)})`
  }
  for (const { definition } of trial.steps) {
    const isExplained = results.tried.has(definition) || results.untried.has(definition)
    if (!isExplained) results.untried.set(definition, { reason, isPartial: false })
  }
}

function searchSchema(
  trial: Trial,
  schema: SchemaObject,
  { seed, runs }: VerifyOptions,
  results: Results
): void {
  function createTest(part: SchemaObject): (value: unknown) => boolean {
    const validate = createValidator(trial.subject, part)
    return (value) => validate(value) === undefined
  }
  const arbitrary = arbitraryOf(schema, createTest)
  if (arbitrary === undefined) return

  const isValid = createTest(schema)
  const attempt = (value: unknown): Outcome =>
    isValid(value) ? trial.attempt(value) : { kind: 'invalid' }

  const property = fc.property(arbitrary, (value) => {
    const outcome = attempt(value)
    record(outcome, results)
    return !isNewFailure(outcome, results)
  })

  // Each search ends at its first failure, and the next one looks for that of another step.
  for (let searches = trial.steps.length; searches > 0; searches--) {
    const found = fc.check(property, { seed, numRuns: runs }).counterexample
    const outcome = found === null ? undefined : attempt(found[0])
    if (found === null || outcome?.kind !== 'failed') return

    let smallestFailure = outcome
    const smallest = simplify(found[0], (simpler) => {
      const other = attempt(simpler)
      const failsToo = other.kind === 'failed' && other.definition === outcome.definition
      if (failsToo) smallestFailure = other
      return failsToo
    })
    fail(trial, smallestFailure, smallest, results)
  }
}

function record(outcome: Outcome, { tried, untried }: Results): void {
  if (outcome.kind === 'unknown') {
    untried.set(outcome.definition, { reason: outcome.reason, isPartial: true })
  } else if (outcome.kind !== 'invalid') {
    for (const definition of outcome.ran) tried.add(definition)
  }
}

function isNewFailure(outcome: Outcome, { failures }: Results): outcome is Failure {
  return outcome.kind === 'failed' && !failures.has(outcome.definition)
}

function fail(trial: Trial, failure: Failure, value: unknown, { failures }: Results): void {
  const { subject, source } = trial
  const { definition, problem } = failure
  failures.set(definition, { version: subject.version.name, value, source, problem })
}

/** A model need not be JSON, and the report must be. */
function printableModel(model: unknown): unknown {
  const text = printExactly(model)
  try {
    return JSON.parse(text)
  } catch {
    return text
  }
}
