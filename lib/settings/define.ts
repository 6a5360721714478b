import { apiCoreOf, defineApi } from '../contracts/api.js'
import { isObject } from '../contracts/schema/json-schema.js'
import { firstContractIn } from '../contracts/schema/references.js'
import { InvalidSettingDefinition } from '../errors/settings.js'
import { assertKnownOptions } from '../versions/options.js'
import { assertTokenName } from '../versions/token.js'
import type { Api } from '../../types/api.js'
import { createAccess, objectPlace, rowPlace } from './access.js'
import { createContracts, type Contracts } from './contracts.js'
import { Definition } from './definition.js'
import { Field, fieldNamed, type Compile } from './field.js'
import { whyNotPortable } from './json-value.js'
import { DECLARATION, type Declaration, type Values } from './kinds/kind.js'
import { Layout } from './layout.js'
import type {
  DerivedOf,
  PatchOf,
  SettingPath,
  Settings,
  SettingsOptions,
  Shape,
  ValuesOf
} from './types.js'

// What a TEXT column of MariaDB holds.
const DEFAULT_MAX_BYTES = 65_535

let unversioned: Api | undefined

/**
 * Defines a model's settings, from which reads, writes, storage and contracts follow. The name shows in errors and OpenAPI documents.
 *
 * @example
 * const AccountSettings = defineSettings('AccountSettings', {
 *   theme: setting.oneOf(['light', 'dark'], { default: 'light' })
 * }, { api, paths: { v2: { theme: 'display.theme' } } })
 */
export function defineSettings<S extends Shape, Derived = unknown, Version extends string = never>(
  name: string,
  settings: S,
  options?: SettingsOptions<S, Derived, Version>
): Settings<ValuesOf<S>, PatchOf<S>, DerivedOf<Derived>, Version>
export function defineSettings(
  name: string,
  settings: Shape,
  options: SettingsOptions = {}
): object {
  assertTokenName(name)
  assertKnownOptions('defineSettings', options, ['api', 'paths', 'derived', 'maxBytes'])
  const { api, paths, maxBytes = DEFAULT_MAX_BYTES } = options
  if (!Number.isSafeInteger(maxBytes) || maxBytes < 2) {
    throw new InvalidSettingDefinition(name, 'maxBytes must be an integer of 2 or more')
  }
  const needsApi = (feature: string): never => {
    throw new InvalidSettingDefinition(name, `${feature} needs the api option of defineSettings`)
  }

  const fields = createFields(
    name,
    settings,
    compilerOf(api ?? (unversioned ??= defineApi({ versions: ['none'] })))
  )
  const definition = new Definition({
    name,
    fields,
    derived: readDerived(name, settings, options.derived ?? {}),
    maxBytes
  })
  const base = new Layout(
    name,
    fields.map((field) => [field, field.path])
  )
  let layoutOf = (version: string | undefined): Layout =>
    version === undefined ? base : needsApi('a version')
  let contracts: Contracts | undefined

  if (api !== undefined) {
    const { versions } = apiCoreOf(api)
    for (const version of Object.keys(paths ?? {})) versions.get(version, `${name}.paths`)
    const layouts = createLayouts(name, fields, base, api.versions, paths ?? {})
    layoutOf = (version) =>
      layouts.get(
        version === undefined
          ? versions.current.name
          : versions.get(version, `${name}.update()`).name
      )!
    // Under any other fallback, a version without a definition would not get that of the version before it.
    const defined = [...layouts].filter(
      ([, layout], index, all) => versions.fallback !== 'inherit' || layout !== all[index - 1]?.[1]
    )
    contracts = createContracts(api, name, new Map(defined), maxBytes)
  } else if (paths !== undefined) {
    needsApi('paths')
  }

  const unreachable = (feature: string): PropertyDescriptor => ({ get: () => needsApi(feature) })
  return Object.defineProperties(
    {
      ...contracts,
      of: (model: object, property = 'settings') =>
        createAccess(definition, layoutOf, objectPlace(definition, model, property)),
      ofRow: (repository: { table: string }, id: unknown, column = 'settings') =>
        createAccess(definition, layoutOf, rowPlace(definition, repository, id, column)),
      toColumn: (values: unknown = {}) =>
        definition.fill(values, {})(definition.open('{}', 'a new row')).column.content
    },
    contracts === undefined ? { input: unreachable('input'), output: unreachable('output') } : {}
  )
}

/** Values are checked as the API checks its inputs, with its formats and its shared schemas. */
function compilerOf(api: Api): Compile {
  const { compiler, versions } = apiCoreOf(api)
  const context = { version: versions.current.name }
  return (schema, owner) => {
    const contract = firstContractIn(schema, () => undefined)
    if (contract !== undefined) {
      throw new InvalidSettingDefinition(
        owner,
        `a stored value is the same in every version, so its schema cannot hold ${contract.name}. Use a plain schema`
      )
    }
    const reader = compiler.reader(schema, versions.current, { owner })
    return (json) => reader.read(json, context, false)
  }
}

function createFields(owner: string, settings: Shape, compile: Compile): Field[] {
  if (!isObject(settings)) {
    throw new InvalidSettingDefinition(
      owner,
      'defineSettings needs an object of settings after the name'
    )
  }
  const owners = new Map<string, string>()
  return Object.entries(settings).map(([name, declared]) => {
    const declaration = declared?.[DECLARATION] as Declaration | undefined
    if (declaration === undefined) {
      throw new InvalidSettingDefinition(
        owner,
        `"${name}" is not a setting. Make it with setting.boolean() or one of its siblings`
      )
    }
    const reason = name === '' ? 'must not be empty' : whyNotPortable(name)
    if (reason !== undefined) {
      throw new InvalidSettingDefinition(owner, `the name of a setting ${reason}`)
    }
    const field = new Field(owner, name, declaration, compile)
    for (const key of field.keys) {
      if (owners.has(key)) {
        throw new InvalidSettingDefinition(
          owner,
          `"${owners.get(key)}" and "${name}" both store the key "${key}". Rename one`
        )
      }
      owners.set(key, name)
    }
    return field
  })
}

function readDerived(
  owner: string,
  settings: Shape,
  derived: object
): Map<string, (values: Values) => unknown> {
  for (const [name, derive] of Object.entries(derived)) {
    if (typeof derive !== 'function') {
      throw new InvalidSettingDefinition(owner, `derived.${name} must be a function of the values`)
    }
    if (Object.hasOwn(settings, name)) {
      throw new InvalidSettingDefinition(
        owner,
        `"${name}" is both a setting and a derived value. Rename one`
      )
    }
  }
  return new Map(Object.entries(derived))
}

/** The layout of every version. One that moves nothing shares the layout of the version before it. */
function createLayouts(
  owner: string,
  fields: Field[],
  base: Layout,
  versions: readonly string[],
  paths: NonNullable<SettingsOptions['paths']>
): Map<string, Layout> {
  const current = new Map<Field, SettingPath>(fields.map((field) => [field, field.path]))
  let layout = base
  return new Map(
    versions.map((version) => {
      const moves = Object.hasOwn(paths, version) ? paths[version] : undefined
      if (moves === undefined) return [version, layout]
      if (!isObject(moves)) {
        throw new InvalidSettingDefinition(
          owner,
          `paths.${version} must be an object of paths by setting name`
        )
      }
      for (const [name, path] of Object.entries(moves)) {
        const field = fieldNamed(owner, fields, name)
        if (path !== undefined) current.set(field, path)
      }
      layout = new Layout(`${owner} in version ${version}`, current)
      return [version, layout]
    })
  )
}
