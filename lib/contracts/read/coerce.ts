import { isObject, setField } from '../schema/json-schema.js'
import { shapeOfItem, shapeOfKey, wireShape } from '../schema/shape.js'
import type {
  ArrayShape,
  Branch,
  ObjectShape,
  ScalarShape,
  Shape,
  UnionShape
} from '../schema/shape.js'
import type { Fits } from '../schema/validate/validators.js'

const DECIMAL = /^-?\d+(\.\d+)?$/
const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false]
])

/**
 * The number that plain decimal text stands for, and nothing for any other text.
 * Beyond 2^53 a `'number'` is nothing too, while an `'integer'` comes back rounded, for the
 * caller's bounds to refuse.
 */
export function parseDecimal(text: string, type: 'number' | 'integer'): number | undefined {
  if (!DECIMAL.test(text) || (type === 'integer' && /\.\d*[1-9]/.test(text))) return undefined
  const number = Number(text)
  if (type === 'number' && Math.abs(number) > Number.MAX_SAFE_INTEGER) return undefined
  // Adding zero turns -0 into 0.
  return number + 0
}

/**
 * Reads the text of one query, path, header set or form as its schema's types. What does not fit is
 * left for validation to refuse. An object in which nothing changes stays the same object, so what
 * is known about it still holds.
 */
export class Coercion {
  readonly #fits: Fits
  /**
   * What each shape has made of each value. Without it, nested unions would read one again and
   * again.
   */
  #readings: Record<'wrapping' | 'bare', Map<Shape, Map<unknown, unknown>>> | undefined

  constructor(fits: Fits) {
    this.#fits = fits
  }

  /** `mayWrap` says whether a lone text may become a list of one. */
  read(from: Shape, value: unknown, mayWrap = true): unknown {
    const shape = wireShape(from)
    if (shape.kind === 'any') return value
    if (shape.kind === 'scalar') return typeof value === 'string' ? readScalar(shape, value) : value
    // Once only, or a recursive list would wrap it for ever.
    if (shape.kind === 'array' && typeof value === 'string' && mayWrap) {
      return [this.read(shapeOfItem(shape, 0), value, false)]
    }

    const known = this.#readingsBy(shape, mayWrap)
    if (known?.has(value)) return known.get(value)
    let reading: unknown
    if (shape.kind === 'union') reading = this.#readUnion(shape, value, mayWrap)
    else if (shape.kind === 'array') reading = this.#readArray(shape, value)
    else reading = this.#readObject(shape, value)
    known?.set(value, reading)
    return reading
  }

  /** Nothing is remembered until a union is met that has more than scalars in it. */
  #readingsBy(shape: Shape, mayWrap: boolean): Map<unknown, unknown> | undefined {
    if (shape.kind === 'union' && shape.branches.some((one) => one.shape.kind !== 'scalar')) {
      this.#readings ??= { wrapping: new Map(), bare: new Map() }
    }
    const byShape = mayWrap ? this.#readings?.wrapping : this.#readings?.bare
    if (byShape !== undefined && !byShape.has(shape)) byShape.set(shape, new Map())
    return byShape?.get(shape)
  }

  #readArray(shape: ArrayShape, value: unknown): unknown {
    if (!Array.isArray(value)) return value
    const items = value.map((item, index) => this.read(shapeOfItem(shape, index), item))
    return items.every((item, index) => item === value[index]) ? value : items
  }

  #readObject(shape: ObjectShape, value: unknown): unknown {
    if (!isObject(value) || ArrayBuffer.isView(value)) return value
    const copy = {}
    let isChanged = false
    for (const key of Object.keys(value)) {
      const field = shapeOfKey(shape, key)
      const item = field === undefined ? value[key] : this.read(field, value[key])
      setField(copy, key, item)
      isChanged ||= item !== value[key]
    }
    return isChanged ? copy : value
  }

  #readUnion({ branches }: UnionShape, value: unknown, mayWrap: boolean): unknown {
    const fitsAny = (reading: unknown): boolean =>
      branches.some(({ schema }) => this.#fits(schema, reading))
    if (typeof value === 'string' && fitsAny(value)) return value

    let misfit: unknown
    for (const [index, branch] of branches.entries()) {
      const reading = this.read(branch.shape, value, mayWrap)
      if (this.#fits(branch.schema, reading)) {
        if (typeof value !== 'object') return reading
        return this.#readRest(reading, branch, branches.slice(index + 1))
      }
      if (reading !== value) misfit ??= reading
    }
    // A reading gets a more telling error than the text, but must not pass as another branch.
    return misfit === undefined || fitsAny(misfit) ? value : misfit
  }

  /**
   * The fields of every branch that fits are kept. So each later branch reads what is still text,
   * unless an earlier one would then no longer fit.
   */
  #readRest(firstReading: unknown, first: Branch, later: Branch[]): unknown {
    const fitting = [first]
    let reading = firstReading
    for (const branch of later) {
      const next = this.read(branch.shape, reading)
      if (![branch, ...fitting].every(({ schema }) => this.#fits(schema, next))) continue
      fitting.push(branch)
      reading = next
    }
    return reading
  }
}

function readScalar({ type }: ScalarShape, text: string): unknown {
  if (type === 'number' || type === 'integer') return parseDecimal(text, type) ?? text
  return type === 'boolean' ? (BOOLEANS.get(text.toLowerCase()) ?? text) : text
}
