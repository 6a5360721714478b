/** Who sends a value: the client or the server. */
export type Side = 'request' | 'reply'

/** One difference between two descriptions of a version. */
export interface Finding {
  /** `warning` is for a change that only some clients mind, or that cannot be judged. */
  severity: 'breaking' | 'warning' | 'compatible'
  /** The rule that found it. */
  kind:
    | 'existence'
    | 'required'
    | 'type'
    | 'nullable'
    | 'format'
    | 'bounds'
    | 'pattern'
    | 'enum'
    | 'default'
    | 'union'
    | 'security'
    | 'definition'
    | 'selection'
    | 'meaning'
    | 'example'
    | 'other'
  /**
   * `GET /v1/tracks/{id}` or `webhook order.paid`. Absent if the change is to the whole version.
   */
  route?: string
  /**
   * Such as `query`, `body`, `reply 200`, `reply 200 header`, `errors` or `output Price, example
   * lamp`.
   */
  location?: string
  /** `data[].album.title` */
  field?: string
  reason: string
}

export type Severity = Finding['severity']

/** Whether a change allows more values than before, or fewer. */
export type Effect = 'wider' | 'narrower'

const WORST_FIRST: readonly Severity[] = ['breaking', 'warning', 'compatible']

export function finding(
  severity: Severity,
  kind: Finding['kind'],
  reason: string,
  field?: string
): Finding {
  return { severity, kind, reason, ...(field !== undefined && { field }) }
}

/** The rule itself: a request may only widen, and a reply may only narrow. */
export function judge(side: Side, effect: Effect): Severity {
  const allowed = side === 'request' ? 'wider' : 'narrower'
  return effect === allowed ? 'compatible' : 'breaking'
}

/**
 * All that is sent must be something that the receiver expects. An old client sends by the old
 * schema of a request, and expects the old schema of a reply.
 */
export function byRole<Thing>(
  side: Side,
  before: Thing,
  after: Thing
): { sent: Thing; expected: Thing } {
  return side === 'request' ? { sent: before, expected: after } : { sent: after, expected: before }
}

/** The reverse of `byRole`. */
export function asBeforeAndAfter<Thing>(
  side: Side,
  sent: Thing,
  expected: Thing
): { before: Thing; after: Thing } {
  return side === 'request' ? { before: sent, after: expected } : { before: expected, after: sent }
}

export function compareRequired(
  side: Side,
  before: boolean,
  after: boolean,
  field?: string
): Finding[] {
  if (before === after) return []
  if (after) return [finding(judge(side, 'narrower'), 'required', 'is now required', field)]
  return [finding(judge(side, 'wider'), 'required', 'is now optional', field)]
}

/** A new field, parameter or body breaks only the clients that would have to send it. */
export function addition(side: Side, isRequired: boolean, field?: string): Finding {
  return side === 'request' && isRequired
    ? finding('breaking', 'required', 'is new and required', field)
    : finding('compatible', 'existence', 'is new', field)
}

export function isAddition({ reason }: Finding): boolean {
  return reason === 'is new'
}

/**
 * A removal breaks both ways: a reply lacks what clients read, and a request ignores what they
 * send.
 */
export function removal(field?: string): Finding {
  return finding('breaking', 'existence', 'was removed', field)
}

export function isRemoval({ reason }: Finding): boolean {
  return reason === 'was removed'
}

export function within(place: Pick<Finding, 'route' | 'location'>, findings: Finding[]): Finding[] {
  return findings.map((found) => ({ ...place, ...found }))
}

/** Adds a remark in brackets to each reason. */
export function withRemark(remark: string, findings: Finding[]): Finding[] {
  return findings.map((found) => ({ ...found, reason: `${found.reason} (${remark})` }))
}

export function worstFirst<Found extends Finding>(findings: readonly Found[]): Found[] {
  return WORST_FIRST.flatMap((level) => findings.filter(({ severity }) => severity === level))
}

/** `price was removed` */
export function describeFinding({ field, reason }: Finding): string {
  return field === undefined ? reason : `${field} ${reason}`
}
