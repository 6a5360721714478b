import { apiCoreOf } from '../contracts/api.js'
import { isObject } from '../contracts/schema/json-schema.js'
import { InvalidSettingDefinition } from '../errors/settings.js'
import type { Api } from '../../types/api.js'
import type { SettingPath } from './declaration.js'
import { fieldNamed, type Field } from './field.js'
import { Layout } from './layout.js'
import type { SettingsOptions } from './types.js'

export interface VersionLayouts {
  /** The versions in which the settings' contracts need a definition of their own. */
  readonly defined: ReadonlyMap<string, Layout>
  /** Without a name, gives the layout of the API's default version. */
  of(versionName: string | undefined): Layout
}

/** Applies the `paths` option, version by version, to the layout in which the settings start. */
export function createVersionLayouts(
  owner: string,
  fields: readonly Field[],
  initial: Layout,
  { api, paths = {} }: { api: Api; paths: SettingsOptions['paths'] }
): VersionLayouts {
  const { versions } = apiCoreOf(api)
  for (const versionName of Object.keys(paths)) versions.get(versionName, `${owner}.paths`)

  const currentPaths = new Map<Field, SettingPath>(fields.map((field) => [field, field.path]))
  function move(versionName: string, moves: unknown): Layout {
    if (!isObject(moves)) {
      throw new InvalidSettingDefinition(
        owner,
        `paths.${versionName} must be an object of paths by setting name`
      )
    }
    for (const [name, path] of Object.entries(moves)) {
      const field = fieldNamed(owner, fields, name)
      if (path !== undefined) currentPaths.set(field, path as SettingPath)
    }
    return new Layout(`${owner} in version ${versionName}`, currentPaths)
  }

  const layouts: Layout[] = []
  const defined = new Map<string, Layout>()
  for (const { name } of versions.all) {
    const previous = layouts.at(-1)
    const moves = Object.hasOwn(paths, name) ? paths[name] : undefined
    const layout = moves === undefined ? (previous ?? initial) : move(name, moves)
    layouts.push(layout)
    // Only under "inherit" does a version without a definition get that of the version before it.
    if (layout !== previous || versions.fallback !== 'inherit') defined.set(name, layout)
  }

  return {
    defined,
    of(versionName) {
      const version = versions.get(versionName ?? versions.current.name, `${owner}.update()`)
      return layouts[version.index] ?? initial
    }
  }
}
