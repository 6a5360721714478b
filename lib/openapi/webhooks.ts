import type { WebhookCore } from '../contracts/webhook.js'
import type { Runtime } from '../http/runtime.js'
import type { Version } from '../versions/versions.js'
import type { OpenApiDocument, OpenApiOperation } from '../../types/openapi.js'
import { withSortedKeys } from './canonical.js'
import type { Components } from './components.js'
import { buildMediaType } from './content.js'

/** The `webhooks` of a document, or nothing if the version has none. */
export function buildWebhooks(
  runtime: Runtime,
  version: Version,
  components: Components
): OpenApiDocument['webhooks'] {
  const declared = withSortedKeys(Object.fromEntries(runtime.api.webhooks))
  const webhooks = Object.values(declared).filter(({ versions }) => versions.includes(version))
  if (webhooks.length === 0) return undefined

  function buildOperation({ name, schema, summary, description }: WebhookCore): OpenApiOperation {
    const site = { owner: `The webhook ${name}` }
    const bundle = runtime.api.compiler.bundle(schema, version, 'output', site)
    const content = { 'application/json': buildMediaType(bundle, components) }
    return {
      summary,
      description,
      requestBody: { required: true, content },
      responses: { '2XX': { description: 'The event was received.' } }
    }
  }

  return Object.fromEntries(
    webhooks.map((webhook) => [webhook.name, { post: buildOperation(webhook) }])
  )
}
