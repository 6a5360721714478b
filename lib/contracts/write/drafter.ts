import type { MapContext } from '../../../types/contracts.js'
import { MAX_DEPTH } from '../schema/depth.js'
import { getField, isObject, isOpaque, toJson } from '../schema/json-schema.js'
import type { ResolvedSchema } from '../schema/resolved.js'
import * as shapes from '../schema/shape.js'
import type {
  ArrayShape,
  Branch,
  ContractShape,
  Field,
  ObjectShape,
  ScalarShape,
  Shape,
  UnionShape
} from '../schema/shape.js'
import { describeMisfit, choiceFor } from '../schema/shapes/union.js'
import { Run } from '../schema/validate/run.js'
import type { Fits, Validators } from '../schema/validate/validators.js'
import {
  ArrayDraft,
  byMostKept,
  ObjectDraft,
  scalarDraft,
  sharesFields,
  writingOrder
} from './draft.js'
import type { Candidate, Draft } from './draft.js'
import { withoutHiddenFields } from './hidden-fields.js'
import {
  inContract,
  InvalidValue,
  missing,
  throwTooDeep,
  underKey,
  wrongType
} from './invalid-value.js'
import { isInvalid, stringify, toAnyScalar, toScalar, uncheckedForm } from './scalars.js'
import { toWireValue } from './steps.js'

export interface DraftOptions {
  /** False under `replyCheck: 'off'`. */
  readonly isChecked: boolean
  readonly validators: Validators
  readonly hasConstraints: (schema: ResolvedSchema) => boolean
}

/** A failure is returned only while a branch is being tried. At other times it is thrown. */
type Result = Draft | InvalidValue

/**
 * Writes the parts of a reply whose fields cannot be told before they are written: a union whose
 * branches have to be tried, and an object with conditional fields.
 *
 * It builds values, not text. What it made of each part of the model, and what validation said of
 * that, is remembered, so nested unions cost no more than one pass.
 */
export class Drafter {
  readonly #options: DraftOptions
  readonly #context: MapContext
  readonly #fits: Fits
  readonly #tried = new Map<Shape, Map<unknown, Result>>()
  /** Above zero while branches are tried. Every mismatch then counts, literals too. */
  #trials = 0
  #unchecked: Drafter | undefined

  constructor(options: DraftOptions, context: MapContext) {
    this.#options = options
    this.#context = context
    this.#fits = options.validators.fitsIn(new Run(undefined))
  }

  write(shape: Shape, value: unknown, depth: number): string {
    const result = this.#draft(shape, value, depth)
    if (isInvalid(result)) throw result
    return JSON.stringify(result.wire)
  }

  #draft(from: Shape, value: unknown, depth: number): Result {
    const shape = shapes.directShape(from)
    if (shape.kind === 'scalar') return this.#scalar(shape, value)
    const isRemembered = this.#trials > 0 && typeof value === 'object'
    let result = isRemembered ? this.#tried.get(shape)?.get(value) : undefined
    if (result !== undefined) return result

    if (shape.kind === 'reference') result = this.#contract(shape, value, depth)
    else if (shape.kind === 'union') result = this.#union(shape, value, depth)
    else if (shape.kind === 'object') result = this.#object(shape, value, depth)
    else if (shape.kind === 'array') result = this.#array(shape, value, depth)
    else result = this.#any(value, depth)

