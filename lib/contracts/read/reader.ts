import type { Ajv, ValidateFunction } from 'ajv'
import type { MapContext } from '../../../types/contracts.js'
import type { Bundle } from '../schema/bundle.js'
import { coerce, type Fits } from './coerce.js'
import type { JsonSchema } from '../schema/json-schema.js'
import { createPicker } from './pick.js'
import { shapeOf, wireShape, type Shape } from '../schema/shape.js'
import {
  assertDefaultsFit,
  compileValidator,
  createIssue,
  explain,
  Refusal
} from '../schema/validator.js'

/** How deep a value may nest, in either direction. It also ends a walk through cyclic data. */
export const MAX_DEPTH = 1000

export interface Reader {
  /** Validates a wire value and gives its model, or throws `Refusal`. With `isText`, strings are coerced first. */
  read(value: unknown, context: MapContext, isText: boolean): unknown
  /** The fields that the schema declares at its top, in any branch. */
  readonly fields: readonly string[]
}

export function createReader(bundle: Bundle, ajv: Ajv): Reader {
  const shape = shapeOf(bundle)
  const validate = compileValidator(ajv, bundle)
  assertDefaultsFit(ajv, bundle)
  const branches = new Map<JsonSchema, ValidateFunction>()
  const fits: Fits = (schema, value) => {
    let check = branches.get(schema)
    // No defaults are filled in under anyOf, so trying a branch leaves the value as it was.
    if (check === undefined) {
      branches.set(schema, (check = compileValidator(ajv, bundle, { anyOf: [schema] })))
    }
    return check(value)
  }
  const pick = createPicker(shape, bundle.owner, fits)

  function read(sent: unknown, context: MapContext, isText: boolean): unknown {
    assertShallow(sent)
    let value = sent
    try {
      if (isText) value = coerce(shape, sent, fits)
      if (!validate(value)) throw new Refusal(explain(validate.errors!, value))
    } catch (error) {
      // Class instances, which only `parse` can be given, are not measured beforehand.
      throw isOverflow(error) ? tooDeep() : error
    }
    return pick(value, context)
  }

  const intercept = shape.kind === 'reference' ? shape.use?.definition.intercept : undefined
  return {
    fields: [...new Set(fieldsOf(shape))],
    read:
      intercept === undefined
        ? read
        : (sent, context, isText) =>
            intercept(sent, (value) => read(value, context, isText), context)
  }
}

function fieldsOf(shape: Shape): string[] {
  const top = wireShape(shape)
  if (top.kind === 'union') return top.branches.flatMap((branch) => fieldsOf(branch.shape))
  return top.kind === 'object' ? [...top.fields.keys()] : []
}

export function isOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes('call stack')
}

function assertShallow(value: unknown, depth = 1): void {
  if (typeof value !== 'object' || value === null) return
  if (depth > MAX_DEPTH) throw tooDeep()
  if (Array.isArray(value)) {
    for (const item of value) assertShallow(item, depth + 1)
  } else if (!ArrayBuffer.isView(value) && isData(value)) {
    for (const key in value) assertShallow((value as Record<string, unknown>)[key], depth + 1)
  }
}

/** Plain objects, and the prototype-free ones of query parsers; not streams or uploaded files. */
function isData(value: object): boolean {
  const prototype = Object.getPrototypeOf(value)
  return prototype === Object.prototype || prototype === null || !(value instanceof Object)
}

function tooDeep(): Refusal {
  return new Refusal([
    createIssue('', 'maxDepth', `must not be cyclic or nest deeper than ${MAX_DEPTH} levels`, {
      limit: MAX_DEPTH
    })
  ])
}

/** Validation fills defaults into the value, which a caller of `parse` still owns. */
export function copyData(value: unknown, depth = 1): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (depth > MAX_DEPTH) throw tooDeep()
  if (Array.isArray(value)) return value.map((item) => copyData(item, depth + 1))
  if (!isData(value)) return value
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, copyData(item, depth + 1)])
  )
}
