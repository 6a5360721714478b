// A `migrate` gets values of the newer schema. A `map` gets the model, which is known from the
// examples, and from a version that sends it without a step.
import type { Contract, Definition } from '../../contracts/contract.js'
import { copyModel } from '../../openapi/examples.js'
import type { Results } from '../results.js'
import { runSteps, type CheckedStep } from '../steps.js'
import type { Subject } from '../subject.js'
import type { Trial } from '../trial.js'
import { attemptWithGuessedModel, attemptWithModels } from './models.js'
import { givenSchemaOf, textOf } from './schemas.js'
import { checkedChainOf, checkedHeaderOf, stepsBeforeLoad } from './targets.js'

export function planOutputTrials(subject: Subject, results: Results): Trial[] {
  const { contract, version } = subject
  const served = contract.definitions.get(version)
  const chain = checkedChainOf(subject, results)
  const headers = served.headers.map((header) => checkedHeaderOf(subject, served, header))
  const trials = exampleTrials(subject, stepsBeforeLoad(chain))

  function addModelTrial(step: CheckedStep): void {
    const from = steplessDefinitionOf(contract)
    if (from === undefined) results.skip(step.name, whyModelIsUnknown(contract))
    else trials.push(schemaTrial(subject, step, from, attemptWithGuessedModel))
  }

  for (const [index, { migratesFrom }] of served.chain.entries()) {
    const step = chain[index]
    if (step === undefined) continue
    if (migratesFrom === undefined) addModelTrial(step)
    else trials.push(schemaTrial(subject, step, migratesFrom, attemptWithModels))
  }
  for (const header of headers) {
    trials.push(...exampleTrials(subject, [header]))
    addModelTrial(header)
  }
  return trials
}

function exampleTrials(subject: Subject, steps: CheckedStep[]): Trial[] {
  if (steps.length === 0) return []
  return [...subject.contract.examples.values()].map(({ name, model }) => ({
    subject,
    steps,
    source: `the example ${name}`,
    values: { only: model },
    key: [name, ...steps.map((step) => step.key)].join(),
    attempt: (value) => runSteps(steps, subject.version, copyModel(value))
  }))
}

function schemaTrial(
  subject: Subject,
  step: CheckedStep,
  from: Definition,
  attempt: typeof attemptWithGuessedModel
): Trial {
  const given = givenSchemaOf(subject, from)
  return {
    subject,
    steps: [step],
    source: `the schema of ${from.version.name}`,
    values: { schema: given.schema },
    key: `${textOf(given.schema)} ${step.key}`,
    attempt: (value) => attempt(subject, step, given, value)
  }
}

/** The newest definition whose schema describes the model. */
function steplessDefinitionOf({ definitions, declaredBy }: Contract): Definition | undefined {
  // The schema of a resource's page covers every way of paging, and an envelope meets only one.
  if (declaredBy === 'resource') return undefined
  const all = definitions.own.map((version) => definitions.get(version))
  return all.findLast(({ step }) => step === undefined)
}

function whyModelIsUnknown({ declaredBy }: Contract): string {
  return declaredBy === 'resource'
    ? "it is a resource's envelope, whose rows come from the database. Test it through its route"
    : 'its model has no schema and no example'
}
