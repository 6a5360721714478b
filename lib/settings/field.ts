import { Type, type TSchema } from '@sinclair/typebox'
import { fromPointer } from '../contracts/schema/json-schema.js'
import { Refusal } from '../contracts/schema/issues.js'
import { InvalidSettingDefinition, UnknownSetting } from '../errors/settings.js'
import type { SettingPath } from './declaration.js'
import type { Accepted, Checks, Declaration, Kind, Values } from './kinds/kind.js'
import { UNLIMITED, type ByteBudget } from './values/budget.js'
import { isRecord, toJsonValue } from './values/json-value.js'
import { assertPortable } from './values/portable.js'
import { reject, Rejection } from './values/rejection.js'

/**
 * Compiles a schema to a function that gives a fitting value without its undeclared fields, or
 * throws `Refusal`.
 */
export type Compile = (schema: TSchema, owner: string) => (json: unknown) => unknown

/** A setting in its definition: a kind with a name, and the rules for null that all kinds share. */
export class Field {
  readonly name: string
  readonly kind: Kind
  /** The keys of the column that it takes. */
  readonly keys: readonly string[]
  readonly path: SettingPath
  readonly #owner: string
  readonly #nullable: boolean
  readonly #description: string | undefined
  readonly #read: (json: unknown) => unknown

  constructor(owner: string, name: string, { kind, options }: Declaration, compile: Compile) {
    this.name = name
    this.kind = kind
    this.keys = [...(kind.keys ?? [name])]
    this.path = options.path ?? [name]
    this.#owner = `${owner}.${name}`
    this.#nullable = options.nullable === true
    this.#description = options.description
    this.#read = compile(kind.schema, this.#owner)
  }

  accept(given: unknown, budget: ByteBudget): Accepted {
    if (given === null) return { value: this.#acceptNull(), json: null }
    return this.kind.accept(given, this.#checks(budget))
  }

  fromWire(sent: unknown, budget: ByteBudget): unknown {
    if (sent === null) return this.#acceptNull()
    return this.kind.fromWire(sent, this.#checks(budget))
  }

  toWire(value: unknown): unknown {
    return value === null || value === undefined ? value : this.kind.toWire(value)
  }

  isStoredIn(column: Readonly<Values>): boolean {
    return this.keys.some((key) => hasValue(column, key))
  }

  /** Reads its value from a column that has one or more of its keys. */
  fromStored(column: Readonly<Values>, values: Values): unknown {
    const storedKeys = this.keys.filter((key) => hasValue(column, key))
    if (this.#nullable && storedKeys.every((key) => column[key] === null)) return null

    const stored =
      this.kind.keys === undefined
        ? column[this.name]
        : Object.fromEntries(storedKeys.map((key) => [key, column[key]]))
    if (stored === null) return this.#acceptNull()
    return this.kind.fromStored(stored, this.#checks(UNLIMITED), values)
  }

  /** What each of its keys becomes. `undefined` removes one. */
  toStored(accepted: Accepted, values: Values, budget: ByteBudget): Array<[string, unknown]> {
    if (accepted.value === null) return this.keys.map((key) => [key, null])
    const byKey = this.#byKey(this.kind.toStored(accepted, values))
    return this.keys.map((key) => {
      if (!hasValue(byKey, key)) return [key, undefined]
      const json = toJsonValue(byKey[key], budget)
      assertPortable(json)
      return [key, json]
    })
  }

  payloadSchema(): TSchema {
    return this.#unionOf([this.kind.payloadSchema ?? this.kind.schema], this.#nullable)
  }

  /**
   * A default is never validated, so where it breaks the schema, replies allow it as a constant.
   */
  replySchema(): TSchema {
    const { schema } = this.kind
    const wireDefault = this.#wireDefault()
    if (wireDefault === null) return this.#unionOf([schema], true)
    const extra = this.#fitsSchema(wireDefault) ? [] : [Type.Unsafe({ const: wireDefault })]
    return this.#unionOf([schema, ...extra], this.#nullable)
  }

  #byKey(stored: unknown): Values {
    if (this.kind.keys === undefined) {
      if (stored !== undefined) return { [this.name]: stored }
      throw new InvalidSettingDefinition(this.#owner, 'toStored must give a value')
    }
    if (isRecord(stored) && Object.keys(stored).every((key) => this.keys.includes(key))) {
      return stored
    }
    throw new InvalidSettingDefinition(
      this.#owner,
      `toStored must give an object with no keys but ${this.keys.join(', ')}`
    )
  }

  #wireDefault(): unknown {
    try {
      return toJsonValue(this.toWire(this.kind.createDefault()), UNLIMITED, { maxDepth: Infinity })
    } catch (error) {
      if (!(error instanceof Rejection)) throw error
      throw new InvalidSettingDefinition(
        this.#owner,
        'its default cannot be sent as JSON. Convert it with toWire and fromWire, or keep it out of replies with path: false'
      )
    }
  }

  #fitsSchema(json: unknown): boolean {
    try {
      this.#read(structuredClone(json))
      return true
    } catch (error) {
      if (error instanceof Refusal) return false
      throw error
    }
  }

  #unionOf(schemas: TSchema[], nullable: boolean): TSchema {
    const union = Type.Union(nullable ? [...schemas, Type.Null()] : schemas)
    // A schema's own default would overwrite the stored value whenever a payload leaves the setting
    // out.
    const { default: _, ...schema } = union
    return this.#description === undefined ? schema : { ...schema, description: this.#description }
  }

  #acceptNull(): null {
    return this.#nullable ? null : reject('must not be null', { keyword: 'type' })
  }

  #checks(budget: ByteBudget): Checks {
    return { budget, applySchema: (json) => this.#applySchema(json) }
  }

  #applySchema(json: unknown): unknown {
    try {
      return this.#read(json)
    } catch (error) {
      // The last issue is the outermost: those before it are the failed branches of a union.
      const issue = error instanceof Refusal ? error.issues.at(-1) : undefined
      if (issue === undefined) throw error
      const { instancePath, keyword, params, message = 'is not valid' } = issue
      return reject(message, { keys: fromPointer(instancePath), keyword, params })
    }
  }
}

function hasValue(record: Readonly<Values>, key: string): boolean {
  return Object.hasOwn(record, key) && record[key] !== undefined
}

export function fieldNamed(owner: string, fields: readonly Field[], name: string): Field {
  const field = fields.find((candidate) => candidate.name === name)
  if (field === undefined) {
    throw new UnknownSetting(owner, String(name), fields.map((known) => known.name).join(', '))
  }
  return field
}
