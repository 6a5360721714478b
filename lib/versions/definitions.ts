import { Frozen, InvalidDefinition, MissingDefinition } from '../errors/core.js'
import type { Version, Versions } from './versions.js'

/** What one token is in each version, with the API's fallback rule for the versions between. */
export class Definitions<Definition> {
  readonly #versions: Versions
  readonly #owner: string
  readonly #own = new Map<Version, Definition>()
  /** What serves each version, by its index. Worked out on first use. */
  #served: Array<Definition | undefined> | undefined
  #frozen = false

  constructor(versions: Versions, owner: string) {
    this.#versions = versions
    this.#owner = owner
  }

  /** The versions that have a definition of their own, oldest first. */
  get own(): Version[] {
    return [...this.#own.keys()].sort((a, b) => a.index - b.index)
  }

  add(version: Version, definition: Definition): void {
    if (!this.#frozen && this.#own.has(version)) {
      throw new InvalidDefinition(
        this.#owner,
        version.name,
        'it is defined twice. Remove one definition'
      )
    }
    this.replace(version, definition)
  }

  replace(version: Version, definition: Definition): void {
    if (this.#frozen) throw new Frozen(this.#owner)
    this.#own.set(version, definition)
    this.#served = undefined
  }

  freeze(): void {
    this.#frozen = true
  }

  find(version: Version): Definition | undefined {
    this.#served ??= this.#applyFallback()
    return this.#served[version.index]
  }

  get(version: Version): Definition {
    const definition = this.find(version)
    if (definition !== undefined) return definition
    throw new MissingDefinition(this.#owner, version.name, this.#adviceFor(version))
  }

  #adviceFor(undefinedIn: Version): string {
    const { fallback, current } = this.#versions
    const advice = `define it for ${undefinedIn.name}`
    if (fallback === 'none') return `${advice}, or choose a fallback other than "none"`
    if (fallback === 'default' && this.#own.size > 0) {
      return `${advice}, or for the default version ${current.name}`
    }
    return advice
  }

  #applyFallback(): Array<Definition | undefined> {
    const own = this.own
    return this.#versions.all.map((version) => {
      const source = this.#own.has(version) ? version : this.#fallbackFor(version, own)
      return source === undefined ? undefined : this.#own.get(source)
    })
  }

  /** The version whose definition serves one that has none. */
  #fallbackFor(version: Version, own: Version[]): Version | undefined {
    switch (this.#versions.fallback) {
      case 'inherit':
        return own.findLast((other) => other.index < version.index) ?? own[0]
      case 'latest':
        return own.findLast((other) => version.draft || !other.draft) ?? own[0]
      case 'default':
        return this.#versions.default
      case 'none':
        return undefined
    }
  }
}
