// Decides which values each step of a contract can be given, in one version.
import { Contract, type Definition } from '../contracts/contract.js'
import { schemaOf } from '../contracts/handle.js'
import type { SchemaObject } from '../contracts/schema/json-schema.js'
import { messageOf } from '../lock/snapshot/examples.js'
import { attemptWithModels, attemptWithGuessedModel } from './models.js'
import { givenSchemaOf, handedOnSchemaOf, sentSchemaOf, writtenSchemaOf } from './schemas.js'
import { runSteps, type CheckedStep, type Outcome } from './steps.js'
import type { Subject } from './subject.js'
import type { Trial, Untried } from './trial.js'
import { createValidator } from './validate.js'

/** A step, with all that makes it act differently in another version. */
interface PlannedStep extends CheckedStep {
  readonly key: string
}

/** Adds to `untried` the steps that it has no values for. */
export function planTrials(subject: Subject, untried: Untried): Trial[] {
  const { contract, version } = subject
  const served = contract.definitions.get(version)
  const skip = (definition: Definition, reason: string, isPartial = false): void => {
    if (!untried.has(definition)) untried.set(definition, { reason, isPartial })
  }

  const steps: Array<PlannedStep | undefined> = served.chain.map((definition) => {
    if (definition.load === undefined) return planStep(subject, definition, served, skip)
    skip(definition, 'it has a load')
    return undefined
  })
  const [first] = served.chain
  if (first === undefined) return []

  // A value gets as far as the first step that loads.
  const end = steps.includes(undefined) ? steps.indexOf(undefined) : steps.length
  const leading = steps.slice(0, end).filter((step) => step !== undefined)

  if (contract.direction === 'input') {
    for (const later of served.chain.slice(end))
      skip(later, 'it comes after a step that has a load')
    return leading.length === 0 ? [] : planInput(subject, served, leading, skip)
  }

  const trials = leading.length === 0 ? [] : planExamples(subject, leading)
  for (const step of steps.filter((one) => one !== undefined)) {
    const trial = planOutputStep(subject, step)
    if (trial !== undefined) trials.push(trial)
    else skip(step.definition, 'its model has no schema and no example')
  }
  return trials
}

type Skip = (definition: Definition, reason: string, isPartial?: boolean) => void

function planStep(
  subject: Subject,
  definition: Definition,
  served: Definition,
  skip: Skip
): PlannedStep | undefined {
  const { step: run, migratesFrom } = definition
  if (run === undefined) return undefined
  const isOutput = subject.contract.direction === 'output'
  const next = isOutput ? definition : migratesFrom

  // A step that takes the context may act on the version.
  const key = `${definition.version.name} ${run.length > 1 ? subject.version.name : ''}`
  if (next === undefined) return { definition, run, key }
  try {
    const isLast = isOutput && definition === served
    const schema = isLast ? writtenSchemaOf(subject, next) : handedOnSchemaOf(subject, next)
    const target = { version: next.version, validate: createValidator(subject, schema) }
    return { definition, run, target, key: `${key} ${textOf(schema)}` }
  } catch (error) {
    skip(definition, `its results cannot be validated (${messageOf(error)})`, true)
    return { definition, run, key }
  }
}

/** What a client can send is read as in a request, and then goes through every step. */
function planInput(
  subject: Subject,
  served: Definition,
  steps: PlannedStep[],
  skip: Skip
): Trial[] {
  const { compiler, contract, version, site } = subject
  const { schema, nested } = sentSchemaOf(subject, served)
  const loading = [...nested.values()].find(({ definition }) => definition.loads)
  if (loading !== undefined) {
    const reason = `it holds ${loading.contract.name}, which has a load`
    for (const { definition } of steps) skip(definition, reason)
    return []
  }

  // The same input without its steps: it validates, fills in defaults and applies nested inputs.
  const stepless = new Contract(contract.versions, contract.name, 'input', contract.fillsDefaults)
  stepless.define(version.name, { schema: served.source })
  const reader = compiler.reader(schemaOf(stepless), version, site)

  function attempt(value: unknown): Outcome {
    let read: unknown
    try {
      read = reader.read(structuredClone(value), { version: version.name }, false)
    } catch {
      // A library's own validation has refused it, or a nested input, which has its own trials.
      return { kind: 'invalid' }
    }
    return runSteps(steps, version, read)
  }

  const source = `the schema of ${served.version.name}`
  const nestedSources = [...nested.values()].map(({ definition }) => definition.version.name)
  const key = [textOf(schema), nestedSources, ...steps.map((step) => step.key)].join()
  return [{ subject, steps, source, values: { schema }, key, attempt }]
}

function planExamples(subject: Subject, steps: PlannedStep[]): Trial[] {
  return [...subject.contract.examples.values()].map(({ name, model }) => ({
    subject,
    steps,
    source: `the example ${name}`,
    values: { only: model },
    key: [name, ...steps.map((step) => step.key)].join(),
    attempt: (value) => runSteps(steps, subject.version, value)
  }))
}

/**
 * A `migrate` gets values of the newer schema. A `map` gets the model, which has a schema only if
 * some version sends it without a step.
 */
function planOutputStep(subject: Subject, step: PlannedStep): Trial | undefined {
  const { migratesFrom } = step.definition
  const from = migratesFrom ?? steplessDefinitionOf(subject.contract)
  if (from === undefined) return undefined

  const given = givenSchemaOf(subject, from)
  const attempt = migratesFrom === undefined ? attemptWithGuessedModel : attemptWithModels
  return {
    subject,
    steps: [step],
    source: `the schema of ${from.version.name}`,
    values: { schema: given.schema },
    key: `${textOf(given.schema)} ${step.key}`,
    attempt: (value) => attempt(subject, step, given, value)
  }
}

function steplessDefinitionOf({ definitions }: Contract): Definition | undefined {
  const all = definitions.own.map((version) => definitions.get(version))
  return all.findLast(({ step, isAlias }) => step === undefined && !isAlias)
}

function textOf(schema: SchemaObject): string {
  return JSON.stringify(schema, (_key, value) => (typeof value === 'bigint' ? `${value}` : value))
}
