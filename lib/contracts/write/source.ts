import type { MapContext } from '../../../types/contracts.js'
import { Deferred } from '../load/deferred.js'
import { MAX_DEPTH } from '../schema/depth.js'
import { FunctionBuilder } from '../schema/generate.js'
import { getFieldCode, isOpaque, jsonTypeOf, toJson } from '../schema/json-schema.js'
import {
  directShape,
  findContractUse,
  hasConditionalFields,
  hasExtras,
  waitsForLoad
} from '../schema/shape.js'
import type {
  ArrayShape,
  ContractShape,
  Field,
  ObjectShape,
  ScalarShape,
  Shape,
  UnionShape
} from '../schema/shape.js'
import { planUnion, type Choice } from '../schema/shapes/union.js'
import { Drafter, type DraftOptions } from './drafter.js'
import * as invalid from './invalid-value.js'
import { isInvalid, isPlainText, quoteText, stringify, toScalar, uncheckedForm } from './scalars.js'

/** Maps, checks and stringifies a value in one pass. */
export type Write = (value: unknown, context: MapContext, depth: number) => string

/** For each field of an object: whether to write it, or the function that writes a part of it. */
export type FieldMask = ReadonlyArray<boolean | Write>

/** Writes some fields of a plain object, whose shape has no conditional ones. */
export type MaskedWrite = (
  object: object,
  context: MapContext,
  depth: number,
  mask: FieldMask
) => string

export interface SourceOptions extends DraftOptions {
  /** The holder of another shape's function, which may not have been generated yet. */
  writerOf(shape: Shape): { write: Write }
  maskedWriteOf(shape: ObjectShape): MaskedWrite
}

const quote = JSON.stringify

/** For each type, the test of a value that needs no conversion, and the code of its text. */
const SCALAR_CODE: Record<ScalarShape['type'], { test: string; text?: string }> = {
  string: { test: 'typeof item === "string"' },
  integer: { test: 'Number.isSafeInteger(item)', text: '"" + item' },
  number: { test: 'Number.isFinite(item)', text: '"" + item' },
  boolean: { test: 'typeof item === "boolean"', text: '(item ? "true" : "false")' },
  null: { test: 'item === null', text: '"null"' }
}

export function generateWrite(shape: Shape, options: SourceOptions): Write {
  return new WriteSource(options).generate(shape)
}

export function generateMaskedWrite(shape: ObjectShape, options: SourceOptions): MaskedWrite {
  return new WriteSource(options).generateMasked(shape)
}

/**
 * The source of the function that writes one shape. In it `value` is what the function was given,
 * `item` is the part that is being written, and `text` is the JSON so far.
 */
class WriteSource {
  readonly #code = new FunctionBuilder()
  readonly #options: SourceOptions

  constructor(options: SourceOptions) {
    this.#options = options
  }

  generate(shape: Shape): Write {
    const body = this.#body(directShape(shape))
    return this.#code.build('value, context, depth', `let item = value\n${body}`)
  }

  generateMasked(shape: ObjectShape): MaskedWrite {
    const fields = [...shape.fields].map(([name, field], index) => {
      const part = `mask[${index}](item, context, depth + 1)`
      return `if (mask[${index}] === true) {\n${this.#field(name, field, 'maybe')}\n}
        else if (mask[${index}] !== false) {\n${this.#field(name, field, 'maybe', part)}\n}`
    })
    return this.#code.build('object, context, depth, mask', `let item\n${this.#braced(fields)}`)
  }

