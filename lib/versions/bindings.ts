import {
  FactoryCycle,
  ForeignToken,
  Frozen,
  InvalidOptions,
  LifetimeMismatch,
  UnboundToken
} from '../errors/core.js'
import { Definitions } from './definitions.js'
import { assertKnownOptions, assertOneOf } from './options.js'
import { coreOf, type Token, type TokenCore } from './token.js'
import type { Version, Versions } from './versions.js'

export type Lifetime = 'request' | 'app'

interface Binding {
  readonly lifetime: Lifetime
  readonly create: (argument: unknown) => unknown
  /** What an app-long factory has made. Versions share an instance unless the bindings that it resolved differ. */
  readonly instances: Set<Instance>
}

interface Instance {
  value: unknown
  readonly needs: Map<TokenCore, Binding>
}

/** What one request has resolved so far. */
export class Resolved {
  readonly outcomes = new Map<TokenCore, { value: unknown } | { error: unknown }>()
  readonly trail: TokenCore[] = []
}

/** The factories that one app has bound to one API's tokens. */
export class Bindings {
  readonly #versions: Versions
  readonly #tokens = new Map<TokenCore, Definitions<Binding>>()
  #frozen = false

  constructor(versions: Versions) {
    this.#versions = versions
  }

  bind(token: Token<unknown>, factories: unknown, options: { lifetime?: Lifetime } = {}): void {
    const core = this.coreOf(token)
    if (this.#frozen) throw new Frozen(`The binding of ${core.name}`)
    if (core.provide !== undefined) {
      throw new InvalidOptions(
        `${core.name} carries its own definitions. Only a service, as api.token(name) gives it, can be bound`
      )
    }
    assertKnownOptions('bind', options, ['lifetime'])
    const { lifetime = 'request' } = options
    assertOneOf('lifetime', lifetime, ['request', 'app'])

    const definitions =
      this.#tokens.get(core) ?? new Definitions<Binding>(this.#versions, core.name)
    if (typeof factories === 'function') {
      const binding = toBinding(factories, lifetime)
      for (const version of this.#versions.all) definitions.replace(version, binding)
    } else if (
      typeof factories === 'object' &&
      factories !== null &&
      Object.keys(factories).length > 0
    ) {
      for (const [name, factory] of Object.entries(factories)) {
        if (factory === undefined) {
          throw new InvalidOptions(
            `${core.name} is bound to undefined for version ${name}. If that is meant, bind () => undefined`
          )
        }
        definitions.replace(
          this.#versions.get(name, `The binding of ${core.name}`),
          toBinding(factory, lifetime)
        )
      }
    } else {
      throw new InvalidOptions(
        `Bind ${core.name} to a factory, or to an object with a factory or value per version`
      )
    }
    this.#tokens.set(core, definitions)
  }

  /** Each bound token, with its factories by version. */
  get tokens(): ReadonlyMap<TokenCore, Definitions<unknown>> {
    return this.#tokens
  }

  /** Ends binding, and refuses a token that the fallback rule leaves unbound in some version. */
  freeze(): void {
    this.#frozen = true
    for (const definitions of this.#tokens.values()) {
      for (const version of this.#versions.live) definitions.get(version)
    }
  }

  coreOf(token: Token<unknown>): TokenCore {
    const core = coreOf(token)
    if (core.versions !== this.#versions) throw new ForeignToken(core.name)
    return core
  }

  /** Whether the token can only be resolved once the version is known. */
  differsByVersion(core: TokenCore): boolean {
    const definitions = this.#tokens.get(core)
    if (definitions === undefined) return core.provide !== undefined
    const { current, live } = this.#versions
    const binding = definitions.find(current)
    if (live.some((version) => definitions.find(version) !== binding)) return true
    // What an app-long factory depends on shows only once it has run.
    return (
      binding?.lifetime === 'app' &&
      [...this.#instance(binding, current, [core]).needs.keys()].some((needed) =>
        this.differsByVersion(needed)
      )
    )
  }

  resolve(core: TokenCore, version: Version, request: unknown, resolved: Resolved): unknown {
    let outcome = resolved.outcomes.get(core)
    if (outcome === undefined) {
      const { trail } = resolved
      assertNoCycle(core, version, trail)
      trail.push(core)
      try {
        outcome = { value: this.#create(core, version, request, trail) }
      } catch (error) {
        outcome = { error }
      }
      trail.pop()
      resolved.outcomes.set(core, outcome)
    }
    if ('error' in outcome) throw outcome.error
    return outcome.value
  }

  #create(core: TokenCore, version: Version, request: unknown, trail: TokenCore[]): unknown {
    if (core.provide !== undefined) return core.provide(version, request)
    const binding = this.#binding(core, version, trail)
    return binding.lifetime === 'app'
      ? this.#instance(binding, version, trail).value
      : binding.create(request)
  }

  #binding(core: TokenCore, version: Version, trail: TokenCore[]): Binding {
    const binding = this.#tokens.get(core)?.find(version)
    if (binding === undefined) {
      throw new UnboundToken(core.name, version.name, trail.length > 1 ? ` (${arrows(trail)})` : '')
    }
    return binding
  }

  #instance(binding: Binding, version: Version, trail: TokenCore[]): Instance {
    for (const instance of binding.instances) {
      if (
        [...instance.needs].every(
          ([core, needed]) => this.#tokens.get(core)?.find(version) === needed
        )
      ) {
        return instance
      }
    }

    const owner = trail.at(-1)!.name
    const instance: Instance = { value: undefined, needs: new Map() }
    let running = true
    const resolve = (token: Token<unknown>): unknown => {
      const core = this.coreOf(token)
      if (!running) {
        throw new LifetimeMismatch(
          owner,
          `must resolve ${core.name} in its factory, before the first await`
        )
      }
      assertNoCycle(core, version, trail)
      const needed =
        core.provide === undefined ? this.#binding(core, version, [...trail, core]) : undefined
      if (needed?.lifetime !== 'app') {
        throw new LifetimeMismatch(owner, `cannot hold ${core.name}, which is made per request`)
      }
      const inner = this.#instance(needed, version, [...trail, core])
      for (const [other, theirs] of [[core, needed] as const, ...inner.needs]) {
        instance.needs.set(other, theirs)
      }
      return inner.value
    }
    try {
      instance.value = binding.create({ resolve })
    } finally {
      running = false
    }
    binding.instances.add(instance)
    // A connection that failed once must not fail every later request.
    if (instance.value instanceof Promise) {
      instance.value.catch(() => binding.instances.delete(instance))
    }
    return instance
  }
}

function toBinding(factory: unknown, lifetime: Lifetime): Binding {
  return typeof factory === 'function'
    ? { lifetime, create: factory as Binding['create'], instances: new Set() }
    : { lifetime: 'app', create: () => factory, instances: new Set() }
}

function assertNoCycle(core: TokenCore, version: Version, trail: TokenCore[]): void {
  if (trail.includes(core)) throw new FactoryCycle(version.name, arrows([...trail, core]))
}

function arrows(trail: TokenCore[]): string {
  return trail.map((core) => core.name).join(' -> ')
}
