import type { LockExtension } from '../../openapi/lock-extension.js'
import { finding, type Finding } from './findings.js'
import { align } from './keywords.js'

/** Compares which requests reach a route at all. */
export function compareLockExtensions(before: LockExtension, after: LockExtension): Finding[] {
  return [
    ...compareSunsets(before.sunset, after.sunset),
    ...compareConstraints(before.constraints, after.constraints),
    ...(before.head === after.head
      ? []
      : [
          after.head === false
            ? finding('breaking', 'existence', 'no longer answers HEAD')
            : finding('compatible', 'existence', 'now answers HEAD')
        ])
  ]
}

function compareConstraints(
  before: LockExtension['constraints'] = {},
  after: LockExtension['constraints'] = {}
): Finding[] {
  return align(new Map(Object.entries(before)), new Map(Object.entries(after))).flatMap(
    ([name, from, to]) => {
      if (from === to) return []
      if (from === undefined) {
        return [finding('breaking', 'existence', `now has the constraint ${name} ${to}`)]
      }
      if (to === undefined) {
        return [finding('compatible', 'existence', `no longer has the constraint ${name} ${from}`)]
      }
      const reason = `changed its constraint ${name} from ${from} to ${to}`
      // Only a host that is no regular expression is known to be matched exactly.
      const isExact = name === 'host' && !from.startsWith('/') && !to.startsWith('/')
      return [
        isExact
          ? finding('breaking', 'existence', reason)
          : finding('warning', 'other', `${reason}, which cannot be judged`)
      ]
    }
  )
}

/** Retiring is legitimate, but must not go unseen. Today's date plays no part, so that a check always gives the same result. */
export function compareSunsets(before: string | undefined, after: string | undefined): Finding[] {
  if (before === after) return []
  if (after === undefined) return [finding('compatible', 'existence', 'no longer has a sunset')]
  if (before === undefined) {
    return [finding('warning', 'existence', `now has a sunset, and answers 410 from ${after}`)]
  }
  return [
    finding(
      after < before ? 'warning' : 'compatible',
      'existence',
      `moved its sunset from ${before} to ${after}`
    )
  ]
}
