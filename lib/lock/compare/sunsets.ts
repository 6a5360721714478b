import { finding, type Finding } from './findings.js'

/**
 * Retiring a route or a version is allowed, but must not go unseen. Today's date plays no part, so
 * that a check always gives the same result.
 */
export function compareSunsets(before: string | undefined, after: string | undefined): Finding[] {
  if (before === after) return []
  if (after === undefined) return [finding('compatible', 'existence', 'no longer has a sunset')]
  if (before === undefined) {
    return [finding('warning', 'existence', `now has a sunset, and answers 410 from ${after}`)]
  }

  const delay = Date.parse(after) - Date.parse(before)
  if (delay === 0) return []
  const severity = delay > 0 ? 'compatible' : 'warning'
  return [finding(severity, 'existence', `moved its sunset from ${before} to ${after}`)]
}
