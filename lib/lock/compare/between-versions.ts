import type { OpenApiDocument, OpenApiParameter } from '../../../types/openapi.js'
import { canonical } from '../../openapi/canonical.js'
import { compareDocuments } from './documents.js'
import type { Finding } from './findings.js'
import { endpointsOf } from './routes/endpoints.js'

/**
 * Compares two versions of one API, apart from how a request names them. `depth` is the number of
 * segments before the version in a path.
 */
export function compareVersions(
  from: OpenApiDocument,
  to: OpenApiDocument,
  depth: number | undefined
): Finding[] {
  const before = withoutVersion(from, depth)
  const after = withoutVersion(to, depth)
  return compareDocuments(before, after, { isForGuide: true }).map(warnOfNewUnit)
}

/** A price that goes from a number to an integer parses as before, but is probably in cents now. */
function warnOfNewUnit(found: Finding): Finding {
  const { severity, reason } = found
  const isTypeChange = reason.startsWith('changed its type') && !reason.includes(' any ')
  if (severity !== 'compatible' || !isTypeChange) return found
  return {
    ...found,
    severity: 'warning',
    reason: `${reason}, so its unit or meaning may have changed too`
  }
}

function withoutVersion(original: OpenApiDocument, depth: number | undefined): OpenApiDocument {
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
