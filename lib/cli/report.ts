import type { Change, LockReport } from '../lock/check.js'

const HEADINGS = {
  compatible: 'Compatible changes',
  warning: 'Warnings',
  breaking: 'Breaking changes'
}

/** One line for each change, complete in itself so that it can be searched for. The worst come last, where the eye is. */
export function printChanges(changes: Change[]): string {
  return Object.entries(HEADINGS)
    .map(([severity, heading]) => {
      const lines = changes
        .filter((change) => change.severity === severity)
        .map(
          ({ api, version, route, location, field, reason }) =>
            `  ${[route === undefined && api !== '/' ? `${api} ${version}` : version, route, location, [field, reason].filter(Boolean).join(' ')].filter(Boolean).join('  ')}\n`
        )
      return lines.length === 0 ? '' : `${heading}:\n${lines.join('')}\n`
    })
    .join('')
}

export function printVerdict({ ok, changes }: LockReport, file: string): string {
  if (changes.length === 0) return `The app matches ${file}.\n`
  const counts = Object.entries(HEADINGS)
    .reverse()
    .map(
      ([severity, heading]) =>
        `${heading}: ${changes.filter((change) => change.severity === severity).length}.`
    )
  return `${counts.join(' ')}\n${ok ? 'Run "laniakea lock" to record them.' : 'Make the change in a new version, or record it with "laniakea lock --force".'}\n`
}
