import type { Api } from '../../types/api.js'
import type { Input, Output, VersionArgument } from '../../types/contracts.js'
import type { Setting, SettingPath } from './declaration.js'

export type Shape = Record<string, Setting<unknown, unknown>>
export type Accessors<S extends Shape> = Record<string, (values: ValuesOf<S>) => unknown>

export type ValuesOf<S extends Shape> = {
  -readonly [Name in keyof S]: S[Name] extends Setting<infer Value, unknown> ? Value : never
} & {}
export type PatchOf<S extends Shape> = {
  -readonly [Name in keyof S]?: S[Name] extends Setting<unknown, infer Given> ? Given : never
} & {}

/** The values that derived accessors give. */
export type DerivedOf<Derived> = {
  readonly [Name in keyof Derived]: Derived[Name] extends (values: never) => infer Value
    ? Value
    : never
}

/** The values of a definition, as in `SettingsValues<typeof AccountSettings>`. */
export type SettingsValues<Definition extends { output: { static: unknown } }> =
  Definition['output']['static']

/** What `fill` takes for a definition, as in `SettingsPatch<typeof AccountSettings>`. */
export type SettingsPatch<Definition extends { input: { static: unknown } }> =
  Definition['input']['static']

/** The third argument of `defineSettings`. */
export interface SettingsOptions<
  S extends Shape = Shape,
  Derived = Accessors<S>,
  Version extends string = string
> {
  /** The API for whose versions `input` and `output` are defined. */
  api?: Api<Version>
  /**
   * By version, the settings that move in it. A setting stays where it is until a later version
   * moves it again.
   */
  paths?: NoInfer<{ [V in Version]?: { [Name in keyof S]?: SettingPath } }>
  /** Accessors that are computed from the values, and never stored or sent. */
  derived?: Derived & NoInfer<Accessors<S>>
  /** How large the column may grow, as JSON in UTF-8. Default: 65,535. */
  maxBytes?: number
}

/** A value that was refused, skipped or found invalid in the column. */
export interface SettingProblem {
  /** Where it stands, dotted: under the setting's name, or for `update` in the payload. */
  readonly path: string
  readonly message: string
  /** What a function of the application threw on the value. */
  readonly cause?: unknown
}

/** What `read` gives. */
export interface ReadResult<Values> {
  values: Values
  /** The stored values that are no longer valid, and read as their defaults. */
  invalid: SettingProblem[]
}

/** What a write gives: the values as they now stand. */
export interface WriteResult<Values> extends ReadResult<Values> {
  /** What `skipInvalid` left out. */
  skipped: SettingProblem[]
}

export interface FillOptions {
  /** Saves the valid values and reports the others, rather than refusing the whole write. */
  skipInvalid?: boolean
}

export interface UpdateOptions<Version extends string = string> extends FillOptions {
  /**
   * The version whose paths the payload uses. Default: the API's default version, or else its
   * newest.
   */
  version?: Version
}

type Later<IsAsync, Result> = IsAsync extends true ? Promise<Result> : Result

interface Access<Values, Patch, Derived, Version extends string, IsAsync> {
  /** One setting, or one derived value. */
  get<Name extends keyof (Values & Derived) & string>(
    name: Name
  ): Later<IsAsync, (Values & Derived)[Name]>
  /** The stored values laid over the defaults. */
  all(): Later<IsAsync, Values & Derived>
  /** All values, and a report of the stored ones that are no longer valid. */
  read(): Later<IsAsync, ReadResult<Values & Derived>>
  /** Merges values, by setting name, into what is stored. Throws `LNK_INVALID_SETTINGS`. */
  fill(values: Patch, options?: FillOptions): Later<IsAsync, WriteResult<Values & Derived>>
  /**
   * Merges a request payload, which holds each setting at its path, into what is stored. Throws
   * `LNK_INVALID_SETTINGS`.
   */
  update<Given extends string = Version>(
    payload: unknown,
    options?: UpdateOptions<VersionArgument<Given, Version>>
  ): Later<IsAsync, WriteResult<Values & Derived>>
  /** Removes what is stored for these settings, so that they follow their defaults again. */
  reset(...names: Array<keyof Values & string>): Later<IsAsync, WriteResult<Values & Derived>>
}

/** The settings in a property of an object. */
export interface ObjectSettings<
  Values,
  Patch = Partial<Values>,
  Derived = unknown,
  Version extends string = string
> extends Access<Values, Patch, Derived, Version, false> {}

/** The settings in a column of a row. Each call goes to the database. */
export interface RowSettings<
  Values,
  Patch = Partial<Values>,
  Derived = unknown,
  Version extends string = string
> extends Access<Values, Patch, Derived, Version, true> {}

/**
 * A repository of `fastify-laniakea/sql`, described without its types so that settings compile
 * without Kysely.
 */
export interface RepositoryOf<Id> {
  readonly db: object
  readonly table: string
  findOrFail(id: Id): unknown
}

/** The settings of one kind of model, as `defineSettings` gives them. */
export interface Settings<
  Values,
  Patch = Partial<Values>,
  Derived = unknown,
  Version extends string = string
> {
  /** A partial update in each version's paths, whose model `fill` takes. Needs the `api` option. */
  readonly input: Input<Patch, Version>
  /** All values in each version's paths. Needs the `api` option. */
  readonly output: Output<Values, Version>
  /** The settings that `model.settings` holds: an object, its JSON text, or nothing yet. */
  of<Model extends { settings?: unknown }>(
    model: Model
  ): ObjectSettings<Values, Patch, Derived, Version>
  /** The settings in another property. */
  of<Model extends object>(
    model: Model,
    property: keyof Model & string
  ): ObjectSettings<Values, Patch, Derived, Version>
  /** The settings in a column of the row with that id. Default: `'settings'`. */
  ofRow<Id>(
    repository: RepositoryOf<Id>,
    id: NoInfer<Id>,
    column?: string
  ): RowSettings<Values, Patch, Derived, Version>
  /**
   * The JSON text for the column of a new row, which holds only the given values. Throws
   * `LNK_INVALID_SETTINGS`.
   */
  toColumn(values?: Patch): string & { readonly '~settings': true }
}
