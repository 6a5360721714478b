import type { OpenApiDocument } from '../../../types/openapi.js'
import { compareDocuments } from './documents.js'
import type { Finding } from './findings.js'
import { withoutVersion } from './without-version.js'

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
