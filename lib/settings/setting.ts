import { Type, type TSchema } from '@sinclair/typebox'
import type { Infer } from '../../types/schemas.js'
import type { Setting, SettingPath } from './declaration.js'
import { customKind } from './kinds/custom.js'
import { arrayKind, jsonKind } from './kinds/json.js'
import { declareSetting, type CommonOptions, type Kind } from './kinds/kind.js'
import {
  enumSchema,
  literalsSchema,
  numberKind,
  scalarKind,
  stringKind,
  type Literal
} from './kinds/scalar.js'
import type { JsonValue, JsonVisitor } from './values/json-value.js'

type Null<Nullable> = Nullable extends true ? null : never
type Declared<Nullable, Value, Given = Value> = NoInfer<
  Setting<Value | Null<Nullable>, Given | Null<Nullable>>
>
type Members = Record<string, string | number>
type ItemOf<Of> = Of extends readonly Literal[]
  ? Of[number]
  : Of extends object
    ? Infer<Of>
    : JsonValue
type JsonContainer = JsonValue[] | { [key: string]: JsonValue }
type Otherwise<Value, Fallback> = unknown extends Value ? Fallback : Value
type Others = Readonly<Record<string, unknown>>

interface Options<Default, Nullable> {
  /** What a reader gets until the setting is written. It is neither validated nor stored. */
  default: NoInfer<Default | Null<Nullable>>
  /** Makes null a valid value. */
  nullable?: Nullable
  /** Where payloads and replies hold the setting, until `paths` moves it. Default: its name. */
  path?: SettingPath
  /** Shows in OpenAPI documents. */
  description?: string
}

interface NumberOptions<Nullable, FromString> extends Options<number, Nullable> {
  /** Also accepts the number as plain decimal text. */
  fromString?: FromString
  /** The least and the greatest valid value. */
  minimum?: number
  maximum?: number
}

interface EmptyOptions<Default, Nullable> extends Options<Default, Nullable> {
  allowEmpty?: boolean
}

interface ArrayOptions<Of, Nullable> extends EmptyOptions<ReadonlyArray<ItemOf<Of>>, Nullable> {
  /** The values that an item may have, or its schema. Default: any JSON value. */
  of?: Of
}

interface JsonOptions<Value, Schema, Nullable> extends Options<
  Value | { toJSON(): unknown },
  Nullable
> {
  /** Describes the value as JSON. Default: any object or array. */
  schema?: Schema
  /** How many levels of objects and arrays a value may have. Default: 512. */
  maxDepth?: number
  replacer?: JsonVisitor
  reviver?: JsonVisitor
}

type Stored<Key extends string> = NoInfer<
  [Key] extends [never] ? JsonValue : { [K in Key]?: JsonValue }
>

interface CustomOptions<Value, Key extends string, Nullable> extends Omit<
  Options<never, Nullable>,
  'default'
> {
  /** What a reader gets until the setting is written, or a function that makes it. */
  default: Value | (() => Value) | NoInfer<Null<Nullable>>
  /** Runs after the schema. Without one, it can be given anything but null. */
  isValid?: (value: NoInfer<NonNullable<Value>>) => boolean
  /** The keys of the column that the setting takes, in place of its name. */
  keys?: readonly Key[]
  /**
   * Gives what is stored: with `keys`, an object of them. `values` are all settings, with this
   * write applied.
   */
  toStored?: (value: NoInfer<NonNullable<Value>>, values: Others) => Stored<Key>
  fromStored?: (stored: Stored<Key>, values: Others) => Value
}

/** For a value that is not JSON itself, such as a `URL`. */
interface WireOptions<Value, Schema> {
  /** Describes the value in payloads and replies. */
  schema?: Schema
  toWire?: (value: NoInfer<NonNullable<Value>>) => NoInfer<Infer<Schema>>
  fromWire?: (sent: NoInfer<Infer<Schema>>) => Value
}

// The `typeof` of each type's own options.
const NUMBER_OPTIONS = { fromString: 'boolean', minimum: 'number', maximum: 'number' }
const EMPTY_OPTIONS = { allowEmpty: 'boolean' }
const JSON_OPTIONS = {
  schema: 'object',
  maxDepth: 'number',
  replacer: 'function',
  reviver: 'function'
}
const CUSTOM_OPTIONS = {
  schema: 'object',
  keys: 'object',
  isValid: 'function',
  toStored: 'function',
  fromStored: 'function',
  toWire: 'function',
  fromWire: 'function'
}

// The value types of a setting exist at compile time only, so one declaration stands for any of
// them.
function make(
  type: string,
  options: CommonOptions,
  optionTypes: Record<string, string>,
  createKind: () => Kind
): never {
  return declareSetting(type, options, optionTypes, createKind) as never
}