  #body(shape: ReturnType<typeof directShape>): string {
    switch (shape.kind) {
      case 'reference':
        return this.#contract(shape)
      case 'object':
        return hasConditionalFields(shape) ? this.#drafted(shape) : this.#object(shape)
      case 'array':
        return this.#array(shape)
      case 'union':
        return this.#union(shape)
      default:
        return `return ${this.#text(shape)}`
    }
  }

  #use(value: unknown): string {
    return this.#code.constant(value)
  }

  /** An expression that gives the JSON text of `item`. */
  #text(from: Shape, depth = 'depth + 1'): string {
    const shape = directShape(from)
    if (shape.kind === 'any') return `${this.#use(stringify)}(item)`
    if (shape.kind === 'scalar') {
      const convert = createScalarWrite(shape, this.#options.isChecked)
      return this.#scalarOr(shape, `${this.#use(convert)}(item)`)
    }
    const call = `${this.#use(this.#options.writerOf(shape))}.write(item, context, ${depth})`
    // Most unions are a nullable scalar, whose common case needs no call.
    const scalar = scalarsOf(shape).find(({ values }) => values === undefined)
    return scalar === undefined ? call : this.#scalarOr(scalar, call)
  }

  #scalarOr({ type }: ScalarShape, otherwise: string): string {
    const { test, text = `${this.#use(quoteText)}(item)` } = SCALAR_CODE[type]
    return `(${test} ? ${text} : ${otherwise})`
  }

  /** Hands the whole value to a `Drafter`, which also knows what to do with a wrong one. */
  #drafted(shape: Shape): string {
    const options = this.#options
    const write: Write = (value, context, depth) =>
      new Drafter(options, context).write(shape, value, depth)
    return `return ${this.#use(write)}(value, context, depth)`
  }

  #contract(shape: ContractShape): string {
    const { contract, definition } = shape.use
    const refusePromise = `if (item instanceof Promise) ${this.#use(invalid.throwPromised)}(item)`
    const calls = definition.steps.map((step) => `item = ${this.#use(step)}(item, context)`)
    const steps = [refusePromise, ...calls.flatMap((call) => [call, refusePromise])].join('\n')
    const loaded = `if (item instanceof ${this.#use(Deferred)}) item = item.value\nelse`
    return `try {
        ${waitsForLoad(shape) ? loaded : ''} { ${steps} }
        return ${this.#text(shape.target, 'depth')}
      } catch (error) { throw ${this.#use(invalid.inContract)}(error, ${quote(contract.name)}) }`
  }

  #object(shape: ObjectShape): string {
    // Once a required field is written, the comma before each later one is known here.
    let comma: Comma = 'never'
    const fields: string[] = []
    for (const [name, field] of shape.fields) {
      fields.push(this.#field(name, field, comma))
      const isAlwaysWritten = field.required && this.#options.isChecked
      comma = comma === 'always' || isAlwaysWritten ? 'always' : 'maybe'
    }
    // Where a required field would be missed, that refuses a Map or a promise at no cost.
    const needsOpaqueTest = comma !== 'always' || hasExtras(shape) || shape.isTypeless
    const opaqueTest = needsOpaqueTest ? `${this.#use(isOpaque)}(object)` : 'false'
    return `let object = value
      if (typeof value === "object" && value !== null && typeof value.toJSON === "function") object = value.toJSON()
      if (typeof object !== "object" || object === null || Array.isArray(object) || ${opaqueTest}) ${this.#drafted(shape)}
      if (depth >= ${MAX_DEPTH}) ${this.#use(invalid.throwTooDeep)}()
      ${this.#braced(hasExtras(shape) ? [...fields, this.#extras(shape)] : fields)}`
  }

  #braced(members: string[]): string {
    return `let key, text = "{"
      try {
        ${members.join('\n')}
      } catch (error) { throw ${this.#use(invalid.underKey)}(error, key) }
      return text + "}"`
  }

  /** `ownText` stands in for the expression that gives the field's text. */
  #field(name: string, field: Field, comma: Comma, ownText?: string): string {
    const read = `key = ${quote(name)}\nitem = ${getFieldCode('object', name)}`
    let written = `${keyCode(name, comma)} + ${ownText ?? this.#text(field.shape)}`
    if (ownText === undefined && takesAnyText(field.shape)) {
      // Each join costs, so the opening quote of a text goes with its key.
      const isPlain = `typeof item === "string" && ${this.#use(isPlainText)}(item)`
      written = `${isPlain} ? ${keyCode(name, comma, '"')} + item + '"' : ${written}`
    }
    const write = `if (item !== undefined) text += ${written}`

    if (field.default === undefined) {
      const isRequired = field.required && this.#options.isChecked
      return `${read}\n${write}\n${isRequired ? `else throw ${this.#use(invalid.missing)}()` : ''}`
    }
    if (findContractUse(field.shape) === undefined) {
      return `${read}\nif (item === undefined) item = ${this.#use(field.default)}\n${write}`
    }
    // A default is a wire value, which no contract inside it may map again.
    return `${read}\n${write}\nelse text += ${keyCode(name, comma)} + ${quote(quote(field.default))}`
  }

  #extras({ fields, hidden, patterns, extra }: ObjectShape): string {
    const write = (shape: Shape | undefined): string =>
      shape === undefined
        ? 'continue'
        : `text += (text === "{" ? "" : ",") + ${this.#use(quoteText)}(key) + ":" + ${this.#text(shape)}`
    const matches = patterns.map(
      ([pattern, shape]) => `if (${this.#use(pattern)}.test(key)) ${write(shape)}`
    )
    const declared = new Set([...fields.keys(), ...hidden.keys()])
    return `for (key of Object.keys(object)) {
      item = object[key]
      if (item === undefined || ${this.#use(declared)}.has(key)) continue
      ${[...matches, write(extra)].join('\nelse ')}
    }`
  }

  #array(shape: ArrayShape): string {
    const positions = shape.tuple.map((one, index) => `index === ${index} ? ${this.#text(one)} : `)
    const isShort = shape.required > 0 ? `list.length < ${shape.required}` : 'false'
    return `const list = Array.isArray(value) ? value : ${this.#use(toJson)}(value)
      if (!Array.isArray(list) || ${isShort}) ${this.#drafted(shape)}
      if (depth >= ${MAX_DEPTH}) ${this.#use(invalid.throwTooDeep)}()
      let index = 0, text = "["
      try {
        for (; index < list.length; index++) {
          item = list[index]
          if (index > 0) text += ","
          text += ${positions.join('')}${this.#text(shape.items)}
        }
      } catch (error) { throw ${this.#use(invalid.underKey)}(error, index) }
      return text + "]"`
  }

  #union(shape: UnionShape): string {
    const { choices, otherwise } = planUnion(shape, 'output')
    const cases = [...choices].map(([type, choice]) => {
      const labels = type === 'number' ? 'case "number": case "bigint":' : `case ${quote(type)}:`
      // A string branch judges a Date itself, since the format decides whether it fits.
      const restore = type === 'string' ? 'item = value' : ''
      return `${labels} ${restore}\n${this.#choice(shape, choice)}`
    })
    const isNullScalar = scalarsOf(shape).some(({ type }) => type === 'null')
    // A contract needs the model itself. Any other branch is chosen by what the value is in JSON.
    const convert = `if (typeof item === "object") item = ${this.#use(toJson)}(item)`
    return `${isNullScalar ? 'if (item === null) return "null"' : ''}
      ${otherwise === undefined ? convert : ''}
      switch (${this.#use(jsonTypeOf)}(item)) {\n${cases.join('\n')}\n}
      ${otherwise === undefined ? this.#drafted(shape) : `return ${this.#text(otherwise, 'depth')}`}`
  }

  #choice(union: UnionShape, choice: Choice): string {
    if (choice.by === 'type') return `return ${this.#text(choice.shape, 'depth')}`
    if (choice.by === 'tag') {
      const cases = [...choice.shapes].map(
        ([literal, shape]) => `case ${this.#use(literal)}: return ${this.#text(shape, 'depth')}`
      )
      return `switch (item[${quote(choice.tag)}]) {\n${cases.join('\n')}\n}\n${this.#drafted(union)}`
    }
    // Scalars of one type, such as a list of literals, are all written alike.
    const first = choice.branches[0]?.shape
    const areAlike =
      first?.kind === 'scalar' &&
      choice.branches.every(({ shape }) => shape.kind === 'scalar' && shape.type === first.type)
    return areAlike ? `return ${this.#text(first)}` : this.#drafted(union)
  }
}

/** Whether a field follows another. */
type Comma = 'never' | 'maybe' | 'always'

function keyCode(name: string, comma: Comma, suffix = ''): string {
  const first = quote(`${quote(name)}:${suffix}`)
  const later = quote(`,${quote(name)}:${suffix}`)
  if (comma === 'maybe') return `(text === "{" ? ${first} : ${later})`
  return comma === 'always' ? later : first
}

/** Writes a value that is not of its scalar type as it stands, though its JSON form may be. */
function createScalarWrite(shape: ScalarShape, isChecked: boolean): (value: unknown) => string {
  return (value) => {
    const json = toScalar(value, shape)
    if (!isInvalid(json)) return stringify(json)
    if (isChecked) throw json
    return stringify(uncheckedForm(value))
  }
}

/** The scalar that a shape is, or those that are its branches. */
function scalarsOf(from: Shape): ScalarShape[] {
  const shape = directShape(from)
  const options =
    shape.kind === 'union' ? shape.branches.map((one) => directShape(one.shape)) : [shape]
  return options.filter((one) => one.kind === 'scalar')
}

function takesAnyText(shape: Shape): boolean {
  return scalarsOf(shape).some(({ type, values }) => type === 'string' && values === undefined)
}
