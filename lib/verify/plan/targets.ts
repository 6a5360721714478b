// Pairs each step with the schema that its result must meet.
import type { Definition, Step } from '../../contracts/contract.js'
import type { ReplyHeader } from '../../contracts/reply-options.js'
import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import type { Results } from '../results.js'
import { nameOfStep, type CheckedStep, type Target } from '../steps.js'
import type { Subject } from '../subject.js'
import { createRefinementCheck, createValidator, explainSchemaError } from '../validate.js'
import { handedOnSchemaOf, textOf, writtenSchemaOf } from './schemas.js'

/** The steps that run in the subject's version, in their order. One that loads is `undefined`. */
export function checkedChainOf(subject: Subject, results: Results): Array<CheckedStep | undefined> {
  const { contract, version } = subject
  const served = contract.definitions.get(version)

  return served.chain.map((definition) => {
    const name = nameOfStep(contract, definition)
    if (definition.step === undefined || definition.load !== undefined) {
      results.skip(name, 'it has a load')
      return undefined
    }
    try {
      return checkedStep(subject, name, definition.step, targetOf(subject, definition, served))
    } catch (error) {
      results.addGap(name, `its results cannot be validated (${explainSchemaError(error)})`)
      return checkedStep(subject, name, definition.step, undefined)
    }
  })
}

/** The `map` of a reply's header. It may give `undefined`, which sends none. */
export function checkedHeaderOf(
  subject: Subject,
  definition: Definition,
  header: ReplyHeader
): CheckedStep {
  const schema = writtenSchemaOf(subject, header.schema)
  const validate = createValidator(subject, schema)
  return checkedStep(subject, `header ${header.name} of ${definition.version.name}`, header.map, {
    label: 'the schema of the header',
    schema,
    validate: (value) => (value === undefined ? undefined : validate(value))
  })
}

function checkedStep(
  { version }: Subject,
  name: string,
  run: Step,
  target: Target | undefined
): CheckedStep {
  const mayActOnVersion = run.length > 1
  const key = [name, mayActOnVersion && version.name, target && textOf(target.schema)].join()
  return { name, run, target, key }
}

function targetOf(
  subject: Subject,
  definition: Definition,
  served: Definition
): Target | undefined {
  function targetFor({ version }: Definition, schema: SchemaObject): Target {
    const label = `the schema of ${version.name}`
    return { label, schema, validate: createValidator(subject, schema) }
  }

  if (subject.contract.direction === 'output') {
    if (definition !== served) return targetFor(definition, handedOnSchemaOf(subject, definition))
    return targetFor(definition, writtenSchemaOf(subject, definition.schema))
  }

  const next = definition.migratesFrom
  if (next === undefined) return undefined
  const target = targetFor(next, handedOnSchemaOf(subject, next))
  const checkRefinements = createRefinementCheck(subject, next)
  return { ...target, validate: (value) => target.validate(value) ?? checkRefinements(value) }
}

/** A value gets as far as the first step that loads. */
export function stepsBeforeLoad(chain: ReadonlyArray<CheckedStep | undefined>): CheckedStep[] {
  const end = chain.includes(undefined) ? chain.indexOf(undefined) : chain.length
  return chain.slice(0, end).filter((step) => step !== undefined)
}
