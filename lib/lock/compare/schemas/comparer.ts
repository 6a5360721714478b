import type { JsonSchema } from '../../../contracts/schema/json-schema.js'
import type { Fingerprints } from '../../schemas/fingerprints.js'
import type { Branch, Resolver } from '../../schemas/resolved.js'
import { remember } from '../../schemas/resolver.js'
import type { Finding, Side } from '../findings.js'
import { compareBranches } from './branches.js'
import {
  isBranchPair,
  isFinding,
  type Comparison,
  type Level,
  type Pair,
  type Preview
} from './comparison.js'
import { compareAllowedValues } from './values.js'
import { walk, type WalkLimits } from './walk.js'

/** Compares the schemas of two documents, as those of requests or as those of replies. */
export interface SchemaComparer extends Comparison {
  readonly before: Resolver
  readonly after: Resolver
  compare(before: JsonSchema | undefined, after: JsonSchema | undefined): Finding[]
  /** Lists the findings of a level and of all that is nested in it, with paths from `root`. */
  finish(level: Level, root?: string): Finding[]
}

export interface ComparerOptions {
  readonly before: Resolver
  readonly after: Resolver
  readonly fingerprints: Fingerprints
  /** Whether a changed description is a finding. */
  readonly readsDescriptions: boolean
}

// Schemas that refer to each other have more paths than anyone would read, or than could be listed.
const REPORT_LIMITS = { pathsPerPair: 5, pairs: Infinity }
const PREVIEW_LIMITS = { pathsPerPair: 1, pairs: 100 }
const OWN_LEVEL_ONLY = { pathsPerPair: 1, pairs: 1 }

/**
 * Pairing the branches of a union takes a preview of each candidate, and a preview may meet more
 * unions. Those are paired by a look at their own level only. So the work is bounded however the
 * schemas refer to each other. The pairs that are chosen are then compared in full.
 */
export function createComparer(side: Side, options: ComparerOptions): SchemaComparer {
  const { before, after, fingerprints, readsDescriptions } = options

  function previewing(limits: WalkLimits): Comparison {
    const previews = new Map<Branch, Map<Branch, Preview>>()
    function preview(old: Branch, current: Branch): Preview {
      const pair = { segment: '', before: old, after: current }
      const byAfter = remember(previews, old, () => new Map())
      return remember(byAfter, current, () => walk([pair], roughLevelOf, limits))
    }
    return { side, fingerprints, preview }
  }

  const comparison = previewing(PREVIEW_LIMITS)
  const roughLevelOf = createLevelReader(previewing(OWN_LEVEL_ONLY), false)
  const levelOf = createLevelReader(comparison, readsDescriptions)

  function finish(level: Level, root = ''): Finding[] {
    return walk(level, levelOf, REPORT_LIMITS, root)
      .findings.filter(({ kind }) => readsDescriptions || kind !== 'meaning')
      .map(({ wasRefused, ...found }) => found)
  }

  function compare(old: JsonSchema = true, current: JsonSchema = true): Finding[] {
    return finish([{ segment: '', before: before.resolve([old]), after: after.resolve([current]) }])
  }

  return { ...comparison, before, after, compare, finish }
}

/** Each pair is compared once, however many routes and paths reach it. */
function createLevelReader(
  comparison: Comparison,
  readsDescriptions: boolean
): (pair: Pair) => Level {
  const levels = new Map<object, Map<object, Level>>()

  function compare(pair: Pair): Level {
    if (!readsDescriptions && isUnchanged(comparison.fingerprints, pair)) return []
    const level = isBranchPair(pair)
      ? compareBranches(comparison, pair.before, pair.after)
      : compareAllowedValues(comparison, pair.before, pair.after)
    if (readsDescriptions) return level
    return level.filter((entry) => !isFinding(entry) || entry.kind !== 'meaning')
  }

  return (pair) => {
    const byAfter = remember(levels, pair.before, () => new Map())
    return remember(byAfter, pair.after, () => compare(pair))
  }
}

function isUnchanged(fingerprints: Fingerprints, pair: Pair): boolean {
  if (isBranchPair(pair)) {
    return fingerprints.ofBranch(pair.before) === fingerprints.ofBranch(pair.after)
  }
  return fingerprints.ofSchema(pair.before) === fingerprints.ofSchema(pair.after)
}
