// What a client can send is read as in a request, and then goes through every step.
import type { Results } from '../results.js'
import { nameOfStep, runSteps, type CheckedStep, type Outcome } from '../steps.js'
import type { Subject } from '../subject.js'
import type { Trial } from '../trial.js'
import { createSteplessReader } from '../validate.js'
import { sentSchemaOf, textOf } from './schemas.js'
import { checkedChainOf, stepsBeforeLoad } from './targets.js'

export function planInputTrials(subject: Subject, results: Results): Trial[] {
  const { contract, version } = subject
  const served = contract.definitions.get(version)
  const steps = stepsBeforeLoad(checkedChainOf(subject, results))
  for (const later of served.chain.slice(steps.length)) {
    results.skip(nameOfStep(contract, later), 'it comes after a step that has a load')
  }
  if (steps.length === 0) return []

  const { schema, nested } = sentSchemaOf(subject, served)
  const loading = [...nested.values()].find(({ definition }) => definition.loads)
  if (loading !== undefined) {
    const reason = `it holds ${loading.contract.name}, which has a load`
    for (const { name } of steps) results.skip(name, reason)
    return []
  }

  const nestedSources = [...nested.values()].map(({ definition }) => definition.version.name)
  const key = [textOf(schema), nestedSources, ...steps.map((step) => step.key)].join()
  const common = { subject, steps, attempt: createAttempt(subject, steps) }
  const trials: Trial[] = [
    { ...common, source: `the schema of ${served.version.name}`, values: { schema }, key }
  ]
  for (const { name, sent } of contract.examples.values()) {
    if (!sent.has(version)) continue
    const source = `the example ${name}`
    const values = { only: sent.get(version) }
    trials.push({ ...common, source, values, key: `${source} ${version.name}` })
  }
  return trials
}

function createAttempt(subject: Subject, steps: CheckedStep[]): Trial['attempt'] {
  const { contract, version } = subject
  const read = createSteplessReader(subject, contract.definitions.get(version))

  return (sent): Outcome => {
    let value: unknown
    try {
      value = read(JSON.parse(JSON.stringify(sent)))
    } catch {
      // A library's own validation has refused it, or a nested input, which has its own trials.
      return { kind: 'invalid' }
    }
    return runSteps(steps, version, value)
  }
}
