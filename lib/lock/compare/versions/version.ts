import type { LockedVersion } from '../../file/format.js'
import type { ApiSnapshot } from '../../snapshot/types.js'
import { compareDocuments } from '../documents.js'
import { finding, type Finding } from '../findings.js'
import { compareSunsets } from '../sunsets.js'
import { compareDefinitions } from './definitions.js'
import { compareExamples } from './examples.js'
import { compareOptions, withoutValidationStatuses } from './options.js'
import { compareAliases, compareDefault, compareSelection } from './selection.js'

/** `lockedApi` holds every locked version of the same API. */
export function compareVersion(
  locked: LockedVersion,
  lockedApi: readonly LockedVersion[],
  api: ApiSnapshot | undefined
): Finding[] {
  if (api === undefined) {
    const reason = `was removed with its API: the app no longer has one at ${locked.api}`
    return [finding('breaking', 'existence', reason)]
  }
  if (!api.names.includes(locked.version)) {
    const reason = 'was removed. Keep it in the list of versions, and mark it as retired'
    return [finding('breaking', 'existence', reason)]
  }

  const ofAliases = compareAliases(locked, lockedApi, api)
  const current = api.versions.find(({ name }) => name === locked.version)
  if (current === undefined) {
    // An alias may leave with its version, but one that moves takes its clients along.
    const moves = ofAliases.filter(({ severity }) => severity === 'warning')
    return [finding('compatible', 'existence', 'is retired'), ...moves]
  }

  const ofDocument = compareDocuments(locked.document, current.document)
  return [
    ...(current.draft
      ? [finding('breaking', 'existence', 'was released, and is now marked as a draft')]
      : []),
    ...compareSunsets(locked.sunset, current.sunset),
    ...compareSelection(locked.select, api.select),
    ...compareDefault(locked, lockedApi, api),
    ...ofAliases,
    ...compareOptions(locked.options, current.options),
    ...compareDefinitions(locked, current, api.names),
    ...withoutValidationStatuses(ofDocument, locked.options, current.options),
    ...compareExamples(locked.examples, current.examples)
  ]
}
