import { InvalidOptions } from '../errors/core.js'
import { assertKnownOptions, assertOneOf } from '../versions/options.js'
import { createServiceToken } from '../versions/token.js'
import { Versions } from '../versions/versions.js'
import type { Api, ApiOptions } from '../../types/api.js'
import { Compiler } from './compiler.js'
import { Contract } from './contract.js'
import { createField } from './field.js'
import { createHandle } from './handle.js'
import { compileWebhook, createWebhookHandle, readWebhook, type WebhookCore } from './webhook.js'

const CORE = Symbol.for('fastify-laniakea.api')

const KNOWN_OPTIONS = [
  'versions',
  'default',
  'aliases',
  'fallback',
  'lifecycle',
  'replyCheck',
  'ajv',
  'schemas'
]

/** What the rest of the package knows of an `Api`. */
export interface ApiCore {
  readonly versions: Versions
  readonly compiler: Compiler
  /** Every input and output, in the order in which they were declared. */
  readonly contracts: readonly Contract[]
  readonly webhooks: ReadonlyMap<string, WebhookCore>
  /** Checks all that is declared so far, and ends the definition of those contracts. */
  freeze(): void
}

/**
 * Declares an API's versions, from which its inputs, outputs and services are made.
 *
 * @example
 * const api = defineApi({ versions: ['v1', 'v2'], default: 'v2' })
 */
export function defineApi<const Name extends string>(options: ApiOptions<Name>): Api<Name> {
  assertKnownOptions('defineApi', options, KNOWN_OPTIONS)
  const versions = new Versions(options)
  const compiler = new Compiler(versions, options)
  const contracts: Contract[] = []
  const webhooks = new Map<string, WebhookCore>()

  function declare(contract: Contract): object {
    contracts.push(contract)
    return createHandle(contract, compiler)
  }

  function freeze(): void {
    for (const contract of contracts) {
      contract.assertChained()
      contract.definitions.freeze()
      compiler.warnOfTransforms(contract)
    }
    for (const webhook of webhooks.values()) compileWebhook(webhook, compiler)
  }

  // The casts give each result the type that the caller names, of which nothing is known here.
  const api: Api<Name> = {
    versions: Object.freeze([...options.versions]),

    input(name, inputOptions = {}) {
      assertKnownOptions(`The input ${name}`, inputOptions, ['defaults'])
      const { defaults = true } = inputOptions
      assertOneOf(`The defaults option of ${name}`, defaults, [true, false])
      return declare(new Contract(versions, name, 'input', defaults)) as never
    },

    output: (name) => declare(new Contract(versions, name, 'output')) as never,

    field: (schema, range) => createField(versions, schema, range) as never,

    webhook(name, payload, webhookOptions = {}) {
      const webhook = readWebhook(versions, name, payload, webhookOptions)
      if (webhooks.has(name)) {
        throw new InvalidOptions(`The webhook ${name} is declared twice. Remove one`)
      }
      webhooks.set(name, webhook)
      return createWebhookHandle(webhook, versions, compiler) as never
    },

    token: (name) => createServiceToken(versions, name)
  }
  const core: ApiCore = { versions, compiler, contracts, webhooks, freeze }
  return Object.defineProperty(api, CORE, { value: core })
}

export function apiCoreOf(api: unknown): ApiCore {
  const core = (api as { [CORE]?: ApiCore } | null | undefined)?.[CORE]
  if (core === undefined) throw new InvalidOptions('Expected an api, as defineApi() gives it')
  return core
}
