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
  readonly factory: (argument: unknown) => unknown
  /**
   * What an app-long factory has made. Versions share an instance if its dependencies are the same.
   */
  readonly instances: Set<AppInstance>
}

interface AppInstance {
  readonly value: unknown
  /** What the factory resolved, directly or not, and the binding that each token had. */
  readonly dependencies: ReadonlyMap<TokenCore, Binding>
}

type Outcome = { value: unknown } | { error: unknown }

/** The tokens whose factories are running, outermost first. */
type Stack = readonly TokenCore[]

/** What one request has resolved so far. */
export class RequestServices {
  readonly outcomes = new Map<TokenCore, Outcome>()
  readonly stack: TokenCore[] = []
}

/** The factories that one app has bound to one API's tokens. */
export class Bindings {
  readonly #versions: Versions
  readonly #tokens = new Map<TokenCore, Definitions<Binding>>()
  #frozen = false

  constructor(versions: Versions) {
    this.#versions = versions
  }

  /** Each bound token, with its factories by version. */
  get tokens(): ReadonlyMap<TokenCore, Definitions<unknown>> {
    return this.#tokens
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

    const definitions = this.#tokens.get(core) ?? new Definitions(this.#versions, core.name)
    for (const [version, binding] of readFactories(core, factories, lifetime)) {
      definitions.replace(version, binding)
    }
    this.#tokens.set(core, definitions)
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
    if (core.provide !== undefined) return true
    const { current, live } = this.#versions
    const binding = this.#findBinding(core, current)
    if (live.some((version) => this.#findBinding(core, version) !== binding)) return true
    if (binding?.lifetime !== 'app') return false

    // The dependencies of an app-long factory are known only once it has run.
    const { dependencies } = this.#appInstance(core, binding, current, [core])
    return [...dependencies.keys()].some((dependency) => this.differsByVersion(dependency))
  }

  /** A factory runs once for a request, which then gets the same value or the same error. */
  resolve(core: TokenCore, version: Version, request: unknown, services: RequestServices): unknown {
    let outcome = services.outcomes.get(core)
    if (outcome === undefined) {
      const { stack } = services
      assertNoCycle(core, version, stack)
      stack.push(core)
      try {
        outcome = { value: this.#create(core, version, request, stack) }
      } catch (error) {
        outcome = { error }
      }
      stack.pop()
      services.outcomes.set(core, outcome)
    }
    if ('error' in outcome) throw outcome.error
    return outcome.value
  }

  #create(core: TokenCore, version: Version, request: unknown, stack: Stack): unknown {
    if (core.provide !== undefined) return core.provide(version, request)
    const binding = this.#getBinding(core, version, stack)
    if (binding.lifetime === 'request') return binding.factory(request)
    return this.#appInstance(core, binding, version, stack).value
  }

  #findBinding(core: TokenCore, version: Version): Binding | undefined {
    return this.#tokens.get(core)?.find(version)
  }

  #getBinding(core: TokenCore, version: Version, stack: Stack): Binding {
    const binding = this.#findBinding(core, version)
    if (binding !== undefined) return binding
    const via = stack.length > 1 ? ` (${printStack(stack)})` : ''
    throw new UnboundToken(core.name, version.name, via)
  }

  #appInstance(core: TokenCore, binding: Binding, version: Version, stack: Stack): AppInstance {
    for (const instance of binding.instances) {
      if (this.#hasSameDependencies(instance, version)) return instance
    }
    const instance = this.#runAppFactory(core, binding, version, stack)
    binding.instances.add(instance)
    // A connection that failed once must not fail every later request.
    if (instance.value instanceof Promise) {
      instance.value.catch(() => binding.instances.delete(instance))
    }
    return instance
  }

  #hasSameDependencies({ dependencies }: AppInstance, version: Version): boolean {
    for (const [core, binding] of dependencies) {
      if (this.#findBinding(core, version) !== binding) return false
    }
    return true
  }

  #runAppFactory(owner: TokenCore, binding: Binding, version: Version, stack: Stack): AppInstance {
    const dependencies = new Map<TokenCore, Binding>()
    let isRunning = true

    const resolve = (token: Token<unknown>): unknown => {
      const core = this.coreOf(token)
      if (!isRunning) {
        throw new LifetimeMismatch(
          owner.name,
          `must resolve ${core.name} in its factory, before the first await`
        )
      }
      assertNoCycle(core, version, stack)
      const innerStack = [...stack, core]
      const isService = core.provide === undefined
      const innerBinding = isService ? this.#getBinding(core, version, innerStack) : undefined
      if (innerBinding?.lifetime !== 'app') {
        throw new LifetimeMismatch(
          owner.name,
          `cannot hold ${core.name}, which is made per request`
        )
      }

      const inner = this.#appInstance(core, innerBinding, version, innerStack)
      dependencies.set(core, innerBinding)
      for (const [indirect, itsBinding] of inner.dependencies) {
        dependencies.set(indirect, itsBinding)
      }
      return inner.value
    }

    try {
      return { value: binding.factory({ resolve }), dependencies }
    } finally {
      isRunning = false
    }
  }
}

/** Reads the second argument of `bind`: one factory, or a factory or value for each version. */
function readFactories(
  { name, versions }: TokenCore,
  factories: unknown,
  lifetime: Lifetime
): Array<[Version, Binding]> {
  if (typeof factories === 'function') {
    const binding = toBinding(factories, lifetime)
    return versions.all.map((version) => [version, binding])
  }
  if (typeof factories !== 'object' || factories === null || Object.keys(factories).length === 0) {
    throw new InvalidOptions(
      `Bind ${name} to a factory, or to an object with a factory or value per version`
    )
  }
  return Object.entries(factories).map(([versionName, factory]) => {
    if (factory === undefined) {
      throw new InvalidOptions(
        `${name} is bound to undefined for version ${versionName}. If that is meant, bind () => undefined`
      )
    }
    return [versions.get(versionName, `The binding of ${name}`), toBinding(factory, lifetime)]
  })
}

function toBinding(factoryOrValue: unknown, lifetime: Lifetime): Binding {
  if (typeof factoryOrValue === 'function') {
    return { lifetime, factory: factoryOrValue as Binding['factory'], instances: new Set() }
  }
  return { lifetime: 'app', factory: () => factoryOrValue, instances: new Set() }
}

function assertNoCycle(core: TokenCore, version: Version, stack: Stack): void {
  if (stack.includes(core)) throw new FactoryCycle(version.name, printStack([...stack, core]))
}

function printStack(stack: Stack): string {
  return stack.map((core) => core.name).join(' -> ')
}
