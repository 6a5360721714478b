import type { OpenApiDocument } from '../../../types/openapi.js'
import { lockExtensionOf } from '../../openapi/lock-extension.js'
import { hasWildcard, pairEndpoints, type Endpoint, type Pair } from './endpoints.js'
import { addition, finding, removal, within, type Finding } from './findings.js'
import { compareReplies } from './replies.js'
import { compareRequests } from './requests.js'
import { Schemas } from './schemas.js'
import { compareSecurity, waysInto } from './security.js'
import { compareLockExtensions } from './lock-extension.js'

/** What a client written for `before` meets in `after`. Both are documents as `app.laniakea.openapi()` builds them. */
export function compareDocuments(before: OpenApiDocument, after: OpenApiDocument): Finding[] {
  return compareWithMeanings(before, after).filter(({ kind }) => kind !== 'meaning')
}

/** Also finds the fields whose description has changed. */
export function compareWithMeanings(before: OpenApiDocument, after: OpenApiDocument): Finding[] {
  const requests = new Schemas('request', before, after)
  const replies = new Schemas('reply', before, after)

  function compare({ old, current, rivals }: Pair): Finding[] {
    if (old === undefined) return [compareNew(current!, rivals)]
    if (current === undefined) return [removal()]
    return [
      ...compareNames(old.operation.operationId, current.operation.operationId),
      ...compareLockExtensions(lockExtensionOf(old.operation), lockExtensionOf(current.operation)),
      ...compareSecurity(waysInto(before, old.operation), waysInto(after, current.operation)),
      ...compareRequests(requests, old, current),
      ...compareReplies(replies, old.operation.responses, current.operation.responses)
    ]
  }

  return pairEndpoints(before, after).flatMap((pair) => {
    const endpoint = (pair.old ?? pair.current)!
    const label = pair.rivals.length === 0 ? '' : constraintsIn(endpoint).join(', ')
    const findings = compare(pair).map((found) =>
      label === '' ? found : { ...found, reason: `${found.reason} (with ${label})` }
    )
    return within({ route: `${endpoint.method.toUpperCase()} ${endpoint.path}` }, findings)
  })
}

function constraintsIn({ operation }: Endpoint): string[] {
  return Object.entries(lockExtensionOf(operation).constraints ?? {}).map((constraint) =>
    constraint.join(' ')
  )
}

/** The router prefers the route with more constraints, so a new one can take over from one that has not changed. It tries a wildcard last. */
function compareNew(current: Endpoint, rivals: Endpoint[]): Finding {
  const mayShadow = rivals
    .filter((rival) => hasWildcard(rival) || !hasWildcard(current))
    .some((rival) =>
      constraintsIn(rival).every((constraint) => constraintsIn(current).includes(constraint))
    )
  return mayShadow
    ? finding('warning', 'existence', 'is new, and may take requests from a locked route')
    : addition('request', false)
}

function compareNames(before: string | undefined, after: string | undefined): Finding[] {
  if (before === undefined || before === after) return []
  return [
    finding(
      'warning',
      'other',
      `changed its operationId from ${before} to ${after ?? 'none'}, which renames it in generated clients`
    )
  ]
}
