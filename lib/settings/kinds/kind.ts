import type { TSchema } from '@sinclair/typebox'
import { isStandardSchema } from '../../contracts/libraries/standard.js'
import { InvalidSettingDefinition } from '../../errors/settings.js'
import { assertKnownOptions } from '../../versions/options.js'
import { DECLARATION, type SettingPath } from '../declaration.js'
import type { ByteBudget } from '../values/budget.js'

export type Values = Record<string, unknown>

/** What a kind checks a value with. */
export interface Checks {
  /**
   * Gives a value that fits the kind's schema, without the fields that it does not declare, or
   * throws `Rejection`.
   */
  applySchema(json: unknown): unknown
  budget: ByteBudget
}

/** A valid value, as the application has it and as JSON. */
export interface Accepted {
  value: unknown
  json: unknown
}

/** How one type of setting treats values other than null. Each check throws `Rejection`. */
export interface Kind {
  /** Describes a value as JSON. */
  readonly schema: TSchema
  /** Describes what a payload may hold, where that is more. */
  readonly payloadSchema?: TSchema
  /**
   * The column's keys, where they are not just the setting's name. The stored form is then an
   * object of them.
   */
  readonly keys?: readonly string[] | undefined
  /** Whether `fromStored` looks at the other settings. */
  readonly readsOthers?: boolean
  createDefault(): unknown
  /** Checks a value that the application writes. */
  accept(value: unknown, checks: Checks): Accepted
  /** Checks a value of a payload, and gives it as the application has it. */
  fromWire(sent: unknown, checks: Checks): unknown
  toWire(value: unknown): unknown
  fromStored(stored: unknown, checks: Checks, values: Values): unknown
  toStored(accepted: Accepted, values: Values): unknown
}

export interface CommonOptions {
  default: unknown
  nullable?: boolean
  path?: SettingPath
  description?: string
}

/** What stands behind a `Setting`. */
export interface Declaration {
  readonly kind: Kind
  readonly options: CommonOptions
}

const COMMON_OPTION_TYPES = { nullable: 'boolean', description: 'string' }

/**
 * Checks the options of `setting.<type>()` and makes the setting. `optionTypes` has the `typeof` of
 * each option of its own.
 */
export function declareSetting(
  type: string,
  options: CommonOptions,
  optionTypes: Record<string, string>,
  createKind: () => Kind
): { [DECLARATION]: Declaration } {
  const expected = { ...COMMON_OPTION_TYPES, ...optionTypes }
  assertKnownOptions(`setting.${type}()`, options, ['default', 'path', ...Object.keys(expected)])
  if (options.default === undefined) refuseDeclaration(type, 'it needs a default')
  for (const [name, typeName] of Object.entries(expected)) {
    const given: unknown = Reflect.get(options, name)
    if (isStandardSchema(given)) {
      const { vendor } = given['~standard']
      refuseDeclaration(
        type,
        `${name} is a schema of ${vendor}. Give it one of TypeBox, or plain JSON Schema`
      )
    }
    const actual: string = given === null ? 'null' : typeof given
    if (given !== undefined && actual !== typeName) {
      refuseDeclaration(type, `${name} must be of type ${typeName}`)
    }
  }
  return { [DECLARATION]: { kind: createKind(), options: { ...options } } }
}

export function refuseDeclaration(type: string, reason: string): never {
  throw new InvalidSettingDefinition(`setting.${type}()`, reason)
}
