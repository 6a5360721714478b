import { isObject, type JsonSchema } from '../contracts/schema/json-schema.js'
import type {
  OpenApiContent,
  OpenApiDocument,
  OpenApiOperation,
  OpenApiResponse
} from '../../types/openapi.js'
import { withoutProse } from './compare/keywords.js'
import { ANNOUNCING_HEADERS } from './compare/replies.js'
import {
  lockExtensionOf,
  withLockExtension,
  type LockExtension
} from '../openapi/lock-extension.js'

/** Keeps of a document what clients can depend on, so that rewording it leaves the lock as it is. */
export function contractOf({
  openapi,
  info,
  security,
  paths,
  components
}: OpenApiDocument): OpenApiDocument {
  return {
    openapi,
    info: { title: '', version: info.version },
    security,
    paths: mapValues(paths, (item) => mapValues(item, operation)),
    components: {
      schemas: mapValues(components.schemas, schema),
      securitySchemes:
        components.securitySchemes &&
        mapValues(
          components.securitySchemes,
          ({ description, ...scheme }: { description?: string }) => scheme
        )
    }
  }
}

function operation(original: OpenApiOperation): OpenApiOperation {
  const { operationId, security, parameters, requestBody, responses } = original
  return withLockExtension(
    {
      operationId,
      security,
      parameters: parameters?.map(({ description, deprecated, examples, ...rest }) => ({
        ...rest,
        schema: rest.schema && schema(rest.schema),
        content: rest.content && content(rest.content)
      })),
      requestBody: requestBody && {
        required: requestBody.required,
        content: content(requestBody.content)
      },
      responses: mapValues(responses, response)
    },
    terms(lockExtensionOf(original))
  )
}

function terms({ rules, twins, ...rest }: LockExtension): LockExtension {
  return { ...rest, rules: rules && mapValues(rules, schema), twins: twins?.map(operation) }
}

function response(reply: OpenApiResponse): OpenApiResponse {
  const headers = Object.entries(reply.headers ?? {}).filter(
    ([name]) => !ANNOUNCING_HEADERS.includes(name.toLowerCase())
  )
  return {
    description: '',
    headers:
      headers.length === 0
        ? undefined
        : mapValues(Object.fromEntries(headers), (header) => ({ schema: schema(header.schema) })),
    content: reply.content && content(reply.content)
  }
}

function content(byType: OpenApiContent): OpenApiContent {
  return mapValues(byType, (media) => ({ schema: media.schema && schema(media.schema) }))
}

function schema(original: JsonSchema): JsonSchema {
  return isObject(original) ? withoutProse(original, schema) : original
}

export function mapValues<From, To>(
  record: Record<string, From>,
  change: (value: From) => To
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]))
}
