import type { FastifyBaseLogger } from 'fastify'
import type { Webhook } from 'fastify-laniakea'
import { api } from './api.js'
import type { Config } from './config.js'

const TIMEOUT_MS = 5000

type Announce = <Model>(webhook: Webhook<Model>, model: Model) => void

/** Sends an event to the store's one subscriber, in the version that the subscriber chose. */
export const Announcer = api.token<Announce>('Announcer')

/**
 * It tries once, and no request waits for it. A real store would queue its events and sign them.
 */
export function createAnnouncer(
  { webhookUrl, webhookVersion }: Config,
  log: FastifyBaseLogger
): Announce {
  async function send(url: string, event: string, data: unknown): Promise<void> {
    const reply = await fetch(url, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        'api-version': webhookVersion,
        'webhook-event': event
      },
      body: JSON.stringify(data),
      signal: AbortSignal.timeout(TIMEOUT_MS)
    })
    await reply.body?.cancel()
    if (!reply.ok) throw new Error(`The subscriber answered ${reply.status}`)
  }

  return (webhook, model) => {
    if (webhookUrl === undefined || !webhook.versions.includes(webhookVersion)) return
    const data = webhook.render(webhookVersion, model)
    send(webhookUrl, webhook.name, data).catch((error: unknown) => {
      log.warn({ err: error, event: webhook.name }, 'A webhook was not delivered')
    })
  }
}
