// How a request names a version.
import type { LockedVersion } from '../../file/format.js'
import type { ApiSnapshot } from '../../snapshot/types.js'
import { finding, type Finding } from '../findings.js'

export function compareSelection(before: readonly string[], after: readonly string[]): Finding[] {
  const lost = before.filter((source) => !after.includes(source))
  const gained = after.filter((source) => !before.includes(source))
  return [
    ...lost.map((by) => finding('breaking', 'selection', `can no longer be selected by ${by}`)),
    ...gained.map((by) => finding('compatible', 'selection', `can now be selected by ${by}`))
  ]
}

export function compareDefault(
  locked: LockedVersion,
  lockedApi: readonly LockedVersion[],
  api: ApiSnapshot
): Finding[] {
  const newDefault = api.versions.find(({ isDefault }) => isDefault)?.name
  if (newDefault === locked.version) {
    if (lockedApi.some((version) => version.default)) return []
    return [finding('compatible', 'selection', 'now serves the requests that name no version')]
  }
  if (!locked.default) return []

  if (newDefault === undefined) {
    const reason = 'is no longer the default, and requests that name no version are refused'
    return [finding('breaking', 'selection', reason)]
  }
  const reason = `is no longer the default: requests that name no version now get ${newDefault}`
  return [finding('warning', 'selection', reason)]
}

export function compareAliases(
  { version, aliases = [] }: LockedVersion,
  lockedApi: readonly LockedVersion[],
  api: ApiSnapshot
): Finding[] {
  const targets = new Map(api.aliases)
  const findings: Finding[] = []
  for (const alias of aliases) {
    // An alias may have become the name of a version.
    const target = api.names.includes(alias) ? alias : targets.get(alias)
    if (target === undefined) {
      findings.push(finding('breaking', 'selection', `no longer has the alias ${alias}`))
    } else if (target !== version) {
      const reason = `lost the alias ${alias}: requests that name it now get ${target}`
      findings.push(finding('warning', 'selection', reason))
    }
  }

  const known = new Set(lockedApi.flatMap((other) => other.aliases ?? []))
  for (const [alias, target] of targets) {
    if (target === version && !known.has(alias)) {
      findings.push(finding('compatible', 'selection', `now has the alias ${alias}`))
    }
  }
  return findings
}
