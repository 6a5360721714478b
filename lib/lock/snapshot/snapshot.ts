import type { FastifyInstance } from 'fastify'
import { enforcedSunset, FOR_LOCK } from '../../openapi/lock-extension.js'
import type { Version } from '../../versions/versions.js'
import type { LockedVersion } from '../file/format.js'
import { requireApis, type RegisteredApi } from './apis.js'
import { findContractUses, type ContractUses } from './contracts.js'
import { runExamples } from './examples.js'
import { optionsOf, waysToSelect } from './options.js'
import { originsOf } from './origins.js'
import type { ApiSnapshot, VersionSnapshot } from './types.js'

/** The examples of a lock, which are all that the app's process needs of it. */
export type LockedValues = ReadonlyArray<Pick<LockedVersion, 'api' | 'version' | 'examples'>>

/** Without servers, every path is written in full, and so stays put when a server's URL changes. */
const DOCUMENT_OPTIONS = { servers: [], [FOR_LOCK]: true }

/** Describes each API of an app that is ready. It runs no code of the app. */
export function snapshotOf(app: FastifyInstance): ApiSnapshot[] {
  return requireApis(app).map((api) => snapshotApi(api, findContractUses(api.runtime)))
}

/** Also runs the examples of each released version, and parses those inputs that are locked. */
export async function snapshotWithExamples(
  app: FastifyInstance,
  locked: LockedValues
): Promise<ApiSnapshot[]> {
  const snapshots: ApiSnapshot[] = []
  for (const api of requireApis(app)) {
    const uses = findContractUses(api.runtime)
    const snapshot = snapshotApi(api, uses)
    for (const entry of snapshot.versions.filter(({ draft }) => !draft)) {
      const version = api.runtime.api.versions.get(entry.name, 'The lock')
      const values = locked.find((one) => one.api === api.id && one.version === entry.name)
      entry.examples = await runExamples(api.runtime, version, uses, values?.examples ?? {})
    }
    snapshots.push(snapshot)
  }
  return snapshots
}

function snapshotApi(api: RegisteredApi, uses: ContractUses): ApiSnapshot {
  const { selector, api: core } = api.runtime
  return {
    id: api.id,
    names: core.versions.all.map(({ name }) => name),
    aliases: [...core.versions.aliases].map(([alias, version]) => [alias, version.name]),
    select: waysToSelect(api.runtime),
    depth: selector.servesPath ? selector.depth : undefined,
    versions: core.versions.live.map((version) => snapshotVersion(api, version, uses))
  }
}

function snapshotVersion(
  { scope, runtime }: RegisteredApi,
  version: Version,
  uses: ContractUses
): VersionSnapshot {
  const document = scope.laniakea.openapi(version.name, DOCUMENT_OPTIONS)
  return {
    name: version.name,
    draft: version.draft,
    isDefault: runtime.selector.servesBare && version === runtime.api.versions.default,
    sunset: enforcedSunset(version),
    options: optionsOf(runtime, version),
    origins: originsOf(runtime, version, uses),
    hiddenRoutes: (document['x-hidden'] as string[] | undefined) ?? [],
    document
  }
}
