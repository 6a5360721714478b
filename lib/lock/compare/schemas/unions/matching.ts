// Finds, for each branch that can be sent, the branch that the receiver will take it for.
// In a request the old branches are sent, and the new ones are expected. In a reply it is the
// reverse. The order of branches means nothing.
import { canonical } from '../../../../openapi/canonical.js'
import { covers } from '../../../schemas/json-types.js'
import { withoutProse } from '../../../schemas/keywords.js'
import { fieldsOf } from '../../../schemas/members.js'
import type { Branch } from '../../../schemas/resolved.js'
import { remember } from '../../../schemas/resolver.js'
import { asBeforeAndAfter, isAddition, type Finding } from '../../findings.js'
import type { Comparison } from '../comparison.js'
import { areDisjoint, splitByTag } from './tags.js'

export interface Match {
  readonly sent: Branch
  /** Nothing if a tag, such as `kind: 'cat'`, rules out every branch. */
  readonly expected: Branch | undefined
  /** The findings of a trial comparison. There are none where no choice had to be made. */
  readonly findings: readonly Finding[]
}

interface Candidate extends Match {
  readonly expected: Branch
}

// Each candidate costs a trial comparison, so only those with the most similar fields are tried.
const MAX_CANDIDATES = 8
const WEIGHTS = { breaking: 10_000, warning: 100, compatible: 1 }

export function matchBranches(
  comparison: Comparison,
  sentBranches: readonly Branch[],
  expectedBranches: readonly Branch[]
): Match[] {
  const findUnedited = createUneditedFinder(comparison)

  function match(sent: Branch, maySplit: boolean): Match[] {
    const ofType = expectedBranches.filter(({ type }) => covers(type, sent.type))
    // The comparison of types or of literals has reported this already.
    if (ofType.length === 0) return []

    const isOnlyOneSent = sentBranches.filter(({ type }) => type === sent.type).length === 1
    const obvious = isOnlyOneSent && ofType.length === 1 ? ofType[0] : findUnedited(sent, ofType)
    if (obvious !== undefined) return [{ sent, expected: obvious, findings: [] }]

    const possible = ofType.filter((expected) => !areDisjoint(sent, expected))
    const parts = maySplit && possible.length > 1 ? splitByTag(sent, possible) : undefined
    if (parts !== undefined) return parts.flatMap((part) => match(part, false))
    return [chooseAmong(comparison, sent, ofType)]
  }

  return sentBranches.flatMap((sent) => match(sent, true))
}

/** Prefers a branch that is the same to any depth, then one whose `$ref` targets alone differ. */
function createUneditedFinder({
  fingerprints
}: Comparison): (sent: Branch, others: Branch[]) => Branch | undefined {
  const texts = new Map<Branch, string>()
  const textOf = (branch: Branch): string =>
    remember(texts, branch, () =>
      canonical([branch.type, branch.schemas.map((schema) => withoutProse(schema))])
    )

  return (sent, others) =>
    others.find((other) => fingerprints.ofBranch(other) === fingerprints.ofBranch(sent)) ??
    others.find((other) => textOf(other) === textOf(sent))
}

function chooseAmong(comparison: Comparison, sent: Branch, branches: Branch[]): Match {
  const possible = branches.filter((branch) => !areDisjoint(sent, branch))
  const [best] = rank(comparison, sent, possible)
  if (best === undefined) return { sent, expected: undefined, findings: [] }
  if (comparison.side === 'request' || isBreaking(best)) return best

  // A client tells the branches of a reply apart by their fields, so it may take it for another.
  // A client may tell a reply's branches apart by their fields, and ignore the tags. So the
  // branches that tags rule out count here too.
  const lookalikes = branches.filter((branch) => hasRequiredFieldsOf(sent, branch))
  return (
    rank(comparison, sent, lookalikes).find((other) => conflictsOnNewField(other, best)) ?? best
  )
}

/**
 * The mildest verdict comes first, since a value only has to fit one branch. Then the most similar.
 */
function rank(comparison: Comparison, sent: Branch, branches: Branch[]): Candidate[] {
  const candidates = branches
    .map((expected) => ({ expected, unshared: countUnsharedFields(sent, expected) }))
    .sort((a, b) => a.unshared - b.unshared)
    .slice(0, MAX_CANDIDATES)
    .map(({ expected, unshared }) => {
      const { before, after } = asBeforeAndAfter(comparison.side, sent, expected)
      return { sent, expected, unshared, findings: comparison.preview(before, after).findings }
    })

  return candidates.sort(
    (a, b) =>
      worstWeightOf(a) - worstWeightOf(b) ||
      a.unshared - b.unshared ||
      distanceOf(a) - distanceOf(b)
  )
}

/**
 * `{ name, weight: string }` fits an old `{ name }`, to which `weight` is just a new field. But a
 * client that also knows `{ name, weight: integer }` reads `weight`, and expects an integer.
 */
function conflictsOnNewField(other: Candidate, best: Candidate): boolean {
  const newFields = best.findings.filter(isAddition).map(({ field = '' }) => field)

  return other.findings.some(({ severity, kind, field = '' }) => {
    if (severity === 'compatible') return false
    // That `other` requires the field is no conflict: a value without it still fits `best`.
    if (newFields.includes(field)) return kind !== 'required'
    return newFields.some((parent) => isBelow(field, parent))
  })
}

/** A path goes on with `.name`, with `[]` for an item, or with `(…)` for a branch. */
function isBelow(field: string, parent: string): boolean {
  return ['.', '[', '('].some((separator) => field.startsWith(parent + separator))
}

/** Whether `declaring` has every field that `requiring` requires. */
export function hasRequiredFieldsOf(declaring: Branch, requiring: Branch): boolean {
  const fields = fieldsOf(declaring)
  return [...fieldsOf(requiring)].every(([name, { isRequired }]) => !isRequired || fields.has(name))
}

function countUnsharedFields(first: Branch, second: Branch): number {
  const some = fieldsOf(first)
  const others = fieldsOf(second)
  const shared = [...some.keys()].filter((name) => others.has(name))
  return some.size + others.size - 2 * shared.length
}

export function isBreaking({ findings }: Match): boolean {
  return findings.some(({ severity }) => severity === 'breaking')
}

function worstWeightOf({ findings }: Match): number {
  return Math.max(0, ...findings.map(({ severity }) => WEIGHTS[severity]))
}

/** How far apart two branches are. A finding counts less the deeper it lies. */
export function distanceOf({ findings }: Match): number {
  let distance = 0
  for (const { severity, field = '' } of findings) {
    distance += WEIGHTS[severity] / field.split(/[.[]/).length
  }
  return distance
}
