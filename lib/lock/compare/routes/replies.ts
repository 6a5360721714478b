import type { OpenApiResponse } from '../../../../types/openapi.js'
import { align, byLowerCaseKey } from '../align.js'
import { addition, finding, removal, within, type Finding } from '../findings.js'
import { hasFieldForHeaders } from '../old-locks/short-form.js'
import type { SchemaComparer } from '../schemas/comparer.js'
import { compareContent } from './bodies.js'
import { withoutErrorFormat, type ErrorFormatChange } from './error-format.js'
import { compareParameterValues } from './parameter-values.js'

type Responses = Record<string, OpenApiResponse>

/** These are about the version as a whole, and come and go with its lifecycle and options. */
export const VERSION_STATUS_HEADERS = [
  'deprecation',
  'sunset',
  'api-supported-versions',
  'api-deprecated-versions'
]

/** `errorFormat` has been reported once for the version, and is left out here. */
export function compareReplies(
  comparer: SchemaComparer,
  before: Responses,
  after: Responses,
  errorFormat: ErrorFormatChange | undefined
): Finding[] {
  const statuses = new Set([...Object.keys(before), ...Object.keys(after)])
  const byStatus = [...statuses].sort().flatMap((status) => {
    const location = `reply ${status}`
    const old = replyFor(before, status)
    const current = replyFor(after, status)
    if (old === undefined) return within({ location }, [reportNewStatus(status)])
    if (current === undefined) {
      // A range gives way to the statuses that it stood for. Each is compared with it in its turn.
      const isSpelledOut = Object.keys(after).some(
        (other) => !Object.hasOwn(before, other) && replyFor(before, other) === old
      )
      return isSpelledOut ? [] : within({ location }, [reportRemovedStatus(status)])
    }

    const bodies =
      errorFormat === undefined || isSuccess(status)
        ? { before: old.content, after: current.content }
        : withoutErrorFormat(errorFormat, old.content, current.content)
    return [
      ...within({ location }, compareDeclared(status, status in before, status in after)),
      ...within({ location }, compareReplyBodies(comparer, bodies.before, bodies.after)),
      ...within({ location: `${location} header` }, compareHeaders(comparer, old, current))
    ]
  })
  return [...byStatus, ...compareMovedReply(comparer, before, after)]
}

/** Where one success status has taken the place of another, its body may have changed too. */
function compareMovedReply(
  comparer: SchemaComparer,
  before: Responses,
  after: Responses
): Finding[] {
  const successesOnlyIn = (
    responses: Responses,
    others: Responses
  ): Array<[string, OpenApiResponse]> =>
    Object.entries(responses).filter(
      ([status]) => /^2\d\d$/.test(status) && replyFor(others, status) === undefined
    )
  const [gone, ...alsoGone] = successesOnlyIn(before, after)
  const [added, ...alsoAdded] = successesOnlyIn(after, before)
  if (gone === undefined || added === undefined || alsoGone.length + alsoAdded.length > 0) return []

  const [, old] = gone
  const [status, current] = added
  return [
    ...within(
      { location: `reply ${status}` },
      compareReplyBodies(comparer, old.content, current.content)
    ),
    ...within({ location: `reply ${status} header` }, compareHeaders(comparer, old, current))
  ]
}

function isSuccess(status: string): boolean {
  return /^[123]/.test(status)
}

/** The entry that applies to a status: its own, that of its range, or the default. */
function replyFor(responses: Responses, status: string): OpenApiResponse | undefined {
  const own = responses[status] ?? responses[`${status[0]}XX`]
  if (own !== undefined) return own
  // Beside a declared success, the default stands for errors only.
  const isRuledOut = isSuccess(status) && Object.keys(responses).some(isSuccess)
  return isRuledOut ? undefined : responses.default
}

function reportNewStatus(status: string): Finding {
  const severity = isSuccess(status) ? 'breaking' : 'warning'
  return finding(severity, 'existence', 'is a new status, which clients may not expect')
}

function reportRemovedStatus(status: string): Finding {
  if (isSuccess(status)) return removal()
  const reason = 'was removed, so clients may get another status in its place'
  return finding('warning', 'existence', reason)
}

/** For a status that one side declares, and the other covers by a range or the default. */
function compareDeclared(status: string, wasDeclared: boolean, isDeclared: boolean): Finding[] {
  if (!/^\d+$/.test(status) || wasDeclared === isDeclared) return []
  if (isDeclared) return [finding('compatible', 'existence', 'is now declared')]
  // A sunset that is called off asks nothing of clients.
  if (status === '410') return [finding('compatible', 'existence', 'is no longer declared')]
  if (isSuccess(status)) return [removal()]
  const reason = 'is no longer declared, so clients may get another status in its place'
  return [finding('warning', 'existence', reason)]
}

function compareReplyBodies(
  comparer: SchemaComparer,
  before: OpenApiResponse['content'],
  after: OpenApiResponse['content']
): Finding[] {
  if (before === undefined) {
    return after === undefined ? [] : [finding('compatible', 'existence', 'now has a body')]
  }
  if (after === undefined) return [finding('breaking', 'existence', 'no longer has a body')]
  return compareContent(comparer, before, after)
}

function compareHeaders(
  comparer: SchemaComparer,
  before: OpenApiResponse,
  after: OpenApiResponse
): Finding[] {
  if (hasFieldForHeaders(before)) return []
  const headers = align(byLowerCaseKey(before.headers), byLowerCaseKey(after.headers))
  return headers.flatMap(({ key: name, before: old, after: current }) => {
    if (VERSION_STATUS_HEADERS.includes(name)) return []
    if (old === undefined) return [addition('reply', false, name)]
    if (current === undefined) return [removal(name)]
    return compareParameterValues(comparer, name, old, current, false)
  })
}
