import { hasImpliedType } from '../../schemas/json-types.js'
import { unjudgedKeywordsOf, valuesOf } from '../../schemas/keywords.js'
import { itemAt, maxItemsOf, tupleLengthOf } from '../../schemas/members.js'
import type { Branch } from '../../schemas/resolved.js'
import { finding, type Finding, type Side } from '../findings.js'
import { compareNested } from './annotations.js'
import type { Comparison, Level } from './comparison.js'
import { compareFields } from './fields.js'
import { compareLimits } from './limits.js'
import { compareUndeclaredFields } from './undeclared-fields.js'

/** Compares two branches that have been paired: their own keywords, then their fields or items. */
export function compareBranches(comparison: Comparison, before: Branch, after: Branch): Level {
  const { side } = comparison
  const own = [
    ...compareLimits(side, before, after),
    ...compareUnjudgedKeywords(comparison, before, after),
    ...compareImpliedType(side, before, after)
  ]
  if (before.type === 'object' && after.type === 'object') {
    return [
      ...own,
      ...compareFields(side, before, after),
      ...compareUndeclaredFields(side, before, after)
    ]
  }
  if (before.type === 'array' && after.type === 'array') {
    return [...own, ...compareItems(before, after)]
  }
  return own
}

function compareItems(before: Branch, after: Branch): Level {
  const tupleLength = Math.max(tupleLengthOf(before), tupleLengthOf(after))
  // Each position of a tuple, and one for all the rest. Those past maxItems are a matter of bounds.
  const positions = Math.min(tupleLength + 1, maxItemsOf(before), maxItemsOf(after))
  const level: Level = []
  for (let index = 0; index < positions; index++) {
    const segment = index < tupleLength ? `[${index}]` : '[]'
    level.push(...compareNested(segment, itemAt(before, index), itemAt(after, index)))
  }
  return level
}

function compareUnjudgedKeywords(
  { fingerprints }: Comparison,
  before: Branch,
  after: Branch
): Finding[] {
  function fingerprintOf({ resolver, schemas }: Branch, keyword: string): string {
    const uses = valuesOf(schemas, keyword).map((value) => ({ [keyword]: value }))
    return fingerprints.of(resolver, uses)
  }

  return unjudgedKeywordsOf([...before.schemas, ...after.schemas])
    .filter((keyword) => fingerprintOf(before, keyword) !== fingerprintOf(after, keyword))
    .map((keyword) =>
      finding('warning', 'other', `changed its "${keyword}", which cannot be judged`)
    )
}

/**
 * `{ properties }` without a `type` accepts a string too, though few clients will have sent one.
 */
function compareImpliedType(side: Side, before: Branch, after: Branch): Finding[] {
  if (side === 'reply' || after.type === 'any') return []
  if (!hasImpliedType(before) || hasImpliedType(after)) return []
  return [finding('warning', 'type', `had no type, and now refuses all but an ${after.type}`)]
}
