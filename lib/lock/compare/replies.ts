import type { OpenApiResponse } from '../../../types/openapi.js'
import { compareContent } from './content.js'
import { addition, finding, removal, within, type Finding } from './findings.js'
import { align } from './keywords.js'
import type { Schemas, Slot } from './schemas.js'

type Responses = Record<string, OpenApiResponse>

/** These come and go with an announcement, which is no change to the contract. */
export const ANNOUNCING_HEADERS = ['deprecation', 'sunset']

export function compareReplies(schemas: Schemas, before: Responses, after: Responses): Finding[] {
  return [...new Set([...Object.keys(before), ...Object.keys(after)])].sort().flatMap((status) => {
    const [old, current] = [describing(before, status), describing(after, status)]
    const location = `reply ${status}`
    const isError = !/^[123]/.test(status)
    if (old === undefined) {
      const severity = isError ? 'warning' : 'breaking'
      return within({ location }, [
        finding(severity, 'existence', 'is a new status, which clients may not expect')
      ])
    }
    if (current === undefined) {
      // A range gives way to the statuses that it stood for. Those are compared with it in their turn.
      const isNarrowed = Object.keys(after).some(
        (other) => !Object.hasOwn(before, other) && describing(before, other) === old
      )
      return isNarrowed
        ? []
        : within({ location }, [
            isError
              ? finding(
                  'warning',
                  'existence',
                  'was removed, so clients may get another status in its place'
                )
              : removal()
          ])
    }
    return [
      ...within({ location }, [
        ...compareListing(status, before, after),
        ...compareBody(schemas, old, current)
      ]),
      ...within({ location: `${location} header` }, compareHeaders(schemas, old, current))
    ]
  })
}

/** The entry that applies to a status: its own, that of its range, or the default. */
function describing(responses: Responses, status: string): OpenApiResponse | undefined {
  const hasSuccess = Object.keys(responses).some((key) => /^[123]/.test(key))
  // Beside a declared success, the default stands for errors.
  return (
    responses[status] ??
    responses[`${status[0]}XX`] ??
    (hasSuccess && /^[123]/.test(status) ? undefined : responses.default)
  )
}

/** For a status that a range or the default covers on one side. */
function compareListing(status: string, before: Responses, after: Responses): Finding[] {
  if (!/^\d+$/.test(status) || status in before === status in after) return []
  if (status in after) return [finding('compatible', 'existence', 'is now declared')]
  // That a version has no sunset asks nothing of its clients.
  if (status === '410') return [finding('compatible', 'existence', 'is no longer declared')]
  return [
    /^[123]/.test(status)
      ? removal()
      : finding(
          'warning',
          'existence',
          'is no longer declared, so clients may get another status in its place'
        )
  ]
}

function compareBody(
  schemas: Schemas,
  { content: before }: OpenApiResponse,
  { content: after }: OpenApiResponse
): Finding[] {
  if (before === undefined) {
    return after === undefined ? [] : [finding('compatible', 'existence', 'now has a body')]
  }
  return after === undefined
    ? [finding('breaking', 'existence', 'no longer has a body')]
    : compareContent(schemas, before, after)
}

function compareHeaders(
  schemas: Schemas,
  before: OpenApiResponse,
  after: OpenApiResponse
): Finding[] {
  const headersOf = ({ headers = {} }: OpenApiResponse): Map<string, Slot> =>
    new Map(Object.entries(headers).map(([name, header]) => [name.toLowerCase(), header]))
  return align(headersOf(before), headersOf(after)).flatMap(([name, old, current]) => {
    if (ANNOUNCING_HEADERS.includes(name)) return []
    if (old === undefined) return [addition('reply', false, name)]
    return current === undefined ? [removal(name)] : schemas.compareSlot(name, old, current, false)
  })
}
