import type { OpenApiDocument } from '../../../../types/openapi.js'
import { finding, removal, within, withRemark, type Finding } from '../findings.js'
import type { SchemaComparer } from '../schemas/comparer.js'
import { compareBodies } from './bodies.js'
import { constraintsOf, pairEndpoints, type Endpoint, type EndpointPair } from './endpoints.js'
import type { ErrorFormatChange } from './error-format.js'
import { compareParameters } from './parameters.js'
import { compareReplies } from './replies.js'
import { compareRouting, reportNewRoute } from './routing.js'
import { compareSecurity, credentialsFor } from './security.js'

interface Documents {
  readonly before: OpenApiDocument
  readonly after: OpenApiDocument
  readonly requests: SchemaComparer
  readonly replies: SchemaComparer
  readonly errorFormat: ErrorFormatChange | undefined
}

export function compareRoutes(documents: Documents): Finding[] {
  return pairEndpoints(documents.before, documents.after).flatMap((pair) => {
    const endpoint = pair.before === undefined ? pair.after : pair.before
    const route = `${endpoint.method.toUpperCase()} ${endpoint.path}`
    const findings = within({ route }, comparePair(documents, pair))

    // Routes with one method and path are told apart by their constraints.
    const constraints = pair.siblings.length > 0 ? constraintsOf(endpoint) : []
    if (constraints.length === 0) return findings
    return withRemark(`with ${constraints.join(', ')}`, findings)
  })
}

function comparePair(documents: Documents, pair: EndpointPair): Finding[] {
  if (pair.before === undefined) return [reportNewRoute(pair.after, pair.siblings)]
  if (pair.after === undefined) return [removal()]
  return compareRoute(documents, pair.before, pair.after)
}

function compareRoute(documents: Documents, before: Endpoint, after: Endpoint): Finding[] {
  const { requests, replies, errorFormat } = documents
  const old = before.operation
  const current = after.operation
  return [
    ...compareOperationIds(old.operationId, current.operationId),
    ...compareRouting(old, current),
    ...compareSecurity(
      credentialsFor(documents.before, old),
      credentialsFor(documents.after, current)
    ),
    ...compareParameters(requests, before, after),
    ...within({ location: 'body' }, compareBodies(requests, old, current)),
    ...compareReplies(replies, old.responses, current.responses, errorFormat)
  ]
}

function compareOperationIds(before: string | undefined, after: string | undefined): Finding[] {
  if (before === undefined || before === after) return []
  const reason = `changed its operationId from ${before} to ${after ?? 'none'}, which renames it in generated clients`
  return [finding('warning', 'other', reason)]
}
