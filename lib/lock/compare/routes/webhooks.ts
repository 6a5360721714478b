import type { OpenApiContent, OpenApiDocument } from '../../../../types/openapi.js'
import { alignRecords } from '../align.js'
import { addition, removal, within, type Finding } from '../findings.js'
import type { SchemaComparer } from '../schemas/comparer.js'
import { compareContent } from './bodies.js'

type Webhook = NonNullable<OpenApiDocument['webhooks']>[string]

/** The server sends a webhook, so its body is judged as a reply. */
export function compareWebhooks(
  replies: SchemaComparer,
  beforeDocument: OpenApiDocument,
  afterDocument: OpenApiDocument
): Finding[] {
  function compareWebhook(before: Webhook | undefined, after: Webhook | undefined): Finding[] {
    if (before === undefined) return [addition('reply', false)]
    if (after === undefined) return [removal()]
    return within({ location: 'body' }, compareContent(replies, bodyOf(before), bodyOf(after)))
  }

  const webhooks = alignRecords(beforeDocument.webhooks, afterDocument.webhooks)
  return webhooks.flatMap(({ key, before, after }) =>
    within({ route: `webhook ${key}` }, compareWebhook(before, after))
  )
}

function bodyOf({ post }: Webhook): OpenApiContent {
  return post?.requestBody?.content ?? {}
}
