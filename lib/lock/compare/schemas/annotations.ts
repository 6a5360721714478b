import { canonical } from '../../../openapi/canonical.js'
import type { Field } from '../../schemas/members.js'
import type { ResolvedSchema } from '../../schemas/resolved.js'
import { finding, type Finding, type Side } from '../findings.js'
import type { Level } from './comparison.js'

/** Compares the descriptions of two nested schemas, and leaves the rest to the walk. */
export function compareNested(
  segment: string,
  before: ResolvedSchema,
  after: ResolvedSchema
): Level {
  return [
    ...compareDescriptions(before.description, after.description, segment),
    { segment, before, after }
  ]
}

/** Between two versions, another description may be the only sign of another unit. */
export function compareDescriptions(before: unknown, after: unknown, field?: string): Finding[] {
  if (before === undefined || after === undefined || before === after) return []
  const reason = `was described as ${canonical(before)}, and is now described as ${canonical(after)}`
  return [finding('warning', 'meaning', reason, field)]
}

/** A default matters only where the value could be left out, and still can. */
export function compareDefaults(
  side: Side,
  before: Field,
  after: Field,
  field?: string
): Finding[] {
  const from = printDefault(before)
  const to = printDefault(after)
  if (from === to || before.isRequired || after.isRequired) return []

  if (from === undefined) {
    const severity = side === 'request' ? 'warning' : 'compatible'
    return [finding(severity, 'default', `now has the default ${to}`, field)]
  }
  const severity = side === 'request' ? 'breaking' : 'warning'
  const reason =
    to === undefined
      ? `no longer has the default ${from}`
      : `changed its default from ${from} to ${to}`
  return [finding(severity, 'default', reason, field)]
}

function printDefault({ schema }: Field): string | undefined {
  return schema.default === undefined ? undefined : canonical(schema.default)
}
