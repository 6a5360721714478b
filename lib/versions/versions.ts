import { InvalidOptions, UndeclaredVersion } from '../errors/core.js'
import { readLifecycle, type Lifecycle, type LifecycleOptions } from './lifecycle.js'
import { assertOneOf } from './options.js'

export type Fallback = 'inherit' | 'latest' | 'default' | 'none'

export interface VersionOptions<Name extends string = string> {
  /** The version names, oldest first. */
  versions: readonly Name[]
  /** Serves a request that names no version. Without it, such a request gets a 400. */
  default?: NoInfer<Name> | 'latest'
  /** Which definition serves a version that has none of its own. Default: `'inherit'`. */
  fallback?: Fallback
  /** Drafts, deprecations, sunsets and retirements, by version. */
  lifecycle?: { [N in NoInfer<Name>]?: LifecycleOptions }
  /**
   * Further names by which a request can ask for a version.
   *
   * @example
   * defineApi({ versions: ['1.0', '1.1', '2.0'], aliases: { 1: '1.1', stable: '2.0' } })
   */
  aliases?: { readonly [alias: string]: NoInfer<Name> }
}

export interface Version extends Lifecycle {
  readonly name: string
  /** Its position among the API's versions. The oldest is 0. */
  readonly index: number
}

// "." and ".." are left out, since a client would resolve them in a path.
const URL_SAFE = /^(?!\.+$)[\w.~-]+$/

/** The versions of one API, in their declared order. */
export class Versions {
  readonly all: readonly Version[]
  /** All but the retired ones: those that need definitions. */
  readonly live: readonly Version[]
  readonly default: Version | undefined
  /** The default version or else the newest: what code gets where no request chose one. */
  readonly current: Version
  readonly fallback: Fallback
  readonly aliases: ReadonlyMap<string, Version>
  /** These two hold both the names and the aliases. */
  readonly #byName = new Map<string, Version>()
  readonly #byLowerCaseName = new Map<string, Version>()

  constructor(options: VersionOptions) {
    const { versions: names, fallback = 'inherit', lifecycle = {}, aliases = {} } = options
    if (!Array.isArray(names) || names.length === 0) {
      throw new InvalidOptions('defineApi needs versions: a list of names, oldest first')
    }
    assertOneOf('fallback', fallback, ['inherit', 'latest', 'default', 'none'])
    if (typeof lifecycle !== 'object' || lifecycle === null) {
      throw new InvalidOptions('lifecycle takes an object with an entry per version')
    }

    this.all = names.map((name, index) => {
      const ownLifecycle = Object.hasOwn(lifecycle, name) ? lifecycle[name] : undefined
      return this.#addVersion({ name, index, ...readLifecycle(name, ownLifecycle) })
    })
    for (const name of Object.keys(lifecycle)) this.get(name, 'lifecycle')
    this.live = this.all.filter((version) => !version.retired)
    this.aliases = this.#addAliases(aliases)

    const latest = this.live.findLast((version) => !version.draft)
    if (latest === undefined) {
      throw new InvalidOptions('defineApi needs a version that is neither a draft nor retired')
    }
    this.default = options.default === 'latest' ? latest : this.#readDefault(options.default)
    this.current = this.default ?? latest

    if (fallback === 'default' && this.default === undefined) {
      throw new InvalidOptions(
        'fallback: "default" needs a default version. Set default in defineApi'
      )
    }
    this.fallback = fallback
  }

  /** The version that the application's code names, never by an alias. `owner` is for the error. */
  get(name: string, owner: string): Version {
    const version = this.#byName.get(name)
    if (version === undefined || version.name !== name) {
      throw new UndeclaredVersion(owner, String(name), listNames(this.all))
    }
    return version
  }

  /** Finds the version that a client names, by its name or an alias. */
  find(text: string): Version | undefined {
    return this.#byName.get(text)
  }

  findInAnyCase(text: string): Version | undefined {
    return this.#byLowerCaseName.get(text.toLowerCase())
  }

  /** Forgives case, surrounding space and a missing leading `v`. */
  findLoosely(text: string): Version | undefined {
    const exact = this.find(text)
    if (exact !== undefined) return exact
    const trimmed = text.trim()
    return this.findInAnyCase(trimmed) ?? this.findInAnyCase(`v${trimmed}`)
  }

  #addVersion(version: Version): Version {
    const { name } = version
    if (typeof name !== 'string' || !URL_SAFE.test(name) || name === 'latest') {
      throw new InvalidOptions(
        `"${String(name)}" cannot be a version name. Use letters, digits and . _ ~ -, and not the word "latest"`
      )
    }
    const namesake = this.findInAnyCase(name)
    if (namesake !== undefined) {
      throw new InvalidOptions(
        `The versions "${namesake.name}" and "${name}" cannot be told apart. Rename one`
      )
    }
    this.#addName(name, version)
    return version
  }

  #addAliases(aliases: Readonly<Record<string, string>>): Map<string, Version> {
    if (typeof aliases !== 'object' || aliases === null || Array.isArray(aliases)) {
      throw new InvalidOptions('aliases takes an object, such as { stable: "v2" }')
    }
    const byAlias = new Map<string, Version>()
    for (const [alias, name] of Object.entries(aliases)) {
      const version = this.get(name, `The alias "${alias}"`)
      this.#assertAliasIsFree(alias, version)
      this.#addName(alias, version)
      byAlias.set(alias, version)
    }
    return byAlias
  }

  #assertAliasIsFree(alias: string, target: Version): void {
    if (!URL_SAFE.test(alias)) {
      throw new InvalidOptions(`"${alias}" cannot be an alias. Use letters, digits and . _ ~ -`)
    }
    const meaning = this.findLoosely(alias)
    if (meaning === undefined) return
    // "1" already means v1 in a header. As an alias of v1, it adds the path /1/.
    if (meaning === target && this.findInAnyCase(alias) === undefined) return
    throw new InvalidOptions(
      `The alias "${alias}" already means version ${meaning.name}. Rename or remove the alias`
    )
  }

  #addName(name: string, version: Version): void {
    this.#byName.set(name, version)
    this.#byLowerCaseName.set(name.toLowerCase(), version)
  }

  #readDefault(name: string | undefined): Version | undefined {
    if (name === undefined) return undefined
    const version = this.get(name, 'default')
    if (version.draft || version.retired) {
      throw new InvalidOptions(
        `The default version ${version.name} cannot be a draft or retired. Choose another default`
      )
    }
    return version
  }
}

export function listNames(versions: Iterable<Version>): string {
  return Array.from(versions, (version) => version.name).join(', ')
}