    if (isRemembered) this.#remember(shape, value, result)
    return result
  }

  #remember(shape: Shape, value: unknown, result: Result): void {
    const results = this.#tried.get(shape) ?? new Map<unknown, Result>()
    this.#tried.set(shape, results.set(value, result))
  }

  #refuse(invalid: InvalidValue, value: unknown): Result {
    if (this.#trials > 0) return invalid
    if (this.#options.isChecked) throw invalid
    return scalarDraft(uncheckedForm(value))
  }

  #scalar(shape: ScalarShape, value: unknown): Result {
    const json = toScalar(value, shape)
    if (isInvalid(json)) return this.#refuse(json, value)
    const isUnlisted = this.#trials > 0 && shape.values?.includes(json) === false
    return isUnlisted ? new InvalidValue('must be a listed value') : scalarDraft(json)
  }

  #contract({ use, target }: ContractShape, model: unknown, depth: number): Result {
    try {
      return this.#draft(target, toWireValue(use, model, this.#context), depth)
    } catch (error) {
      throw inContract(error, use.contract.name)
    }
  }

  /** What `JSON.stringify` would make of a value. */
  #any(value: unknown, depth: number): Result {
    const json = toJson(value)
    if (Array.isArray(json)) return this.#items(json, () => shapes.ANY, depth)
    if (typeof json === 'string') return scalarDraft(json)
    // JSON.stringify would throw, though another branch may take it as a number.
    if (typeof json === 'bigint' && this.#trials > 0) return wrongType(json, 'a JSON value')
    if (!isObject(json) || json instanceof Date) return scalarDraft(JSON.parse(stringify(json)))
    if (depth >= MAX_DEPTH) throwTooDeep()
    const draft = new ObjectDraft()
    for (const key of Object.keys(json)) {
      if (['undefined', 'function', 'symbol'].includes(typeof json[key])) continue
      const field = this.#draft(shapes.ANY, json[key], depth + 1)
      if (isInvalid(field)) return field
      draft.add(key, field)
    }
    return draft
  }

  #array(shape: ArrayShape, value: unknown, depth: number): Result {
    const list = toJson(value)
    if (!Array.isArray(list)) {
      if (!shape.isTypeless) return this.#refuse(wrongType(value, 'array'), value)
      return isObject(list) && !isOpaque(list) ? new ObjectDraft() : this.#anyScalar(value, 'array')
    }
    if (list.length < shape.required && (this.#trials > 0 || this.#options.isChecked)) {
      return this.#refuse(new InvalidValue(`must have ${shape.required} items`), value)
    }
    return this.#items(list, (index) => shapes.shapeOfItem(shape, index), depth)
  }

  #items(list: unknown[], shapeAt: (index: number) => Shape, depth: number): Result {
    if (depth >= MAX_DEPTH) throwTooDeep()
    const draft = new ArrayDraft()
    let index = 0
    try {
      for (; index < list.length; index++) {
        const item = this.#draft(shapeAt(index), list[index], depth + 1)
        if (isInvalid(item)) return item
        draft.add(item)
      }
    } catch (error) {
      throw underKey(error, index)
    }
    return draft
  }

  #anyScalar(value: unknown, expected: string): Result {
    const json = toAnyScalar(value, expected)
    return isInvalid(json) ? this.#refuse(json, value) : scalarDraft(json)
  }

  #object(shape: ObjectShape, value: unknown, depth: number): Result {
    const object = toJson(value)
    if (!isObject(object) || isOpaque(object)) {
      if (!shape.isTypeless) return this.#refuse(wrongType(value, 'a plain object'), value)
      if (Array.isArray(object)) return this.#typelessList(shape, object, depth)
      return this.#anyScalar(value, 'a plain object')
    }
    if (depth >= MAX_DEPTH) throwTooDeep()

    const draft = new ObjectDraft()
    const keys = writingOrder(shape, object)
    let tested: unknown
    let key = ''
    try {
      for (let index = 0; index < keys.length; index++) {
        key = keys[index] as string
        const field = shape.fields.get(key)
        const item = getField(object, key)
        let result: Result | undefined
        if (item === undefined) {
          result = this.#absent(field, depth)
        } else if (field?.cases === undefined) {
          result = this.#draft(shapes.shapeOfKey(shape, key) ?? shapes.NEVER, item, depth + 1)
        } else {
          // Validation remembers an object, so it gets a copy that no field is added to.
          tested ??= { ...draft.wire }
          result = this.#conditional(field.cases, tested, item, depth + 1)
        }
        if (isInvalid(result)) return result
        if (result !== undefined) draft.add(key, result, item === undefined)
      }
    } catch (error) {
      throw underKey(error, key)
    }
    return draft
  }

  /**
   * A schema with fields but no type allows any list, so nothing in one is wrong. Its objects are
   * still limited to those fields, so that none leaks.
   */
  #typelessList(shape: ObjectShape, list: unknown[], depth: number): Result {
    if (!this.#options.isChecked) return this.#items(list, () => shape, depth)
    const { validators, hasConstraints } = this.#options
    this.#unchecked ??= new Drafter({ isChecked: false, validators, hasConstraints }, this.#context)
    return this.#unchecked.#draft(shape, list, depth)
  }

  #absent(field: Field | undefined, depth: number): Result | undefined {
    if (field?.default !== undefined) {
      // A default is a wire value, which no contract inside it may map again.
      const holdsContract = shapes.findContractUse(field.shape) !== undefined
      return this.#draft(holdsContract ? shapes.ANY : field.shape, field.default, depth + 1)
    }
    const isRefused = field?.required === true && (this.#trials > 0 || this.#options.isChecked)
    return isRefused ? this.#refuse(missing(), undefined) : undefined
  }

  /** Writes a field by the cases that `object`, the wire value of the other fields, meets. */
  #conditional(
    cases: NonNullable<Field['cases']>,
    object: unknown,
    value: unknown,
    depth: number
  ): Result | undefined {
    const met = cases.filter(({ when }) => this.#fits(when, object))
    const typed = met.filter(({ shape }) => shapes.wireShape(shape).kind !== 'any')
    if (typed.length > 1) return this.#bestOf(typed, value, depth, false)
    const only = typed[0] ?? met[0]
    return only === undefined ? undefined : this.#draft(only.shape, value, depth)
  }

  #union(shape: UnionShape, value: unknown, depth: number): Result {
    const choice = choiceFor(shape, value, 'output')
    if (choice === undefined) {
      return this.#refuse(wrongType(value, describeMisfit(shape, value)), value)
    }
    if (!Array.isArray(choice)) return this.#draft(choice, value, depth)
    // Scalars skip branch validation: the wrong branch cannot leak a field.
    return this.#bestOf(choice, value, depth, typeof toJson(value) === 'object')
  }

  /** Of the branches that the value fits, the one that keeps most of it. */
  #bestOf(branches: Branch[], value: unknown, depth: number, validates: boolean): Result {
    const candidates: Candidate[] = []
    this.#trials++
    for (let index = 0; index < branches.length; index++) {
      const branch = branches[index] as Branch
      const draft = this.#draft(branch.shape, value, depth)
      if (!isInvalid(draft)) candidates.push({ branch, draft })
    }
    this.#trials--
    const best = candidates
      .sort(byMostKept)
      .find((one) => !validates || this.#isValid(one, candidates.length, branches))
    if (best === undefined) return this.#refuse(wrongType(value, 'a branch of its union'), value)
    return withoutHiddenFields(best, candidates)
  }

  #isValid({ branch, draft }: Candidate, candidateCount: number, branches: Branch[]): boolean {
    if (!this.#options.hasConstraints(branch.schema)) return true
    if (candidateCount === 1 && !sharesFields(branch, branches)) return true
    return this.#fits(branch.schema, draft.wire)
  }
}
