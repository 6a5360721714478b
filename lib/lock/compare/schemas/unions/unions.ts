import type { Branch, ResolvedSchema } from '../../../schemas/resolved.js'
import {
  byRole,
  asBeforeAndAfter,
  finding,
  isRemoval,
  removal,
  type Finding
} from '../../findings.js'
import type { BranchPair, Comparison, Level } from '../comparison.js'
import { describeEffect } from '../literals.js'
import {
  distanceOf,
  hasRequiredFieldsOf,
  isBreaking,
  matchBranches,
  type Match
} from './matching.js'
import { compareOneOfs } from './one-of.js'
import { areDisjoint, describeBranch, describeTag } from './tags.js'

/** Pairs the branches of two schemas, and reports those that have come or gone. */
export function compareUnions(
  comparison: Comparison,
  before: ResolvedSchema,
  after: ResolvedSchema
): Level {
  const { side, fingerprints } = comparison
  const { sent, expected } = byRole(side, before, after)
  const matches = matchBranches(comparison, sent.branches, expected.branches)

  function reportMatch(match: Match): Finding | BranchPair {
    if (match.expected === undefined || hasBetterMatch(match, matches)) {
      const effect = side === 'request' ? 'narrower' : 'wider'
      return finding('breaking', 'union', describeEffect(side, effect, describeBranch(match.sent)))
    }
    const segment = segmentOfBranch(match.sent, [...before.branches, ...after.branches])
    return { segment, ...asBeforeAndAfter(side, match.sent, match.expected) }
  }

  /** A whole type that is no longer sent, or newly expected, is reported as a change of type. */
  function isLeftOver(branch: Branch): boolean {
    const fingerprint = fingerprints.ofBranch(branch)
    return (
      sent.branches.some(({ type }) => type === branch.type) &&
      !matches.some((match) => match.expected === branch) &&
      !sent.branches.some((other) => fingerprints.ofBranch(other) === fingerprint)
    )
  }

  function reportLeftOver(branch: Branch): Finding[] {
    const lostFields = side === 'reply' ? findLostFields(comparison, branch, after) : []
    if (lostFields.length > 0) return lostFields
    const effect = side === 'request' ? 'wider' : 'narrower'
    return [finding('compatible', 'union', describeEffect(side, effect, describeBranch(branch)))]
  }

  return [
    ...matches.map(reportMatch),
    ...expected.branches.filter(isLeftOver).flatMap(reportLeftOver),
    ...(side === 'request' ? compareOneOfs(comparison, before, after, matches) : [])
  ]
}

/** A branch whose counterpart suits another one better was not edited: it has come or gone. */
function hasBetterMatch(match: Match, matches: readonly Match[]): boolean {
  if (!isBreaking(match)) return false
  return matches.some(
    (other) => other.expected === match.expected && distanceOf(other) < distanceOf(match)
  )
}

/** A path names a branch, as in `payment(kind="card").number`, only if there is a choice. */
function segmentOfBranch(branch: Branch, branchesOfBoth: readonly Branch[]): string {
  const hasSiblings = branchesOfBoth.filter(({ type }) => type === branch.type).length > 2
  const tag = hasSiblings ? describeTag(branch) : undefined
  return tag === undefined ? '' : `(${tag})`
}

/**
 * The values of a branch that a reply has lost may fit another, which drops some of their fields.
 */
function findLostFields(comparison: Comparison, gone: Branch, after: ResolvedSchema): Finding[] {
  const successors = after.branches.filter(
    (branch) =>
      branch.type === gone.type && !areDisjoint(gone, branch) && hasRequiredFieldsOf(gone, branch)
  )
  const losses = successors.map((branch) => lostFieldsIn(comparison.preview(gone, branch).findings))
  // A reply is written by the branch that keeps most of it.
  const [fewest = []] = losses.sort((a, b) => a.length - b.length)
  return fewest
}

function lostFieldsIn(findings: readonly Finding[]): Finding[] {
  const mayNotFit = findings.some(
    ({ kind, severity }) => (kind === 'type' || kind === 'enum') && severity !== 'compatible'
  )
  return findings.filter(isRemoval).map(({ field = '' }) => {
    const segment = /^[[(]/.test(field) ? field : `.${field}`
    if (!mayNotFit) return removal(segment)
    const reason = 'was removed with its branch, whose values may now fit another'
    return finding('warning', 'union', reason, segment)
  })
}
