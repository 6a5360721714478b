import type { OpenApiDocument, OpenApiOperation } from '../../../types/openapi.js'
import { withTwins } from '../../openapi/lock-extension.js'
import { compareWithMeanings } from './documents.js'
import type { Finding } from './findings.js'
import { canonical } from './keywords.js'

/** Compares two versions of one API, apart from how a request names them. `depth` is the place of the version in a path. */
export function compareVersions(
  from: OpenApiDocument,
  to: OpenApiDocument,
  depth: number | undefined
): Finding[] {
  return compareWithMeanings(withoutVersion(from, depth), withoutVersion(to, depth)).map((found) =>
    // A price that goes from a number to an integer parses as before, but has probably gone from dollars to cents.
    found.severity === 'compatible' &&
    found.reason.startsWith('changed its type') &&
    !found.reason.includes(' any ')
      ? {
          ...found,
          severity: 'warning',
          reason: `${found.reason}, so its unit or meaning may have changed too`
        }
      : found
  )
}

function withoutVersion(original: OpenApiDocument, depth: number | undefined): OpenApiDocument {
  const document = structuredClone(original)
  const { version } = document.info
  for (const operation of Object.values(document.paths)
    .flatMap<OpenApiOperation>(Object.values)
    .flatMap(withTwins)) {
    operation.parameters &&= operation.parameters.filter(
      ({ required, schema }) =>
        !required ||
        canonical(schema) !== canonical({ type: 'string', enum: [version], default: version })
    )
    for (const response of Object.values(operation.responses)) {
      response.content &&= renamed(response.content, (type) =>
        type
          .split('; ')
          .filter((part) => !part.endsWith(`=${version}`))
          .join('; ')
      )
    }
  }
  if (depth !== undefined) {
    document.paths = renamed(
      document.paths,
      (path) =>
        path
          .split('/')
          .toSpliced(depth + 1, 1)
          .join('/') || '/'
    )
  }
  return document
}

function renamed<Value>(
  record: Record<string, Value>,
  rename: (key: string) => string
): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [rename(key), value]))
}
