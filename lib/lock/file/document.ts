import type {
  OpenApiContent,
  OpenApiDocument,
  OpenApiOperation,
  OpenApiParameter,
  OpenApiResponse
} from '../../../types/openapi.js'
import { lockExtensionOf, withLockExtension } from '../../openapi/lock-extension.js'
import { VERSION_STATUS_HEADERS } from '../compare/routes/replies.js'
import { withoutProse } from '../schemas/keywords.js'

type PathItem = OpenApiDocument['paths'][string]

/**
 * Keeps of a document what clients can depend on, so that rewording it leaves the lock as it is.
 */
export function stripDocument(document: OpenApiDocument): OpenApiDocument {
  const { openapi, info, security, paths, webhooks, components } = document
  const { schemas, securitySchemes } = components
  return {
    openapi,
    info: { title: '', version: info.version },
    security,
    paths: mapValues(paths, stripPathItem),
    webhooks: webhooks && mapValues(webhooks, stripPathItem),
    components: {
      schemas: mapValues(schemas, (schema) => withoutProse(schema)),
      securitySchemes: securitySchemes && mapValues(securitySchemes, withoutDescription)
    }
  }
}

function stripPathItem(item: PathItem): PathItem {
  return mapValues(item, stripOperation)
}

function stripOperation(original: OpenApiOperation): OpenApiOperation {
  const { operationId, security, parameters, requestBody, responses } = original
  const operation = {
    operationId,
    security,
    parameters: parameters?.map(stripParameter),
    requestBody: requestBody && {
      required: requestBody.required,
      content: stripContent(requestBody.content)
    },
    responses: mapValues(responses, stripResponse)
  }

  const { rules, twins, ...others } = lockExtensionOf(original)
  return withLockExtension(operation, {
    ...others,
    rules: rules && mapValues(rules, (schema) => withoutProse(schema)),
    twins: twins?.map(stripOperation)
  })
}

function stripParameter(parameter: OpenApiParameter): OpenApiParameter {
  const { description, deprecated, examples, ...kept } = parameter
  return {
    ...kept,
    schema: kept.schema && withoutProse(kept.schema),
    content: kept.content && stripContent(kept.content)
  }
}

function stripResponse({ headers = {}, content }: OpenApiResponse): OpenApiResponse {
  const kept = Object.entries(headers)
    .filter(([name]) => !VERSION_STATUS_HEADERS.includes(name.toLowerCase()))
    .map(([name, { schema }]) => [name, { schema: withoutProse(schema) }])
  return {
    description: '',
    headers: kept.length === 0 ? undefined : Object.fromEntries(kept),
    content: content && stripContent(content)
  }
}

function stripContent(content: OpenApiContent): OpenApiContent {
  return mapValues(content, ({ schema }) => ({ schema: schema && withoutProse(schema) }))
}

function withoutDescription({ description, ...scheme }: { description?: string }): object {
  return scheme
}

export function mapValues<From, To>(
  record: Record<string, From>,
  change: (value: From) => To
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]))
}