/** A setting with its own check and conversions, whose value is what its schema describes. */
function custom<
  const Schema extends object,
  Nullable extends boolean = false,
  const Key extends string = never
>(
  options: CustomOptions<NoInfer<Infer<Schema>>, Key, Nullable> & {
    schema: Schema
    toWire?: undefined
    fromWire?: undefined
  }
): Declared<Nullable, Infer<Schema>>
/** A setting with its own check and conversions, whose value has the type of its default. */
function custom<
  Value,
  Nullable extends boolean = false,
  const Key extends string = never,
  const Schema extends object = object
>(
  options: CustomOptions<Value, Key, Nullable> &
    WireOptions<Value, Schema> &
    ({ schema?: undefined } | { fromWire: object })
): Declared<Nullable, NonNullable<Value>>
function custom(options: CommonOptions): Setting {
  return make('custom', options, CUSTOM_OPTIONS, () => customKind(options))
}

/**
 * The types of settings, for `defineSettings`.
 *
 * @example
 * setting.integer({ default: 25, fromString: true })
 */
export const setting = {
  boolean<Nullable extends boolean = false>(
    options: Options<boolean, Nullable>
  ): Declared<Nullable, boolean> {
    return make('boolean', options, {}, () => scalarKind(Type.Boolean(), options.default))
  },

  /** An integer within ±(2^53 − 1). */
  integer<Nullable extends boolean = false, FromString extends boolean = false>(
    options: NumberOptions<Nullable, FromString>
  ): Declared<Nullable, number, FromString extends true ? number | string : number> {
    return make('integer', options, NUMBER_OPTIONS, () => numberKind('integer', options))
  },

  /** A finite number, whole or not. */
  float<Nullable extends boolean = false, FromString extends boolean = false>(
    options: NumberOptions<Nullable, FromString>
  ): Declared<Nullable, number, FromString extends true ? number | string : number> {
    return make('float', options, NUMBER_OPTIONS, () => numberKind('float', options))
  },

  /** A string, which is not empty unless `allowEmpty` is set. */
  string<Nullable extends boolean = false>(
    options: EmptyOptions<string, Nullable>
  ): Declared<Nullable, string> {
    return make('string', options, EMPTY_OPTIONS, () => stringKind(options))
  },

  /** A value of a TypeScript enum or of a const object. */
  enum<const Enum extends Members, Nullable extends boolean = false>(
    members: Enum,
    options: Options<Enum[keyof Enum], Nullable>
  ): Declared<Nullable, Enum[keyof Enum]> {
    return make('enum', options, {}, () => scalarKind(enumSchema('enum', members), options.default))
  },

  /** One of a list of literals, compared strictly. */
  oneOf<const Value extends Literal, Nullable extends boolean = false>(
    values: readonly Value[],
    options: Options<Value, Nullable>
  ): Declared<Nullable, Value> {
    return make('oneOf', options, {}, () =>
      scalarKind(literalsSchema('oneOf', values), options.default)
    )
  },

  /** An array, which is not empty unless `allowEmpty` is set. */
  array<
    const Of extends readonly Literal[] | object | undefined = undefined,
    Nullable extends boolean = false
  >(
    options: ArrayOptions<Of, Nullable>
  ): Declared<Nullable, Array<ItemOf<Of>>, ReadonlyArray<ItemOf<Of>>> {
    return make('array', options, { ...EMPTY_OPTIONS, of: 'object' }, () => {
      const items = Array.isArray(options.of)
        ? literalsSchema('array', options.of)
        : (options.of as TSchema | undefined)
      return arrayKind('array', items ?? Type.Unknown(), options)
    })
  },

  /** An array of an enum's values, which is not empty unless `allowEmpty` is set. */
  enumArray<const Enum extends Members, Nullable extends boolean = false>(
    members: Enum,
    options: EmptyOptions<ReadonlyArray<Enum[keyof Enum]>, Nullable>
  ): Declared<Nullable, Array<Enum[keyof Enum]>, ReadonlyArray<Enum[keyof Enum]>> {
    return make('enumArray', options, EMPTY_OPTIONS, () =>
      arrayKind('enumArray', enumSchema('enumArray', members), options)
    )
  },

  /**
   * A JSON object or array, replaced whole by each write. Name `Value` where a reviver makes it
   * differ from the schema.
   */
  json<Value = unknown, Nullable extends boolean = false, const Schema extends object = object>(
    options: JsonOptions<Otherwise<Value, Otherwise<Infer<Schema>, object>>, Schema, Nullable>
  ): Declared<
    Nullable,
    Otherwise<Value, Otherwise<Infer<Schema>, JsonContainer>>,
    Otherwise<Value, Otherwise<Infer<Schema>, object>> | { toJSON(): unknown }
  > {
    return make('json', options, JSON_OPTIONS, () => jsonKind(options))
  },

  custom
}
