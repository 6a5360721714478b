import { setField } from '../../contracts/schema/json-schema.js'
import { InvalidSettings, SettingsTooLarge, UnreadableSettings } from '../../errors/settings.js'
import { noteEncodedSettings } from '../../sql/encoded-settings.js'
import { fieldNamed, type Field } from '../field.js'
import type { Accepted, Values } from '../kinds/kind.js'
import { Layout } from '../layout.js'
import type { FillOptions, ReadResult, WriteResult } from '../types.js'
import { createBudget } from '../values/budget.js'
import { collectRejection, type Rejection } from '../values/rejection.js'
import { openColumn, type Changes, type Column } from './column.js'

interface Edited {
  /** The same column as before, if nothing changes. */
  column: Column
  result: WriteResult<Values>
}

/** A write whose values have been checked, ready to be applied to a column. */
export type Edit = (column: Column) => Edited

export interface SettingsDefinition {
  name: string
  fields: readonly Field[]
  derived: ReadonlyMap<string, (values: Values) => unknown>
  maxBytes: number
}

/** Reads and changes the content of a settings column, wherever that is kept. */
export class ColumnEditor {
  readonly #definition: SettingsDefinition
  readonly #layoutByName: Layout
  readonly #readingOrder: readonly Field[]
  readonly #storedKeys: ReadonlySet<string>

  constructor(definition: SettingsDefinition) {
    const { name, fields } = definition
    this.#definition = definition
    this.#layoutByName = new Layout(
      name,
      fields.map((field) => [field, [field.name]])
    )
    this.#readingOrder = [
      ...fields.filter((field) => !field.kind.readsOthers),
      ...fields.filter((field) => field.kind.readsOthers)
    ]
    this.#storedKeys = new Set(fields.flatMap((field) => field.keys))
  }

  open(content: unknown, location: string): Column {
    const column = openColumn(content)
    if (column === undefined) throw new UnreadableSettings(this.#definition.name, location)
    return column
  }

  read({ stored }: Column): ReadResult<Values> {
    const values = this.#createDefaults()
    const rejections: Rejection[] = []
    for (const field of this.#readingOrder) {
      if (!field.isStoredIn(stored)) continue
      collectRejection(rejections, [field.name], () => {
        setField(values, field.name, field.fromStored(stored, values))
      })
    }
    return { values, invalid: rejections.map((rejection) => rejection.toProblem()) }
  }

  get(column: Column, name: string): unknown {
    const key = this.#definition.derived.has(name) ? name : this.#field(name).name
    return this.read(column).values[key]
  }

  fill(values: unknown, options: FillOptions): Edit {
    return this.#prepare(this.#layoutByName, values, options, (_field, given) => given)
  }

  update(layout: Layout, payload: unknown, options: FillOptions): Edit {
    const budget = createBudget(this.#definition.maxBytes)
    return this.#prepare(layout, payload, options, (field, sent) => field.fromWire(sent, budget))
  }

  reset(names: readonly string[]): Edit {
    const keys = names.flatMap((name) => this.#field(name).keys)
    const removals = new Map(keys.map((key) => [key, undefined]))
    return (column) => {
      const isAnyStored = keys.some((key) => Object.hasOwn(column.stored, key))
      return this.#apply(column, isAnyStored ? removals : new Map(), [])
    }
  }

  /** The JSON text for the column of a new row. */
  encode(values: unknown): string {
    const edit = this.fill(values, {})
    const text = edit(this.open('{}', 'a new row')).column.content as string
    noteEncodedSettings(text, this.#storedKeys)
    return text
  }

  /**
   * Checks all that can be checked without the column, so that no row is locked for a write that is
   * refused.
   */
  #prepare(
    layout: Layout,
    source: unknown,
    options: FillOptions,
    toValue: (field: Field, sent: unknown) => unknown
  ): Edit {
    const budget = createBudget(this.#definition.maxBytes)
    const { results, rejections } = layout.read(source, budget, (field, sent) =>
      field.accept(toValue(field, sent), budget)
    )
    assertSkippable(rejections, options)

    return (column) => {
      const skipped = [...rejections]
      const changes = this.#toChanges(column, results, layout, skipped)
      assertSkippable(skipped, options)
      return this.#apply(column, changes, skipped)
    }
  }

  /** Turns values into their stored form. Those that cannot be stored are added to `rejections`. */
  #toChanges(
    column: Column,
    accepted: Map<Field, Accepted>,
    layout: Layout,
    rejections: Rejection[]
  ): Changes {
    const needsOthers = [...accepted.keys()].some((field) => field.kind.readsOthers)
    const values = needsOthers ? this.read(column).values : {}
    for (const [field, { value }] of accepted) setField(values, field.name, value)

    const budget = createBudget(this.#definition.maxBytes)
    const changes = new Map<string, unknown>()
    for (const [field, item] of accepted) {
      collectRejection(rejections, layout.pathOf(field), () => {
        for (const [key, json] of field.toStored(item, values, budget)) changes.set(key, json)
      })
    }
    return changes
  }

  #apply(before: Column, changes: Changes, skipped: Rejection[]): Edited {
    const { maxBytes } = this.#definition
    const column = changes.size === 0 ? before : before.with(changes)
    // A column that is too large already may still shrink.
    if (column !== before && column.bytes > maxBytes && column.bytes > before.bytes) {
      throw new SettingsTooLarge(maxBytes)
    }
    const problems = skipped.map((rejection) => rejection.toProblem())
    return { column, result: { ...this.read(column), skipped: problems } }
  }

  #field(name: string): Field {
    return fieldNamed(this.#definition.name, this.#definition.fields, name)
  }

  #createDefaults(): Values {
    const { fields, derived } = this.#definition
    const values = Object.fromEntries(
      fields.map((field) => [field.name, field.kind.createDefault()])
    )
    // Derived values are not enumerable, so that a copy of the values can be sent or filled in
    // again.
    for (const [name, derive] of derived) {
      Object.defineProperty(values, name, { get: () => derive(values) })
    }
    return values
  }
}

function assertSkippable(rejections: Rejection[], { skipInvalid }: FillOptions): void {
  if (rejections.length === 0) return
  const isWholeInvalid = rejections.some((rejection) => rejection.keys.length === 0)
  if (skipInvalid === true && !isWholeInvalid) return

  const problems = rejections.map((rejection) => rejection.toProblem())
  const reasons = problems.map(({ path, message }) => `${path || 'the settings'} ${message}`)
  throw Object.assign(new InvalidSettings(reasons.join(', ')), { problems })
}
