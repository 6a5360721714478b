// The plugin's options, as far as they change what the clients of a version get.
import type { LockedOptions } from '../../file/format.js'
import { finding, type Finding, type Severity } from '../findings.js'

type Verdict = [Severity, reason: string]

const SWITCHES: Record<
  'compat' | 'reportVersions' | 'stripVersion',
  Record<'on' | 'off', Verdict>
> = {
  compat: {
    on: ['warning', 'is now under compat, which validates and serializes by other rules'],
    off: ['breaking', 'is no longer under compat, so it validates and serializes by stricter rules']
  },
  reportVersions: {
    on: ['compatible', 'now sends Api-Supported-Versions and Api-Deprecated-Versions'],
    off: ['breaking', 'no longer sends Api-Supported-Versions and Api-Deprecated-Versions']
  },
  stripVersion: {
    on: ['compatible', 'now has stripVersion'],
    off: ['warning', 'no longer has stripVersion, so a hook that tests the URL may act differently']
  }
}

const DEFAULT_STATUS = 400

export function compareOptions(before: LockedOptions = {}, after: LockedOptions = {}): Finding[] {
  const verdicts = [
    ...compareSwitches(before, after),
    ...compareValidation(before.validation, after.validation),
    ...comparePublicPrefixes(before.publicPrefix, after.publicPrefix)
  ]
  return verdicts.map(([severity, reason]) => finding(severity, 'other', reason))
}

/** A new status for invalid requests is one finding. Each route need not repeat it. */
export function withoutValidationStatuses(
  findings: Finding[],
  before: LockedOptions = {},
  after: LockedOptions = {}
): Finding[] {
  const from = before.validation?.status ?? DEFAULT_STATUS
  const to = after.validation?.status ?? DEFAULT_STATUS
  if (from === to) return findings

  const locations = [from, to, DEFAULT_STATUS].map((status) => `reply ${status}`)
  const isRepeated = ({ location = '', kind, field, severity }: Finding): boolean =>
    locations.includes(location) && kind === 'existence' && !field && severity !== 'breaking'
  return findings.filter((found) => !isRepeated(found))
}

function compareSwitches(before: LockedOptions, after: LockedOptions): Verdict[] {
  const names = Object.keys(SWITCHES) as Array<keyof typeof SWITCHES>
  return names
    .filter((name) => before[name] !== after[name])
    .map((name) => SWITCHES[name][after[name] ? 'on' : 'off'])
}

function compareValidation(
  before: LockedOptions['validation'],
  after: LockedOptions['validation']
): Verdict[] {
  const verdicts: Verdict[] = []
  const from = before?.status ?? DEFAULT_STATUS
  const to = after?.status ?? DEFAULT_STATUS
  if (from !== to) {
    verdicts.push(['breaking', `now answers an invalid request with ${to} in place of ${from}`])
  }

  const listedAll = before?.issues === 'all'
  const listsAll = after?.issues === 'all'
  if (listsAll && !listedAll) {
    verdicts.push(['compatible', 'now lists all the issues of an invalid request'])
  }
  if (listedAll && !listsAll) {
    verdicts.push(['warning', 'now lists only the first issue of an invalid request'])
  }
  return verdicts
}

function comparePublicPrefixes(before: string | undefined, after: string | undefined): Verdict[] {
  if (before === after) return []
  if (before === undefined) return [['warning', `now has a publicPrefix (${after}) in its links`]]
  if (after === undefined) {
    return [['breaking', `no longer has its publicPrefix (${before}) in its links`]]
  }
  const reason = `changed its publicPrefix from ${before} to ${after}`
  const arePaths = before.startsWith('/') && after.startsWith('/')
  return [arePaths ? ['breaking', reason] : ['warning', `${reason}, which cannot be judged`]]
}
