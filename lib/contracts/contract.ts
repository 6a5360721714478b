import { InvalidDefinition, InvalidOptions } from '../errors/core.js'
import { Definitions } from '../versions/definitions.js'
import { assertTokenName, findCore, type TokenCore } from '../versions/token.js'
import type { Version, Versions } from '../versions/versions.js'
import {
  createDefinition,
  type Definition,
  type DefinitionOptions,
  type InternalOptions
} from './definition.js'
import { isObject } from './schema/json-schema.js'
import type { Direction } from './step.js'

export type { Definition, DefinitionOptions, Intercept } from './definition.js'
export type { Direction, Step } from './step.js'

/** A model that the documents show, and that the lock holds each version to. */
export interface Example {
  readonly name: string
  readonly model: unknown
  /** What each listed version sends for the model. Empty for an output. */
  readonly sent: ReadonlyMap<Version, unknown>
}

/** What errors call a schema, and the schemas that its Fastify scope shares. */
interface ConversionSite {
  owner: string
  shared?: (id: string) => unknown
}

/** An input or output. Users hold it through handles, which are schemas. */
export class Contract implements TokenCore {
  readonly name: string
  readonly versions: Versions
  readonly direction: Direction
  /** False for an input with `defaults: false`. */
  readonly fillsDefaults: boolean
  readonly definitions: Definitions<Definition>
  /**
   * The steps of settings are the package's own, and those of a resource get its rows and pages.
   */
  declaredBy: 'app' | 'settings' | 'resource' = 'app'
  provide?: (version: Version, request: unknown) => unknown
  /**
   * Parses or renders in the copy of the package that declared the contract. The command has a
   * copy of its own, whose classes a CommonJS app does not share.
   */
  convertAsync?: (version: Version, value: unknown, site: ConversionSite) => Promise<unknown>
  readonly #examples = new Map<string, Example>()
  #lastDefined: Definition | undefined

  constructor(versions: Versions, name: string, direction: Direction, fillsDefaults = true) {
    assertTokenName(name)
    this.name = name
    this.versions = versions
    this.direction = direction
    this.fillsDefaults = fillsDefaults
    this.definitions = new Definitions(versions, name)
  }

  get examples(): ReadonlyMap<string, Example> {
    return this.#examples
  }

  define(
    versionName: string,
    options: DefinitionOptions,
    internal: InternalOptions = {}
  ): Definition {
    const version = this.versions.get(versionName, this.name)
    const previous = internal.previous ?? this.#lastDefined
    const definition = createDefinition(this, version, options, { ...internal, previous })
    this.definitions.add(version, definition)
    this.#lastDefined = definition
    return definition
  }

  /** Whether the example holds is for the lock to say: a mismatch must not stop the app. */
  addExample(name: string, model: unknown, sent: unknown): void {
    if (typeof name !== 'string' || name === '') {
      throw new InvalidOptions(`${this.name}.example() needs a name, which the lock stores it by`)
    }
    if (this.#examples.has(name)) {
      throw new InvalidOptions(`${this.name} has two examples named "${name}". Rename one`)
    }
    this.#examples.set(name, { name, model, sent: this.#sentByVersion(name, sent) })
  }

  /** Refuses a migration that skips a definition, whose changes would miss the older version. */
  assertChained(): void {
    const { own } = this.definitions
    for (const [position, version] of own.entries()) {
      const source = this.definitions.get(version).migratesFrom?.version
      const next = own[position + 1]
      if (source === undefined || next === undefined || source === next) continue
      throw new InvalidDefinition(
        this.name,
        version.name,
        `it migrates from ${source.name}, but the next newer definition is ${next.name}. Chain it after that one`
      )
    }
  }

  #sentByVersion(exampleName: string, sent: unknown): Map<Version, unknown> {
    const owner = `The example "${exampleName}" of ${this.name}`
    if (this.direction === 'output') {
      if (sent === undefined) return new Map()
      throw new InvalidOptions(`${owner} takes only a model, from which each version is rendered`)
    }
    if (!isObject(sent) || Object.keys(sent).length === 0) {
      throw new InvalidOptions(
        `${owner} needs what the versions send for its model, such as { ${this.versions.current.name}: … }`
      )
    }
    return new Map(
      Object.entries(sent).map(([name, value]) => [this.versions.get(name, owner), value])
    )
  }
}

/** The contract behind a handle, or behind a copy of one. */
export function findContract(schema: unknown): Contract | undefined {
  const core = findCore(schema) ?? contractInDefs(schema)
  return core !== undefined && 'direction' in core ? (core as Contract) : undefined
}

/** A copy that lost its symbols, as that of `app.addSchema()`, still has this function. */
function contractInDefs(schema: unknown): Contract | undefined {
  const getContract = (schema as { $defs?: { contract?: unknown } } | undefined)?.$defs?.contract
  return typeof getContract === 'function' ? getContract() : undefined
}
