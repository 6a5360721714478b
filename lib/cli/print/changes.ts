import type { Change, LockReport } from '../../lock/check.js'
import { describeFinding } from '../../lock/compare/findings.js'

// The worst come last, where the eye is.
const HEADINGS = Object.entries({
  compatible: 'Compatible changes',
  warning: 'Warnings',
  breaking: 'Breaking changes'
})

export function printChanges(changes: Change[]): string {
  const sections = HEADINGS.map(([severity, heading]) => {
    const lines = withSeverity(changes, severity).map((change) => `  ${printChange(change)}\n`)
    return lines.length === 0 ? '' : `${heading}:\n${lines.join('')}\n`
  })
  return sections.join('')
}

/** One line that is complete in itself, so that it can be searched for. */
export function printChange(change: Change): string {
  const { api, version, route, location } = change
  // The path of a route shows which API it belongs to.
  const showsApi = api === '/' || route?.includes(' /') === true
  const parts = [showsApi ? version : `${api} ${version}`, route, location, describeFinding(change)]
  return parts.filter(Boolean).join('  ')
}

export function printVerdict(report: LockReport, file: string, base?: string): string {
  const { changes } = report
  if (changes.length === 0) {
    return `The app matches ${base === undefined ? file : `${file} at ${base}`}.\n`
  }
  const counts = HEADINGS.toReversed().map(
    ([severity, heading]) => `${heading}: ${withSeverity(changes, severity).length}.`
  )
  return `${counts.join(' ')}\n${adviceFor(report, base)}\n`
}

function adviceFor({ ok }: LockReport, base: string | undefined): string {
  if (base !== undefined) {
    return ok ? `Nothing breaks that is locked at ${base}.` : 'Make the change in a new version.'
  }
  if (ok) return 'Run "laniakea lock" to record them.'
  return 'Make the change in a new version, or record it with "laniakea lock --force".'
}

export function printHidden(routes: readonly string[] = []): string {
  if (routes.length === 0) return ''
  const lines = routes.map((route) => `  ${route}\n`)
  return `\nThese routes are hidden from the documents, so the lock leaves them out:\n${lines.join('')}`
}

function withSeverity(changes: Change[], severity: string): Change[] {
  return changes.filter((change) => change.severity === severity)
}
