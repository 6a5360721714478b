import { InvalidOptions, UndeclaredVersion } from '../errors/core.js'
import { assertOneOf } from './options.js'
import { readLifecycle, type Lifecycle, type LifecycleOptions } from './lifecycle.js'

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
}

export interface Version extends Lifecycle {
  readonly name: string
  readonly index: number
}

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
  readonly #byName = new Map<string, Version>()
  readonly #byLooseName = new Map<string, Version>()

  constructor(options: VersionOptions) {
    const { versions, fallback = 'inherit', lifecycle = {} } = options
    if (!Array.isArray(versions) || versions.length === 0) {
      throw new InvalidOptions('defineApi needs versions: a list of names, oldest first')
    }
    assertOneOf('fallback', fallback, ['inherit', 'latest', 'default', 'none'])
    if (typeof lifecycle !== 'object' || lifecycle === null) {
      throw new InvalidOptions('lifecycle takes an object with an entry per version')
    }
    this.fallback = fallback
    this.all = versions.map((name, index) =>
      this.#add({
        name,
        index,
        ...readLifecycle(name, Object.hasOwn(lifecycle, name) ? lifecycle[name] : undefined)
      })
    )
    for (const name of Object.keys(lifecycle)) this.get(name, 'lifecycle')
    this.live = this.all.filter((version) => !version.retired)

    const latest = this.live.findLast((version) => !version.draft)
    if (latest === undefined) {
      throw new InvalidOptions('defineApi needs a version that is neither a draft nor retired')
    }
    if (options.default !== undefined) {
      this.default = options.default === 'latest' ? latest : this.get(options.default, 'default')
    }
    this.current = this.default ?? latest
    if (this.current.draft || this.current.retired) {
      throw new InvalidOptions(
        `The default version ${this.current.name} cannot be a draft or retired. Choose another default`
      )
    }
    if (fallback === 'default' && this.default === undefined) {
      throw new InvalidOptions(
        'fallback: "default" needs a default version. Set default in defineApi'
      )
    }
  }

  #add(version: Version): Version {
    const { name } = version
    if (typeof name !== 'string' || !URL_SAFE.test(name) || name === 'latest') {
      throw new InvalidOptions(
        `"${String(name)}" cannot be a version name. Use letters, digits and . _ ~ -, and not the word "latest"`
      )
    }
    const twin = this.#byLooseName.get(name.toLowerCase())
    if (twin !== undefined) {
      throw new InvalidOptions(
        `The versions "${twin.name}" and "${name}" cannot be told apart. Rename one`
      )
    }
    this.#byName.set(name, version)
    this.#byLooseName.set(name.toLowerCase(), version)
    return version
  }

  find(name: string): Version | undefined {
    return this.#byName.get(name)
  }

  /** Finds a version as a client may spell it: in any case, with space around it, without its leading `v`. */
  findLoosely(text: string): Version | undefined {
    const exact = this.#byName.get(text)
    if (exact !== undefined) return exact
    const name = text.trim().toLowerCase()
    return this.#byLooseName.get(name) ?? this.#byLooseName.get(`v${name}`)
  }

  /** The version that the application's code names; `owner` says where, for the error. */
  get(name: string, owner: string): Version {
    const version = this.#byName.get(name)
    if (version === undefined) throw new UndeclaredVersion(owner, String(name), listNames(this.all))
    return version
  }
}

export function listNames(versions: Iterable<Version>): string {
  return Array.from(versions, (version) => version.name).join(', ')
}
