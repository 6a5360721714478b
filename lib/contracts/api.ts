import { InvalidOptions } from '../errors/core.js'
import { assertKnownOptions } from '../versions/options.js'
import { createServiceToken } from '../versions/token.js'
import { Versions } from '../versions/versions.js'
import type { Api, ApiOptions } from '../../types/api.js'
import { Compiler } from './compiler.js'
import { Contract, type Direction } from './contract.js'
import { createHandle } from './handle.js'

const CORE = Symbol.for('fastify-laniakea.api')

/** What stands behind an `Api`. */
export interface ApiCore {
  readonly versions: Versions
  readonly compiler: Compiler
  /** Ends the definition of every contract declared so far. */
  freeze(): void
}

/**
 * Declares an API's versions, from which its inputs, outputs and services are made.
 *
 * @example
 * const api = defineApi({ versions: ['v1', 'v2'], default: 'v2' })
 */
export function defineApi<const Name extends string>(options: ApiOptions<Name>): Api<Name> {
  assertKnownOptions('defineApi', options, [
    'versions',
    'default',
    'fallback',
    'lifecycle',
    'replyCheck',
    'ajv',
    'schemas'
  ])
  const versions = new Versions(options)
  const compiler = new Compiler(versions, options)
  const open = new Set<Contract>()

  // A handle is typed by the model that its caller names, of which nothing is known at run time.
  const declare =
    (direction: Direction) =>
    (name: string): never => {
      const contract = new Contract(versions, name, direction)
      open.add(contract)
      return createHandle(contract, compiler) as never
    }

  const core: ApiCore = {
    versions,
    compiler,
    freeze() {
      for (const contract of open) {
        contract.assertChained()
        contract.definitions.freeze()
        open.delete(contract)
      }
    }
  }
  const api: Api<Name> = {
    versions: Object.freeze([...options.versions]),
    input: declare('input'),
    output: declare('output'),
    token: (name) => createServiceToken(versions, name)
  }
  return Object.defineProperty(api, CORE, { value: core })
}

export function apiCoreOf(api: unknown): ApiCore {
  const core = (api as { [CORE]?: ApiCore } | null | undefined)?.[CORE]
  if (core === undefined) throw new InvalidOptions('Expected an api, as defineApi() gives it')
  return core
}
