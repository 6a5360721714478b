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
    | 'other'
  /** `GET /v1/tracks/{id}`. Absent if the change is to the version as a whole. */
  route?: string
  /** `path`, `query`, `header`, `cookie`, `body`, `reply 200` or `reply 200 header`. */
  location?: string
  /** `data[].album.title` */
  field?: string
  reason: string
}

export type Severity = Finding['severity']

export function finding(
  severity: Severity,
  kind: Finding['kind'],
  reason: string,
  field?: string
): Finding {
  return { severity, kind, reason, ...(field !== undefined && { field }) }
}

/** The rule itself: a request may only widen, and a reply may only narrow. */
export function judge(side: Side, effect: 'wider' | 'narrower'): Severity {
  return (side === 'request') === (effect === 'wider') ? 'compatible' : 'breaking'
}

/**
 * Puts an old and a new thing in the order sent, understood: all that the first allows must fit the second.
 * Applied to its own result, it gives old and new again.
 */
export function orient<Thing>(side: Side, before: Thing, after: Thing): [Thing, Thing] {
  return side === 'request' ? [before, after] : [after, before]
}

export function requiredness(
  side: Side,
  before: boolean,
  after: boolean,
  field?: string
): Finding[] {
  if (before === after) return []
  return [
    finding(
      judge(side, after ? 'narrower' : 'wider'),
      'required',
      after ? 'is now required' : 'is now optional',
      field
    )
  ]
}

/** A new field, parameter or body breaks only the clients that would have to send it. */
export function addition(side: Side, isRequired: boolean, field?: string): Finding {
  return side === 'request' && isRequired
    ? finding('breaking', 'required', 'is new and required', field)
    : finding('compatible', 'existence', 'is new', field)
}

/** A removal breaks both ways: a reply lacks what clients read, and a request ignores what they send. */
export function removal(field?: string): Finding {
  return finding('breaking', 'existence', 'was removed', field)
}

export function within(place: Pick<Finding, 'route' | 'location'>, findings: Finding[]): Finding[] {
  return findings.map((found) => ({ ...place, ...found }))
}
