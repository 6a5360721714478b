import { Type, type TSchema } from '@sinclair/typebox'
import { Refusal } from '../contracts/schema/validator.js'
import { InvalidSettingDefinition, UnknownSetting } from '../errors/settings.js'
import { assertPortable, isRecord, toJsonValue, unlimited, type Spend } from './json-value.js'
import type { Accepted, Declaration, Kind, Values } from './kinds/kind.js'
import { reject, Rejection } from './rejection.js'
import type { SettingPath } from './types.js'

/** Compiles a schema to a function that gives a fitting value without its undeclared fields, or throws `Refusal`. */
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

  accept(given: unknown, spend: Spend): Accepted {
    return this.#isNull(given)
      ? { value: null, json: null }
      : this.kind.accept(given, { conform: this.#conform, spend })
  }

  fromWire(sent: unknown, spend: Spend): unknown {
    return this.#isNull(sent) ? null : this.kind.fromWire(sent, { conform: this.#conform, spend })
  }

  toWire(value: unknown): unknown {
    return value === null || value === undefined ? value : this.kind.toWire(value)
  }

  /** Reads the entries that the column has for its keys, which are one or more. */
  fromStored(entries: Array<[string, unknown]>, values: Values): unknown {
    const checks = { conform: this.#conform, spend: unlimited }
    if (this.#nullable && entries.every(([, stored]) => stored === null)) return null
    const stored = this.kind.keys === undefined ? entries[0]![1] : Object.fromEntries(entries)
    return this.#isNull(stored) ? null : this.kind.fromStored(stored, checks, values)
  }

  /** What each of its keys becomes. `undefined` removes one. */
  toStored(accepted: Accepted, values: Values, spend: Spend): Array<[string, unknown]> {
    if (accepted.value === null) return this.keys.map((key) => [key, null])
    const stored = this.kind.toStored(accepted, values)
    const record = this.kind.keys === undefined ? { [this.name]: stored } : stored
    const isMistaken =
      !isRecord(record) ||
      stored === undefined ||
      Object.keys(record).some((key) => !this.keys.includes(key))
    if (isMistaken) {
      throw new InvalidSettingDefinition(
        this.#owner,
        `toStored must give ${this.kind.keys === undefined ? 'a value' : `an object with no keys but ${this.keys.join(', ')}`}`
      )
    }
    return this.keys.map((key) => {
      if (!Object.hasOwn(record, key) || record[key] === undefined) return [key, undefined]
      const json = toJsonValue(record[key], spend)
      assertPortable(json)
      return [key, json]
    })
  }

  payloadSchema(): TSchema {
    return this.#describe([this.kind.payloadSchema ?? this.kind.schema])
  }

  /** A default is never validated, so where it breaks the schema, replies must allow it by name. */
  replySchema(): TSchema {
    const fallback = this.#wireDefault()
    if (fallback === null) return this.#describe([this.kind.schema], true)
    try {
      this.#read(structuredClone(fallback))
      return this.#describe([this.kind.schema])
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      return this.#describe([this.kind.schema, Type.Unsafe({ const: fallback })])
    }
  }

  #wireDefault(): unknown {
    try {
      return toJsonValue(this.toWire(this.kind.createDefault()), unlimited, { maxDepth: Infinity })
    } catch (error) {
      if (!(error instanceof Rejection)) throw error
      throw new InvalidSettingDefinition(
        this.#owner,
        'its default cannot be sent as JSON. Convert it with toWire and fromWire, or keep it out of replies with path: false'
      )
    }
  }

  #describe(schemas: TSchema[], nullable = this.#nullable): TSchema {
    const union = Type.Union([...schemas, ...(nullable ? [Type.Null()] : [])])
    // With a default of its own, a schema would write that over the stored value whenever a payload leaves the setting out.
    const { default: _, ...schema } = union
    return this.#description === undefined ? schema : { ...schema, description: this.#description }
  }

  #isNull(value: unknown): boolean {
    if (value === null && !this.#nullable) reject('must not be null', { keyword: 'type' })
    return value === null
  }

  readonly #conform = (json: unknown): unknown => {
    try {
      return this.#read(json)
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      // The last issue is the outermost: those before it are the failed branches of a union.
      const { instancePath, keyword, params, message = 'is not valid' } = error.issues.at(-1)!
      const keys = instancePath
        .split('/')
        .slice(1)
        .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'))
      return reject(message, { keys, keyword, params })
    }
  }
}

export function fieldNamed(owner: string, fields: readonly Field[], name: string): Field {
  const field = fields.find((candidate) => candidate.name === name)
  if (field === undefined) {
    throw new UnknownSetting(owner, String(name), fields.map((known) => known.name).join(', '))
  }
  return field
}
