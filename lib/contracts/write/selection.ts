import type { MapContext } from '../../../types/contracts.js'
import { MAX_DEPTH } from '../schema/depth.js'
import { getField, isObject, toJson } from '../schema/json-schema.js'
import * as shapes from '../schema/shape.js'
import type { ObjectShape, Shape } from '../schema/shape.js'
import { choiceFor } from '../schema/shapes/union.js'
import type { FieldNames, FieldSelection } from './field-selection.js'
import { inContract, isOpaque, missing, throwTooDeep, underKey } from './invalid-value.js'
import { stringify } from './scalars.js'
import type { SourceOptions } from './source.js'
import { toWireValue } from './steps.js'
import { writtenBranchOf } from './wire-path.js'

export type { FieldNames, FieldSelection }

/** Drops the fields that were not selected from a reply that has been written whole. */
export function selectFields(wire: unknown, from: Shape, selection: FieldSelection): unknown {
  if (typeof wire !== 'object' || shapes.findContractUse(from) === undefined) return wire
  const shape = shapes.directShape(from)
  if (shape.kind === 'reference') {
    const isSelected = shape.use.contract === selection.contract
    return isSelected
      ? keepNamed(wire, selection.names)
      : selectFields(wire, shape.target, selection)
  }
  if (shape.kind === 'union') {
    return selectFields(wire, writtenBranchOf(shape, wire) ?? shapes.ANY, selection)
  }
  if (shape.kind === 'array' && Array.isArray(wire)) {
    return wire.map((item, index) =>
      selectFields(item, shapes.shapeOfItem(shape, index), selection)
    )
  }
  if (shape.kind !== 'object' || !isObject(wire)) return wire
  const entries = Object.entries(wire).map(([key, item]) => [
    key,
    selectFields(item, shapes.shapeOfKey(shape, key) ?? shapes.ANY, selection)
  ])
  return Object.fromEntries(entries)
}

function keepNamed(wire: unknown, names: FieldNames | true): unknown {
  if (names === true) return wire
  if (Array.isArray(wire)) return wire.map((item) => keepNamed(item, names))
  if (!isObject(wire)) return wire
  const entries = Object.entries(wire).flatMap(([key, item]) => {
    const inner = names.get(key)
    return inner === undefined ? [] : [[key, keepNamed(item, inner)]]
  })
  return Object.fromEntries(entries)
}

/** One selected field of an object, ready to be written for each row. */
interface SelectedField {
  readonly name: string
  readonly keyText: string
  readonly field: shapes.Field
  readonly names: FieldNames | undefined
  /** Present where the field is written whole. */
  readonly whole: ReturnType<SourceOptions['writerOf']> | undefined
}

/**
 * Writes one reply without ever reading the fields that were not selected.
 * `names` is nothing on the way to the selected contract, where every field is written.
 */
export class SelectionWriter {
  readonly #options: SourceOptions
  readonly #selection: FieldSelection
  readonly #context: MapContext
  readonly #selected = new Map<FieldNames | undefined, Map<Shape, SelectedField[] | null>>()

  constructor(options: SourceOptions, selection: FieldSelection, context: MapContext) {
    this.#options = options
    this.#selection = selection
    this.#context = context
  }

  write(from: Shape, value: unknown, names: FieldNames | undefined, depth: number): string {
    const shape = shapes.directShape(from)
    if (shape.kind === 'reference') return this.#contract(shape, value, names, depth)
    if (shape.kind === 'union') {
      const choice = choiceFor(shape, value, 'output')
      const isDecided = choice !== undefined && !Array.isArray(choice)
      if (isDecided) return this.write(choice, value, names, depth)
    }

    const json = toJson(value)
    if (depth >= MAX_DEPTH && typeof json === 'object' && json !== null) throwTooDeep()
    if (shape.kind === 'array' && shape.tuple.length === 0 && Array.isArray(json)) {
      return this.#list(shape.items, json, names, depth)
    }
    if (shape.kind === 'object' && isObject(json) && !isOpaque(json)) {
      const fields = this.#fieldsOf(shape, names)
      if (fields !== null) return this.#object(fields, json, depth)
    }

    // Anything else is written whole first, so that no choice of a branch depends on the selection.
    const text = this.#options.writerOf(shape).write(value, this.#context, depth)
    if (typeof json !== 'object' || json === null) return text
    const wire: unknown = JSON.parse(text)
    return stringify(
      names === undefined ? selectFields(wire, shape, this.#selection) : keepNamed(wire, names)
    )
  }

  #contract(
    { use, target }: shapes.ContractShape,
    model: unknown,
    outer: FieldNames | undefined,
    depth: number
  ): string {
    const isSelected = use.contract === this.#selection.contract
    const names = outer ?? (isSelected ? this.#selection.names : undefined)
    try {
      return this.write(target, toWireValue(use, model, this.#context), names, depth)
    } catch (error) {
      throw inContract(error, use.contract.name)
    }
  }

  #list(shape: Shape, list: unknown[], names: FieldNames | undefined, depth: number): string {
    let text = '['
    for (let index = 0; index < list.length; index++) {
      try {
        text += (index > 0 ? ',' : '') + this.write(shape, list[index], names, depth + 1)
      } catch (error) {
        throw underKey(error, index)
      }
    }
    return text + ']'
  }

  #object(fields: SelectedField[], object: Record<string, unknown>, depth: number): string {
    let text = ''
    for (const { name, keyText, field, names, whole } of fields) {
      try {
        const item = getField(object, name)
        if (item === undefined && field.required && this.#options.isChecked) throw missing()
        if (item === undefined) continue
        text += text === '' ? keyText : ',' + keyText
        text +=
          whole?.write(item, this.#context, depth + 1) ??
          this.write(field.shape, item, names, depth + 1)
      } catch (error) {
        throw underKey(error, name)
      }
    }
    return '{' + text + '}'
  }

  /** Null where the object has to be written whole first. */
  #fieldsOf(shape: ObjectShape, names: FieldNames | undefined): SelectedField[] | null {
    const known = this.#selected.get(names)?.get(shape)
    if (known !== undefined) return known

    const selected = [...shape.fields].filter(([name]) => names?.has(name) ?? true)
    const wantsExtras = names === undefined ? shapes.hasExtras(shape) : names.size > selected.length
    const isPlain = selected.every(
      ([, field]) => field.cases === undefined && field.default === undefined
    )
    const fields = selected.map(([name, field]) => this.#select(name, field, names?.get(name)))
    const result = isPlain && !wantsExtras ? fields : null
    this.#selected.set(names, (this.#selected.get(names) ?? new Map()).set(shape, result))
    return result
  }

  #select(name: string, field: shapes.Field, names: FieldNames | true | undefined): SelectedField {
    const isWhole =
      names === undefined ? shapes.findContractUse(field.shape) === undefined : names === true
    return {
      name,
      keyText: `${JSON.stringify(name)}:`,
      field,
      names: names === true ? undefined : names,
      whole: isWhole ? this.#options.writerOf(field.shape) : undefined
    }
  }
}
