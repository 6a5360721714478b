import { isObject, setField, type JsonSchema } from '../schema/json-schema.js'
import { shapeOfExtra, type Branch, type Shape } from '../schema/shape.js'

export type Fits = (schema: JsonSchema, value: unknown) => boolean

const DECIMAL = /^-?\d+(\.\d+)?$/
const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false]
])

/**
 * The number that plain decimal text stands for, and nothing for any other text.
 * Beyond 2^53 a `'number'` is nothing too, while an `'integer'` comes back rounded, for the caller's bounds to refuse.
 */
export function parseDecimal(text: string, type: 'number' | 'integer'): number | undefined {
  if (!DECIMAL.test(text) || (type === 'integer' && /\.\d*[1-9]/.test(text))) return undefined
  const number = Number(text)
  return type === 'integer' || Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number + 0 : undefined
}

/** Reads text from a query, path, header or form as its schema's types. What does not fit is left for validation to refuse. */
export function coerce(shape: Shape, value: unknown, fits: Fits, mayWrap = true): unknown {
  switch (shape.kind) {
    case 'any':
      return value
    case 'scalar':
      if (typeof value !== 'string') return value
      if (shape.type === 'number' || shape.type === 'integer') {
        return parseDecimal(value, shape.type) ?? value
      }
      return shape.type === 'boolean' ? (BOOLEANS.get(value.toLowerCase()) ?? value) : value
    case 'reference':
      return coerce(shape.target, value, fits, mayWrap)
    case 'array': {
      // A lone value is a list of one; once only, or a recursive list would wrap it for ever.
      if (typeof value === 'string' && mayWrap) {
        return [coerce(shape.tuple[0] ?? shape.items, value, fits, false)]
      }
      return Array.isArray(value)
        ? value.map((item, index) => coerce(shape.tuple[index] ?? shape.items, item, fits))
        : value
    }
    case 'object': {
      if (!isObject(value) || ArrayBuffer.isView(value)) return value
      const copy = {}
      for (const key of Object.keys(value)) {
        const field = shape.fields.get(key)?.shape ?? shapeOfExtra(shape, key)
        setField(copy, key, field === undefined ? value[key] : coerce(field, value[key], fits))
      }
      return copy
    }
    case 'union': {
      const fitsAny = (reading: unknown): boolean =>
        shape.branches.some(({ schema }) => fits(schema, reading))
      if (typeof value === 'string' && fitsAny(value)) return value
      let misfit: unknown
      for (const [index, branch] of shape.branches.entries()) {
        const reading = coerce(branch.shape, value, fits, mayWrap)
        if (fits(branch.schema, reading)) {
          return typeof value === 'object'
            ? readOn(reading, branch, shape.branches.slice(index + 1), fits)
            : reading
        }
        if (reading !== value) misfit ??= reading
      }
      // A reading gets a more telling error than the text, but must not pass as another branch.
      return misfit === undefined || fitsAny(misfit) ? value : misfit
    }
  }
}

/** The fields of every branch that fits are kept, so each later one reads what is still text, unless that spoils an earlier one. */
function readOn(reading: unknown, first: Branch, later: Branch[], fits: Fits): unknown {
  const fitting = [first]
  for (const branch of later) {
    const next = coerce(branch.shape, reading, fits)
    if (![branch, ...fitting].every(({ schema }) => fits(schema, next))) continue
    fitting.push(branch)
    reading = next
  }
  return reading
}
