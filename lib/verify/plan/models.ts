// Runs the step of an output on a generated value. Where a failure may come from a part of the
// model that could not be generated, the outcome is unknown, and no failure is reported.
import { isObject, subschemasOf, type SchemaObject } from '../../contracts/schema/json-schema.js'
import { copyModel } from '../../openapi/examples.js'
import { isStandIn, watch, withModels } from '../stand-ins.js'
import { runSteps, type CheckedStep, type Outcome } from '../steps.js'
import type { Subject } from '../subject.js'
import type { SourceSchema } from './schemas.js'

export function attemptWithModels(
  { version }: Subject,
  step: CheckedStep,
  given: SourceSchema,
  value: unknown,
  prepare: (model: unknown) => unknown = (model) => model
): Outcome {
  let reason: string | undefined
  const model = withModels(value, given.nested, ({ name }) => {
    reason = `it reads the model of ${name}, which has no example`
  })
  const outcome = runSteps([step], version, prepare(model))
  return reason === undefined ? outcome : { kind: 'unknown', step: step.name, reason }
}

/**
 * For a `map` whose model is made from the schema of another version. The real model may have more
 * fields. They are taken from an example, if there is one.
 */
export function attemptWithGuessedModel(
  subject: Subject,
  step: CheckedStep,
  given: SourceSchema,
  value: unknown
): Outcome {
  const declared = fieldNamesIn(given.schema)
  const [example] = subject.contract.examples.values()

  function complete(generated: unknown): unknown {
    const model = withDatesOf(example?.model, generated)
    if (!isObject(model) || !isObject(example?.model)) return model
    const others = Object.entries(example.model).filter(([name]) => !declared.has(name))
    return { ...(copyModel(Object.fromEntries(others)) as object), ...model }
  }

  const outcome = attemptWithModels(subject, step, given, value, complete)
  if (outcome.kind !== 'failed') return outcome

  // Run it again, to see whether it has looked for something that the guess lacks.
  let missed: string | undefined
  const onMissing = (name: string): void => {
    if (!declared.has(name) && name !== 'toJSON') missed ??= name
  }
  const onListed = (): void => {
    const required = /must have required property '(.*)'/.exec(outcome.problem)?.[1]
    if (required !== undefined) onMissing(required)
  }
  attemptWithModels(subject, step, given, value, (model) =>
    watch(complete(model), onMissing, onListed)
  )
  if (missed !== undefined) {
    const reason = `its model has no schema and no example with the field ${missed}`
    return { kind: 'unknown', step: step.name, reason }
  }

  // The schema says how a field is written. The model may hold a Date or a Decimal there.
  const method = /\.(\w+) is not a function$/.exec(outcome.problem)?.[1]
  if (method === undefined) return outcome
  const reason = `its model has no schema and no example of the value whose ${method}() it calls`
  return { kind: 'unknown', step: step.name, reason }
}

/** Turns the text of a time into a `Date` wherever the example has one. */
function withDatesOf(example: unknown, value: unknown): unknown {
  if (example instanceof Date && typeof value === 'string') {
    return Number.isNaN(Date.parse(value)) ? new Date(example) : new Date(value)
  }
  if (Array.isArray(example) && Array.isArray(value)) {
    return value.map((item) => withDatesOf(example[0], item))
  }
  if (!isObject(example) || !isObject(value) || isStandIn(value)) return value
  if (Object.getPrototypeOf(value) !== Object.prototype) return value
  const fields = Object.entries(value).map(([name, field]) => [
    name,
    withDatesOf(example[name], field)
  ])
  return Object.fromEntries(fields)
}

const namesBySchema = new WeakMap<SchemaObject, Set<string>>()

/** The names that a schema declares, at any depth. */
function fieldNamesIn(root: SchemaObject): Set<string> {
  const known = namesBySchema.get(root)
  if (known !== undefined) return known

  const names = new Set<string>()
  const schemas = [root]
  for (const schema of schemas) {
    for (const name of Object.keys(schema.properties ?? {})) names.add(name)
    schemas.push(...subschemasOf(schema))
  }
  namesBySchema.set(root, names)
  return names
}
