import { compareDocuments } from './compare/documents.js'
import { finding, type Finding } from './compare/findings.js'
import { compareSunsets } from './compare/lock-extension.js'
import type { Lock, LockedVersion } from './file.js'
import type { ApiSnapshot, Origin, VersionSnapshot } from './snapshot.js'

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
}

export function compareWithLock(lock: Lock, apis: ApiSnapshot[]): LockReport {
  const changes = lock.versions.flatMap((locked) =>
    compareVersion(
      locked,
      apis.find(({ id }) => id === locked.api)
    ).map((found) => toChange(locked.api, locked.version, found))
  )
  for (const { id, versions } of apis) {
    for (const { name, draft } of versions) {
      if (draft || lock.versions.some(({ api, version }) => api === id && version === name)) {
        continue
      }
      changes.push(
        toChange(
          id,
          name,
          finding(
            'warning',
            'existence',
            'is released but not locked. Lock it, or mark it as a draft'
          )
        )
      )
    }
  }
  return reportOf(changes)
}

export function reportOf(changes: Change[]): LockReport {
  return { ok: changes.every(({ severity }) => severity !== 'breaking'), changes }
}

export function toChange(
  api: string,
  version: string,
  { severity, kind, route, location, field, reason }: Finding
): Change {
  return {
    severity,
    kind,
    api,
    version,
    ...(route && { route }),
    ...(location && { location }),
    ...(field && { field }),
    reason
  }
}

function compareVersion(locked: LockedVersion, api: ApiSnapshot | undefined): Finding[] {
  if (api === undefined) {
    return [
      finding(
        'breaking',
        'existence',
        `was removed with its API: the app no longer has one at ${locked.api}`
      )
    ]
  }
  if (!api.names.includes(locked.version)) {
    return [
      finding(
        'breaking',
        'existence',
        'was removed. Keep it in the list of versions, and mark it as retired'
      )
    ]
  }
  const current = api.versions.find(({ name }) => name === locked.version)
  if (current === undefined) return [finding('compatible', 'existence', 'is retired')]
  return [
    ...(current.draft
      ? [finding('breaking', 'existence', 'was released, and is now marked as a draft')]
      : []),
    ...compareSunsets(locked.sunset, current.sunset),
    ...compareSelection(locked, api, current),
    ...Object.entries(locked.definitions).flatMap(([token, was]) =>
      compareOrigin(token, was, current.origins[token], locked.version, api.names)
    ),
    ...compareDocuments(locked.document, current.document)
  ]
}

function compareSelection(
  locked: LockedVersion,
  { select, versions }: ApiSnapshot,
  current: VersionSnapshot
): Finding[] {
  const findings = [
    ...locked.select
      .filter((way) => !select.includes(way))
      .map((way) => finding('breaking', 'selection', `can no longer be selected by ${way}`)),
    ...select
      .filter((way) => !locked.select.includes(way))
      .map((way) => finding('compatible', 'selection', `can now be selected by ${way}`))
  ]
  if (!locked.default || current.isDefault) return findings
  const heir = versions.find(({ isDefault }) => isDefault)
  return [
    ...findings,
    heir === undefined
      ? finding(
          'breaking',
          'selection',
          'is no longer the default, and requests that name no version are refused'
        )
      : finding(
          'warning',
          'selection',
          `is no longer the default: requests that name no version now get ${heir.name}`
        )
  ]
}

/** Two definitions can have one schema and still differ in their `map`, as dollars do from cents. No document shows that. */
function compareOrigin(
  token: string,
  was: string,
  origin: Origin | undefined,
  version: string,
  names: string[]
): Finding[] {
  if (origin === undefined || origin.servedBy === was) return []
  const { servedBy, definedIn } = origin
  if (was === version || definedIn.includes(was)) {
    return [
      finding(
        'warning',
        'definition',
        `now gets the ${token} of ${servedBy} in place of that of ${was}, which may behave differently`
      )
    ]
  }
  const [from, to, own] = [was, servedBy, version].map((name) => names.indexOf(name)) as [
    number,
    number,
    number
  ]
  // A definition that is gone from its place and has turned up closer to the version was moved. Its schema tells the rest.
  if (to >= Math.min(from, own) && to <= Math.max(from, own)) return []
  return [
    finding(
      'breaking',
      'definition',
      `inherited the ${token} from ${was}, where it was deleted, and now gets that of ${servedBy}. Move the deleted definition to ${version}`
    )
  ]
}
