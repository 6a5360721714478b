// `oneOf` refuses a value that fits two of its options. So a new or wider option can narrow a
// request.
import { covers, hasImpliedType } from '../../../schemas/json-types.js'
import { branchAllows, schemaAllows } from '../../../schemas/literals.js'
import { validatedSchemaOf } from '../../../schemas/members.js'
import type { Branch, OneOf, ResolvedSchema } from '../../../schemas/resolved.js'
import { finding, type Finding } from '../../findings.js'
import type { Comparison } from '../comparison.js'
import { wireFieldsOf } from '../wire-fields.js'
import type { Match } from './matching.js'
import { areDisjoint, describeBranch } from './tags.js'

/** One option of a `oneOf`. Its branches also have the keywords that stand beside the `oneOf`. */
interface Option {
  readonly schema: ResolvedSchema
  readonly branches: readonly Branch[]
}

/** Two things of different options that one value may fit: a branch, or the text of a literal. */
type Overlap = [Branch | string, Branch | string]

export function compareOneOfs(
  comparison: Comparison,
  before: ResolvedSchema,
  after: ResolvedSchema,
  matches: readonly Match[]
): Finding[] {
  const oldOverlaps = overlapsOf(before)
  const overlaps = overlapsOf(after)
  // Where one oneOf is an option of another, a value that fits two inside may pass outside.
  const isTangled = overlaps.length > 0 && [before, after].some(hasOverlapInsideOption)
  if (!hasNewOverlap(comparison, oldOverlaps, overlaps, matches) && !isTangled) {
    if (overlaps.length >= oldOverlaps.length) return []
    return [finding('compatible', 'union', 'has fewer branches of oneOf that may overlap')]
  }

  const refused = after.oneOfs
    .filter(({ isUnavoidable }) => isUnavoidable)
    .flatMap((oneOf) => findRefused(comparison, before, optionsOf(after, oneOf)))
  if (refused.length > 0) {
    return refused.map((value) =>
      finding('breaking', 'union', `no longer accepts ${value}, which fits two branches of oneOf`)
    )
  }
  const reason = 'has branches of oneOf that may overlap, and a value that fits two is refused'
  return [finding('warning', 'union', reason)]
}

/** Describes the old branches and literals of which every value now fits two options. */
function findRefused(comparison: Comparison, before: ResolvedSchema, options: Option[]): string[] {
  function contains(outer: Branch, old: Branch): boolean {
    if (!covers(outer.type, old.type) || areDisjoint(old, outer)) return false
    const { findings, isComplete } = comparison.preview(old, outer)
    return isComplete && findings.every(({ severity }) => severity === 'compatible')
  }
  const fitsTwo = (fits: (option: Option) => boolean): boolean => options.filter(fits).length > 1

  const branches = before.branches.filter((old) =>
    fitsTwo((option) => option.branches.some((branch) => contains(branch, old)))
  )
  // Null may be let in by a union around the oneOf.
  const literals = [...before.literals].filter(
    ([, value]) => value !== null && fitsTwo(({ schema }) => schemaAllows(schema, value) === 'yes')
  )
  return [...branches.map(describeBranch), ...literals.map(([text]) => text)]
}

function hasNewOverlap(
  comparison: Comparison,
  oldOverlaps: readonly Overlap[],
  overlaps: readonly Overlap[],
  matches: readonly Match[]
): boolean {
  if (overlaps.length === 0) return false

  // A branch that allows no more than it did overlaps no more than it did.
  const oldBranches = new Map<Branch | string, Branch>()
  for (const { sent, expected } of matches) {
    if (expected && !mayBeWider(comparison, sent, expected)) oldBranches.set(expected, sent)
  }
  const keyOf = (overlap: ReadonlyArray<Branch | string>): string =>
    overlap
      .map((item) => (typeof item === 'string' ? item : comparison.fingerprints.ofBranch(item)))
      .sort()
      .join(' ')

  const known = new Set(oldOverlaps.map(keyOf))
  return overlaps
    .map((overlap) => overlap.map((item) => oldBranches.get(item) ?? item))
    .some((overlap) => !known.has(keyOf(overlap)))
}

function mayBeWider(comparison: Comparison, before: Branch, after: Branch): boolean {
  if (before.type !== after.type) return true
  const { findings, isComplete } = comparison.preview(before, after)
  const isWider = findings.some(
    ({ severity, kind, wasRefused }) =>
      severity === 'compatible' && (kind !== 'existence' || wasRefused === true)
  )
  return isWider || !isComplete
}

function hasOverlapInsideOption({ oneOfs, resolver }: ResolvedSchema): boolean {
  const options = oneOfs.flatMap((oneOf) => oneOf.options)
  return options.some((option) => overlapsOf(resolver.resolve([option])).length > 0)
}

function overlapsOf(schema: ResolvedSchema): Overlap[] {
  return schema.oneOfs.flatMap((oneOf) => {
    const options = optionsOf(schema, oneOf)
    return options.flatMap((first, index) =>
      options.slice(index + 1).flatMap((second) => overlapsBetween(first, second))
    )
  })
}

function overlapsBetween(first: Option, second: Option): Overlap[] {
  const overlaps = [...literalsInBranches(first, second), ...literalsInBranches(second, first)]
  for (const text of first.schema.literals.keys()) {
    if (second.schema.literals.has(text)) overlaps.push([text, text])
  }
  for (const one of first.branches) {
    for (const other of second.branches) {
      const shareType = covers(one.type, other.type) || covers(other.type, one.type)
      const areApart =
        areDisjoint(one, other) || refusesRequired(one, other) || refusesRequired(other, one)
      if (shareType && !areApart) overlaps.push([one, other])
    }
  }
  return overlaps
}

/** Whether `closed` refuses a field that every value of `other` has. */
function refusesRequired(closed: Branch, other: Branch): boolean {
  if (closed.type !== 'object' || other.type !== 'object') return false
  return [...wireFieldsOf('request', other)].some(
    ([name, { isRequired }]) =>
      isRequired && validatedSchemaOf(closed, name).sources.includes(false)
  )
}

function literalsInBranches(listing: Option, other: Option): Overlap[] {
  return [...listing.schema.literals].flatMap(([text, value]) =>
    other.branches
      .filter((branch) => branchAllows(branch, value) !== 'no')
      .map((branch): Overlap => [text, branch])
  )
}

function optionsOf(whole: ResolvedSchema, { options }: OneOf): Option[] {
  return options.map((option) => {
    const schema = whole.resolver.resolve([option])
    const branches = whole.branches.filter((branch) =>
      schema.branches.some((own) => isMadeFrom(branch, own))
    )
    // Where the whole schema lists its values it has no branches, and the option's own must do.
    return { schema, branches: branches.length > 0 ? branches : schema.branches }
  })
}

function isMadeFrom(branch: Branch, part: Branch): boolean {
  const hasType = hasImpliedType(part) || covers(part.type, branch.type)
  return hasType && part.schemas.every((schema) => branch.schemas.includes(schema))
}
