import { withSortedKeys } from '../../openapi/canonical.js'
import type { ApiSnapshot, ExampleResult, VersionSnapshot } from '../snapshot/types.js'
import { mapValues, stripDocument } from './document.js'
import { LOCK_FORMAT, type Lock, type LockedExamples, type LockedVersion } from './format.js'

/** Records each version that is neither a draft nor retired. */
export function lockOf(apis: ApiSnapshot[]): Lock {
  const versions = apis.flatMap((api) =>
    api.versions.filter(({ draft }) => !draft).map((version) => lockVersion(api, version))
  )
  return { lockFormat: LOCK_FORMAT, versions }
}

function lockVersion(api: ApiSnapshot, version: VersionSnapshot): LockedVersion {
  const aliases = api.aliases.filter(([, target]) => target === version.name)
  return {
    api: api.id,
    version: version.name,
    default: version.isDefault,
    sunset: version.sunset,
    select: api.select,
    aliases: aliases.length === 0 ? undefined : aliases.map(([alias]) => alias).sort(),
    options: Object.keys(version.options).length === 0 ? undefined : version.options,
    definitions: mapValues(version.origins, ({ servedBy }) => servedBy),
    examples: lockExamples(version.examples),
    document: stripDocument(version.document)
  }
}

function lockExamples(results: readonly ExampleResult[] = []): LockedExamples | undefined {
  const examples: LockedExamples = {}
  for (const { token, name, wire } of results) {
    if (wire !== undefined) examples[token] = { ...examples[token], [name]: wire }
  }
  if (Object.keys(examples).length === 0) return undefined
  return withSortedKeys(mapValues(examples, withSortedKeys))
}
