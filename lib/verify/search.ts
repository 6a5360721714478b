import * as fc from 'fast-check'
import type { SchemaObject } from '../contracts/schema/json-schema.js'
import { printExactly } from '../lock/compare/mismatches.js'
import { pastLimitsOf } from './generate/limits.js'
import { arbitraryOf } from './generate/values.js'
import type { VerifyOptions } from './report.js'
import type { Results } from './results.js'
import { simplify } from './simplify.js'
import type { Failure, Outcome } from './steps.js'
import type { Trial } from './trial.js'
import { createValidator, explainSchemaError } from './validate.js'

/** Looks for values on which a trial's steps fail, and records the smallest for each step. */
export async function search(
  trial: Trial,
  options: VerifyOptions,
  results: Results
): Promise<void> {
  const { values } = trial
  if ('only' in values) {
    const outcome = trial.attempt(values.only)
    record(outcome, results)
    if (isNewFailure(outcome, results)) fail(trial, outcome, printableModel(values.only), results)
    return
  }

  let reason = `no value of ${trial.source} could be made that gets to it`
  try {
    await searchSchema(trial, values.schema, options, results)
  } catch (error) {
    reason = `no value of ${trial.source} could be made (${explainSchemaError(error)})`
  }
  for (const { name } of trial.steps) results.skip(name, reason)
}

async function searchSchema(
  trial: Trial,
  schema: SchemaObject,
  options: VerifyOptions,
  results: Results
): Promise<void> {
  function createTest(part: SchemaObject): (value: unknown) => boolean {
    const validate = createValidator(trial.subject, part)
    return (value) => validate(value) === undefined
  }
  function onFieldLeftOut(field: string): void {
    const reason = `no value could be made for the field ${field}. Give its schema examples`
    for (const { name } of trial.steps) results.addGap(name, reason)
  }

  const targets = trial.steps.flatMap(({ target }) => target ?? [])
  const pastLimits = pastLimitsOf(targets.map((target) => target.schema))
  const arbitrary = arbitraryOf(schema, createTest, { pastLimits, onFieldLeftOut })
  if (arbitrary === undefined) return

  const isValid = createTest(schema)
  const attempt = (value: unknown): Outcome =>
    isValid(value) ? trial.attempt(value) : { kind: 'invalid' }

  function fails(value: unknown): boolean {
    const outcome = attempt(value)
    record(outcome, results)
    return isNewFailure(outcome, results)
  }

  // Each search ends at its first failure, and the next one looks for that of another step.
  for (let searches = trial.steps.length; searches > 0; searches--) {
    const found = await findFailing(arbitrary, fails, options)
    if (found === undefined) return
    const outcome = attempt(found.value)
    if (outcome.kind !== 'failed') return

    let smallestFailure = outcome
    const smallest = simplify(found.value, (simpler) => {
      const other = attempt(simpler)
      const failsToo = other.kind === 'failed' && other.step === outcome.step
      if (failsToo) smallestFailure = other
      return failsToo
    })
    fail(trial, smallestFailure, smallest, results)
  }
}

/** fast-check 4 and 5 share only `assert`. It shrinks a failing value, so the last is smallest. */
async function findFailing(
  arbitrary: fc.Arbitrary<unknown>,
  fails: (value: unknown) => boolean,
  { seed, runs }: VerifyOptions
): Promise<{ value: unknown } | undefined> {
  let last: { value: unknown } | undefined
  const property = fc.property(arbitrary, (value) => {
    const hasFailed = fails(value)
    if (hasFailed) last = { value }
    return !hasFailed
  })
  try {
    await fc.assert(property, { seed, numRuns: runs })
  } catch (error) {
    if (last === undefined) throw error
  }
  return last
}

function record(outcome: Outcome, results: Results): void {
  if (outcome.kind === 'unknown') {
    results.addGap(outcome.step, outcome.reason)
  } else if (outcome.kind !== 'invalid') {
    for (const step of outcome.ran) results.tried.add(step)
  }
}

function isNewFailure(outcome: Outcome, { failures }: Results): outcome is Failure {
  return outcome.kind === 'failed' && !failures.has(outcome.step)
}

function fail(trial: Trial, failure: Failure, value: unknown, { failures }: Results): void {
  const { subject, source } = trial
  const { step, problem } = failure
  failures.set(step, { version: subject.version.name, value, source, problem })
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
