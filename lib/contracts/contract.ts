import { InvalidDefinition } from '../errors/core.js'
import { Definitions } from '../versions/definitions.js'
import { assertKnownOptions } from '../versions/options.js'
import { assertTokenName, findCore, type TokenCore } from '../versions/token.js'
import type { Version, Versions } from '../versions/versions.js'
import type { MapContext } from '../../types/contracts.js'
import { isObject, type SchemaObject } from './schema/json-schema.js'

export type Direction = 'input' | 'output'
export type Step = (value: unknown, context: MapContext) => unknown

/**
 * Lets the package's own inputs wrap their validation where they are a whole request part.
 * It gets the value as sent, and returns the model or throws `Refusal`.
 */
export type Intercept = (
  value: unknown,
  read: (value: unknown) => unknown,
  context: MapContext
) => unknown

export interface DefinitionOptions {
  schema: SchemaObject
  map?: Step
  migrate?: Step
}

export interface Definition {
  readonly version: Version
  readonly schema: SchemaObject
  /** The `map` and the migrations that lead to this version, in the order in which they run. */
  readonly steps: readonly Step[]
  readonly migratesFrom: Definition | undefined
  readonly intercept: Intercept | undefined
}

/** An input or output behind its schema-shaped handles. */
export class Contract implements TokenCore {
  readonly name: string
  readonly versions: Versions
  readonly direction: Direction
  readonly definitions: Definitions<Definition>
  provide?: (version: Version, request: unknown) => unknown
  #last: Definition | undefined

  constructor(versions: Versions, name: string, direction: Direction) {
    assertTokenName(name)
    this.name = name
    this.versions = versions
    this.direction = direction
    this.definitions = new Definitions(versions, name)
  }

  define(
    versionName: string,
    options: DefinitionOptions,
    extra: { previous?: Definition; intercept?: Intercept } = {}
  ): Definition {
    const version = this.versions.get(versionName, this.name)
    assertKnownOptions(`${this.name}.version()`, options, ['schema', 'map', 'migrate'])
    const { schema, map, migrate } = options
    const refuse = (reason: string): never => {
      throw new InvalidDefinition(this.name, version.name, reason)
    }
    if (!isObject(schema)) refuse('it needs a schema')
    if (map !== undefined && migrate !== undefined) refuse('give it map or migrate, not both')
    const step = map ?? migrate
    if (
      step !== undefined &&
      (typeof step !== 'function' || step.constructor.name === 'AsyncFunction')
    ) {
      refuse('map and migrate must be synchronous functions')
    }

    let steps = step === undefined ? [] : [step]
    let migratesFrom: Definition | undefined
    if (migrate !== undefined) {
      migratesFrom =
        extra.previous ?? this.#last ?? refuse('migrate needs a newer definition chained before it')
      if (migratesFrom.version.index <= version.index) {
        refuse(
          `migrate must follow a newer definition, but follows ${migratesFrom.version.name}. Chain the versions newest first`
        )
      }
      steps =
        this.direction === 'output'
          ? [...migratesFrom.steps, migrate]
          : [migrate, ...migratesFrom.steps]
    }
    const definition = { version, schema, steps, migratesFrom, intercept: extra.intercept }
    this.definitions.add(version, definition)
    this.#last = definition
    return definition
  }

  /** Refuses a migration that skips a definition: changes made there would not reach the older version. */
  assertChained(): void {
    const own = this.definitions.own
    own.forEach((version, position) => {
      const from = this.definitions.get(version).migratesFrom?.version
      const next = own[position + 1]
      if (from !== undefined && from !== next) {
        throw new InvalidDefinition(
          this.name,
          version.name,
          `it migrates from ${from.name}, but the next newer definition is ${next!.name}. Chain it after that one`
        )
      }
    })
  }
}

export function findContract(schema: unknown): Contract | undefined {
  const carried = (schema as { $defs?: { contract?: unknown } } | null | undefined)?.$defs?.contract
  const core =
    findCore(schema) ?? (typeof carried === 'function' ? (carried() as Contract) : undefined)
  return core !== undefined && 'direction' in core ? (core as Contract) : undefined
}
