import { WebhookNotInVersion } from '../errors/contracts.js'
import { InvalidOptions } from '../errors/core.js'
import { assertKnownOptions } from '../versions/options.js'
import { versionsInRange, type VersionRange } from '../versions/range.js'
import { listNames, type Version, type Versions } from '../versions/versions.js'
import type { ConvertOptions, Webhook } from '../../types/contracts.js'
import type { Compiler, Site } from './compiler.js'
import { liveVersion, render, renderAsync, type Conversion } from './convert.js'
import { isSchema, normalizeSchema } from './libraries/normalize.js'
import type { SchemaObject } from './schema/json-schema.js'

/** What the documents and the lock know of a webhook. */
export interface WebhookCore {
  readonly name: string
  /** The payload: an output's handle, or a schema that holds some. */
  readonly schema: SchemaObject
  readonly versions: readonly Version[]
  readonly summary: string | undefined
  readonly description: string | undefined
}

interface Options {
  version?: VersionRange
  summary?: string
  description?: string
}

/** Checks the arguments of `api.webhook`. */
export function readWebhook(
  versions: Versions,
  name: string,
  payload: unknown,
  options: Options
): WebhookCore {
  if (typeof name !== 'string' || name === '') {
    throw new InvalidOptions('A webhook needs the name of its event, such as "order.paid"')
  }
  const { owner } = siteOf(name)
  assertKnownOptions(owner, options, ['version', 'summary', 'description'])
  const { version: range = true, summary, description } = options
  if (!isSchema(payload)) throw new InvalidOptions(`${owner} needs an output for its payload`)
  if (range === false) {
    throw new InvalidOptions(`${owner} cannot have version: false. Leave it out for every version`)
  }
  if ([summary, description].some((text) => text !== undefined && typeof text !== 'string')) {
    throw new InvalidOptions(`${owner} takes text for its summary and description`)
  }
  return {
    name,
    schema: normalizeSchema(payload, 'output', owner).schema,
    versions: versionsInRange(versions, range, owner),
    summary,
    description
  }
}

/** Compiles the payload, so that a mistake in it fails at boot and not at the first event. */
export function compileWebhook(webhook: WebhookCore, compiler: Compiler): void {
  for (const version of webhook.versions) {
    if (!version.retired) compiler.writer(webhook.schema, version, siteOf(webhook.name))
  }
}

/** Makes what users hold for a webhook. */
export function createWebhookHandle(
  webhook: WebhookCore,
  versions: Versions,
  compiler: Compiler
): Webhook<unknown> {
  const { name, schema } = webhook
  const site = siteOf(name)

  function conversionFor(versionName: string, options: ConvertOptions | undefined): Conversion {
    const version = liveVersion(versions, versionName, name, 'render')
    if (!webhook.versions.includes(version)) {
      throw new WebhookNotInVersion(name, version.name, listNames(webhook.versions))
    }
    return { compiler, schema, site, version, request: options?.request }
  }

  const live = webhook.versions.filter((version) => !version.retired)
  return {
    name,
    versions: Object.freeze(live.map((version) => version.name)),
    render: (version, model, options) => render(conversionFor(version, options), model),
    renderAsync: async (version, model, options) =>
      renderAsync(conversionFor(version, options), model)
  }
}

function siteOf(name: string): Site {
  return { owner: `The webhook ${name}` }
}
