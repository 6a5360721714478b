// Two schemas are compared one level at a time. A level gives its own findings, and the pairs
// of nested schemas that are still to be compared. walk.ts goes through those pairs.
//
// For `{ id: integer, owner: User }` against `{ owner: User }`:
//   1. values.ts compares the two schemas' types and literals, and pairs their object branches.
//   2. branches.ts compares that pair: it finds that `id` was removed, and pairs the two `owner`s.
//   3. The `owner`s start again at 1.
import type { Fingerprints } from '../../schemas/fingerprints.js'
import type { Branch, ResolvedSchema } from '../../schemas/resolved.js'
import type { Finding, Side } from '../findings.js'

export interface SchemaFinding extends Finding {
  /**
   * Marks an added field that used to be refused. Most were ignored, and so were let in already.
   */
  wasRefused?: boolean
}

export interface SchemaPair {
  /** What leads to the pair: `.name`, `[]`, or nothing. */
  readonly segment: string
  readonly before: ResolvedSchema
  readonly after: ResolvedSchema
}

export interface BranchPair {
  readonly segment: string
  readonly before: Branch
  readonly after: Branch
}

export type Pair = SchemaPair | BranchPair

/** What one level shows. The `field` of a finding is a segment too. */
export type Level = Array<SchemaFinding | Pair>

/** The findings of a walk that may have been cut short. */
export interface Preview {
  readonly findings: readonly SchemaFinding[]
  readonly isComplete: boolean
}

export interface Comparison {
  readonly side: Side
  readonly fingerprints: Fingerprints
  /** What pairing two branches of a union would find. */
  preview(before: Branch, after: Branch): Preview
}

export function isFinding(entry: SchemaFinding | Pair): entry is SchemaFinding {
  return 'reason' in entry
}

export function isBranchPair(pair: Pair): pair is BranchPair {
  return 'type' in pair.before
}
