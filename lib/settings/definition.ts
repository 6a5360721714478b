import { setField } from '../contracts/schema/json-schema.js'
import { InvalidSettings, SettingsTooLarge, UnreadableSettings } from '../errors/settings.js'
import { openColumn, type Column } from './column.js'
import { fieldNamed, type Field } from './field.js'
import { createBudget, type Spend } from './json-value.js'
import type { Accepted, Values } from './kinds/kind.js'
import { Layout } from './layout.js'
import { collect, type Rejection } from './rejection.js'
import type { FillOptions, ReadResult, WriteResult } from './types.js'

/** A write whose values are checked. It gives the column as changed, or the same column if it changes nothing. */
export type Write = (column: Column) => { column: Column; result: WriteResult<Values> }

export interface DefinitionParts {
  name: string
  fields: readonly Field[]
  derived: ReadonlyMap<string, (values: Values) => unknown>
  maxBytes: number
}

/** Reads and changes the content of a column, wherever that is kept. */
export class Definition {
  readonly #parts: DefinitionParts
  readonly #byName: Layout

  constructor(parts: DefinitionParts) {
    this.#parts = parts
    this.#byName = new Layout(
      parts.name,
      parts.fields.map((field) => [field, [field.name]])
    )
  }

  open(content: unknown, place: string): Column {
    const column = openColumn(content)
    if (column === undefined) throw new UnreadableSettings(this.#parts.name, place)
    return column
  }

  read({ stored }: Column): ReadResult<Values> {
    const { fields } = this.#parts
    const values = this.#withDerived(
      Object.fromEntries(fields.map((field) => [field.name, field.kind.createDefault()]))
    )
    const rejections: Rejection[] = []
    for (const field of [
      ...fields.filter(({ kind }) => !kind.readsOthers),
      ...fields.filter(({ kind }) => kind.readsOthers)
    ]) {
      const entries = field.keys.flatMap((key): Array<[string, unknown]> =>
        Object.hasOwn(stored, key) && stored[key] !== undefined ? [[key, stored[key]]] : []
      )
      if (entries.length > 0) {
        collect(rejections, [field.name], () =>
          setField(values, field.name, field.fromStored(entries, values))
        )
      }
    }
    return { values, invalid: rejections.map((rejection) => rejection.toProblem()) }
  }

  get(column: Column, name: string): unknown {
    if (!this.#parts.derived.has(name)) this.#field(name)
    return this.read(column).values[name]
  }

  fill(values: unknown, options: FillOptions): Write {
    return this.#prepare(this.#byName, values, options, (_field, given) => given)
  }

  update(layout: Layout, payload: unknown, options: FillOptions): Write {
    const spend = createBudget(this.#parts.maxBytes)
    return this.#prepare(layout, payload, options, (field, sent) => field.fromWire(sent, spend))
  }

  reset(names: readonly string[]): Write {
    const changes = new Map(
      names.flatMap((name) => this.#field(name).keys).map((key) => [key, undefined])
    )
    return (column) =>
      this.#finish(
        column,
        Object.keys(column.stored).some((key) => changes.has(key)) ? column.with(changes) : column,
        []
      )
  }

  /** Checks all that can be checked without the column, so that no row is locked for a write that is refused. */
  #prepare(
    layout: Layout,
    source: unknown,
    { skipInvalid }: FillOptions,
    toValue: (field: Field, sent: unknown) => unknown
  ): Write {
    const spend = createBudget(this.#parts.maxBytes)
    const { results, rejections } = layout.read(source, spend, (field, sent) =>
      field.accept(toValue(field, sent), spend)
    )
    const refuseAny = (found: Rejection[]): void => {
      // Where the whole is no object, there is no rest to save.
      if (found.some(({ keys }) => skipInvalid !== true || keys.length === 0)) throw toError(found)
    }
    refuseAny(rejections)

    return (column) => {
      const skipped = [...rejections]
      const changes = this.#convert(
        column,
        results,
        createBudget(this.#parts.maxBytes),
        (field, action) => collect(skipped, layout.pathOf(field), action)
      )
      refuseAny(skipped)
      return this.#finish(column, changes.size === 0 ? column : column.with(changes), skipped)
    }
  }

  #convert(
    column: Column,
    accepted: Map<Field, Accepted>,
    spend: Spend,
    attempt: (field: Field, action: () => void) => void
  ): Map<string, unknown> {
    const values = [...accepted.keys()].some(({ kind }) => kind.readsOthers)
      ? this.read(column).values
      : {}
    for (const [field, { value }] of accepted) setField(values, field.name, value)
    const changes = new Map<string, unknown>()
    for (const [field, item] of accepted) {
      attempt(field, () => {
        for (const [key, json] of field.toStored(item, values, spend)) changes.set(key, json)
      })
    }
    return changes
  }

  #finish(before: Column, column: Column, skipped: Rejection[]): ReturnType<Write> {
    const { maxBytes } = this.#parts
    // A column that is too large already may still shrink.
    if (column !== before && column.bytes > maxBytes && column.bytes > before.bytes) {
      throw new SettingsTooLarge(maxBytes)
    }
    return {
      column,
      result: { ...this.read(column), skipped: skipped.map((rejection) => rejection.toProblem()) }
    }
  }

  #field(name: string): Field {
    return fieldNamed(this.#parts.name, this.#parts.fields, name)
  }

  // Not enumerable, so that a copy of the values can be sent, or filled in again.
  #withDerived(values: Values): Values {
    for (const [name, derive] of this.#parts.derived) {
      Object.defineProperty(values, name, { get: () => derive(values) })
    }
    return values
  }
}

function toError(rejections: Rejection[]): Error {
  const problems = rejections.map((rejection) => rejection.toProblem())
  return Object.assign(
    new InvalidSettings(
      problems.map(({ path, message }) => `${path || 'the settings'} ${message}`).join(', ')
    ),
    { problems }
  )
}
