import { allowsType, covers, typeOf, typesOf } from '../../schemas/json-types.js'
import { isConstraint } from '../../schemas/keywords.js'
import { schemaAllows } from '../../schemas/literals.js'
import type { Branch, ResolvedSchema } from '../../schemas/resolved.js'
import { byRole, finding, judge, type Effect, type Finding, type Side } from '../findings.js'
import type { Comparison } from './comparison.js'

const MAX_LISTED = 10
const VERBS = {
  request: { wider: 'now accepts', narrower: 'no longer accepts' },
  reply: { wider: 'can now be', narrower: 'can no longer be' }
}

export function describeEffect(side: Side, effect: Effect, values: string): string {
  return `${VERBS[side][effect]} ${values}`
}

/** Compares the listed values, within the types that both schemas have. */
export function compareLiterals(
  comparison: Comparison,
  before: ResolvedSchema,
  after: ResolvedSchema
): Finding[] {
  const { side } = comparison
  const lost = literalsMissing(before, after)
  const gained = literalsMissing(after, before)
  return [
    ...reportValues(side, 'narrower', lost),
    ...reportListing(side, 'narrower', before, after),
    ...(side === 'reply'
      ? reportNewReplyValues(before, after, gained, lost)
      : reportValues(side, 'wider', gained)),
    ...reportUncertain(comparison, before, after),
    ...reportListing(side, 'wider', after, before)
  ]
}

/** The literals of `schema` that `other` refuses. Null and whole types are reported elsewhere. */
function literalsMissing(schema: ResolvedSchema, other: ResolvedSchema): string[] {
  const otherTypes = typesOf(other)
  return [...schema.literals]
    .filter(([, value]) => value !== null && otherTypes.some((type) => covers(type, typeOf(value))))
    .filter(([, value]) => schemaAllows(other, value) === 'no')
    .map(([text]) => text)
}

function reportValues(side: Side, effect: Effect, texts: string[]): Finding[] {
  if (texts.length === 0) return []
  return [finding(judge(side, effect), 'enum', describeEffect(side, effect, texts.join(', ')))]
}

/**
 * Clients should be ready for an enum to grow, so a further value is only a warning. A value that
 * comes while another goes has replaced it, and clients that test for the old one break.
 */
function reportNewReplyValues(
  before: ResolvedSchema,
  after: ResolvedSchema,
  gained: string[],
  lost: string[]
): Finding[] {
  const wasEnum = gained.every((text) => onlyLists(before, typeOf(after.literals.get(text))))
  const findings = reportValues('reply', 'wider', gained)
  if (!wasEnum || lost.length > 0) return findings
  return findings.map((found) => ({ ...found, severity: 'warning' }))
}

/** Reports that `described` allows any value of a type, of which `listed` has only an enum. */
function reportListing(
  side: Side,
  effect: Effect,
  described: ResolvedSchema,
  listed: ResolvedSchema
): Finding[] {
  if (!described.branches.some(({ type }) => onlyLists(listed, type))) return []
  const texts = [...listed.literals.keys()]
  const values = texts.length > MAX_LISTED ? `${texts.length} values` : texts.join(', ')
  const reason = `is ${effect === 'wider' ? 'no longer' : 'now'} limited to ${values}`
  return [finding(judge(side, effect), 'enum', reason)]
}

/** Whether a schema allows a type only through an enum or a `const`. */
function onlyLists(schema: ResolvedSchema, type: string): boolean {
  const isDescribed = schema.branches.some((branch) => covers(branch.type, type))
  return !isDescribed && allowsType(schema, type)
}

/** Warns of literals that must now pass a keyword that is not evaluated here, such as `format`. */
function reportUncertain(
  { side, fingerprints }: Comparison,
  before: ResolvedSchema,
  after: ResolvedSchema
): Finding[] {
  const { sent, expected } = byRole(side, before, after)

  function conditionsOf(branch: Branch | undefined): string | undefined {
    if (branch === undefined) return undefined
    const conditions = branch.schemas
      .flatMap((schema) => Object.entries(schema))
      .filter(([keyword]) => isConstraint(keyword) && !['type', 'const', 'enum'].includes(keyword))
      .map((entry) => fingerprints.of(branch.resolver, [Object.fromEntries([entry])]))
    return conditions.sort().join()
  }

  function hasNoNewCondition(text: string): boolean {
    const conditions = conditionsOf(expected.uncheckedLiterals.get(text))
    if (conditions === undefined) return false
    return conditions === '' || conditions === conditionsOf(sent.uncheckedLiterals.get(text))
  }

  const uncertain = [...sent.literals]
    .filter(([, value]) => schemaAllows(expected, value) === 'unknown')
    .map(([text]) => text)
    .filter((text) => !hasNoNewCondition(text))
  if (uncertain.length === 0) return []
  const reason = `cannot be shown to allow ${uncertain.join(', ')} both before and after`
  return [finding('warning', 'enum', reason)]
}
