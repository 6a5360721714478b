import { finding, type Finding } from './compare/findings.js'
import { failuresOf } from './compare/versions/examples.js'
import { compareVersion } from './compare/versions/version.js'
import type { Lock } from './file/format.js'
import type { ApiSnapshot } from './snapshot/types.js'

/** One way in which a version differs from its lock. */
export interface Change extends Finding {
  /** The prefix of the scope where the API is registered: `/` in most apps. */
  api: string
  version: string
}

/** The outcome of a check. */
export interface LockReport {
  /** Whether no change is breaking. */
  ok: boolean
  changes: Change[]
  /** The versioned routes that are hidden, and so are not checked. Absent if there are none. */
  hidden?: string[]
}

const NOT_LOCKED = 'is released but not locked. Lock it, or mark it as a draft'

export function compareWithLock(lock: Lock, apis: ApiSnapshot[]): LockReport {
  const changes = lock.versions.flatMap((locked) => {
    const lockedApi = lock.versions.filter(({ api }) => api === locked.api)
    const api = apis.find(({ id }) => id === locked.api)
    return toChanges(locked.api, locked.version, compareVersion(locked, lockedApi, api))
  })

  const hidden = new Set<string>()
  for (const { id, versions } of apis) {
    for (const version of versions.filter(({ draft }) => !draft)) {
      version.hiddenRoutes.forEach((route) => hidden.add(route))
      if (isLocked(lock, id, version.name)) continue
      const notLocked = finding('warning', 'existence', NOT_LOCKED)
      changes.push(...toChanges(id, version.name, [notLocked, ...failuresOf(version.examples)]))
    }
  }
  return { ...reportOf(changes), ...(hidden.size > 0 && { hidden: [...hidden] }) }
}

export function isLocked(lock: Lock, api: string, version: string): boolean {
  return lock.versions.some((locked) => locked.api === api && locked.version === version)
}

export function isNotLocked({ reason }: Change): boolean {
  return reason === NOT_LOCKED
}

export function reportOf(changes: Change[]): LockReport {
  return { ok: changes.every(({ severity }) => severity !== 'breaking'), changes }
}

export function toChanges(api: string, version: string, findings: Finding[]): Change[] {
  return findings.map(({ severity, kind, route, location, field, reason }) => ({
    severity,
    kind,
    api,
    version,
    ...(route && { route }),
    ...(location && { location }),
    ...(field && { field }),
    reason
  }))
}
