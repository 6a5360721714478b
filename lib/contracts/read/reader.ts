import type { MapContext } from '../../../types/contracts.js'
import { isStackOverflow } from '../schema/depth.js'
import { Refusal } from '../schema/issues.js'
import type { ResolvedSchema } from '../schema/resolved.js'
import { directShape, waitsForLoad, type Shape } from '../schema/shape.js'
import { wireAlternativesOf } from '../schema/shapes/union.js'
import { toIssues } from '../schema/validate/failure.js'
import { Run, validate, type Validator } from '../schema/validate/run.js'
import type { Validators } from '../schema/validate/validators.js'
import { Coercion } from './coerce.js'
import { assertShallow, copyData, tooDeep } from './depth.js'
import { pickerOf } from './pick.js'

export interface Reader {
  /**
   * Validates a wire value and gives its model, or throws `Refusal`.
   * With `isText`, strings are coerced first. With `allIssues`, it looks past the first mistake.
   */
  read(value: unknown, context: MapContext, isText: boolean, allIssues?: boolean): unknown
  /** The fields that the schema declares at its top, in any branch. */
  readonly fields: readonly string[]
  /** Whether what `read` gives has to pass through `loadInput` to become the model. */
  readonly loads: boolean
}

export function createReader(schema: ResolvedSchema, shape: Shape, validators: Validators): Reader {
  const picker = pickerOf(shape)
  let validator: Validator | undefined
  let fillsDefaults: boolean | undefined

  function read(sent: unknown, context: MapContext, isText: boolean, allIssues = false): unknown {
    assertShallow(sent)
    validator ??= validators.validatorOf(schema)
    fillsDefaults ??= validators.dependsOnDefaults(schema)

    let value = fillsDefaults ? copyData(sent) : sent
    const run = new Run(value, allIssues)
    run.fillsDefaults = fillsDefaults
    const fits = validators.fitsIn(run)
    try {
      if (isText) value = new Coercion(fits).read(shape, value)
      const failure = validate(validator, value, run)
      if (failure !== undefined) throw new Refusal(toIssues(failure))
    } catch (error) {
      // Class instances, which only `parse` can be given, are not measured beforehand.
      throw isStackOverflow(error) ? tooDeep() : error
    }
    return picker.pick(value, context, fits)
  }

  const root = directShape(shape)
  const intercept = root.kind === 'reference' ? root.use.definition.intercept : undefined
  const reader = { read, fields: fieldsOf(shape), loads: waitsForLoad(shape) }
  if (intercept === undefined) return reader
  return {
    ...reader,
    read: (sent, context, isText, allIssues = false) =>
      intercept(sent, (value) => read(value, context, isText, allIssues), context, allIssues)
  }
}

function fieldsOf(shape: Shape): string[] {
  const objects = wireAlternativesOf(shape).filter((one) => one.kind === 'object')
  return [...new Set(objects.flatMap(({ fields }) => [...fields.keys()]))]
}
