import type { OpenApiDocument, OpenApiParameter } from '../../../types/openapi.js'
import { canonical } from '../../openapi/canonical.js'
import { endpointsOf } from './routes/endpoints.js'

/**
 * Copies a document without the parameter or media type that names its version. With `depth`, the
 * number of segments before the version, it is taken out of the paths too.
 */
export function withoutVersion(
  original: OpenApiDocument,
  depth: number | undefined
): OpenApiDocument {
  const document = structuredClone(original)
  const { version } = document.info
  for (const { operation } of endpointsOf(document)) {
    operation.parameters &&= operation.parameters.filter((one) => !namesVersion(one, version))
    for (const response of Object.values(operation.responses)) {
      response.content &&= renameKeys(response.content, (type) => withoutParameter(type, version))
    }
  }
  if (depth !== undefined) {
    document.paths = renameKeys(document.paths, (path) => withoutSegment(path, depth))
  }
  return document
}

function namesVersion({ required, schema }: OpenApiParameter, version: string): boolean {
  const versionSchema = { type: 'string', enum: [version], default: version }
  return required && canonical(schema) === canonical(versionSchema)
}

function withoutParameter(mediaType: string, value: string): string {
  const parts = mediaType.split('; ')
  return parts.filter((part) => !part.endsWith(`=${value}`)).join('; ')
}

function withoutSegment(path: string, depth: number): string {
  const segments = path.split('/').toSpliced(depth + 1, 1)
  return segments.join('/') || '/'
}

function renameKeys<Value>(
  record: Record<string, Value>,
  rename: (key: string) => string
): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [rename(key), value]))
}
