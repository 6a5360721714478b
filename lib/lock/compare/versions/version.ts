import type { OpenApiDocument } from '../../../../types/openapi.js'
import type { LockedVersion } from '../../file/format.js'
import type { ApiSnapshot } from '../../snapshot/types.js'
import { compareDocuments } from '../documents.js'
import { finding, type Finding } from '../findings.js'
import { upgradeNullableEnums } from '../old-locks/nullable-enums.js'
import { compareSunsets } from '../sunsets.js'
import { withoutVersion } from '../without-version.js'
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

  const ofDocument = compareDocuments(...documentsToCompare(locked, current.document, api))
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

/**
 * A document shows only one of the ways to select its version. Where those have changed, that is
 * reported once, and the routes are compared without it.
 */
function documentsToCompare(
  locked: LockedVersion,
  current: OpenApiDocument,
  api: ApiSnapshot
): [OpenApiDocument, OpenApiDocument] {
  const [before, after] = upgradeNullableEnums(locked.document, current)
  if (locked.select.join() === api.select.join()) return [before, after]
  const gainedDepth = locked.select.includes('path') ? undefined : api.depth
  return [withoutVersion(before, undefined), withoutVersion(after, gainedDepth)]
}
