import { apiCoreOf, defineApi } from '../contracts/api.js'
import { isObject } from '../contracts/schema/json-schema.js'
import { firstContractIn } from '../contracts/schema/references.js'
import { InvalidSettingDefinition } from '../errors/settings.js'
import { assertKnownOptions } from '../versions/options.js'
import { assertTokenName } from '../versions/token.js'
import type { Api } from '../../types/api.js'
import { createContracts } from './contracts.js'
import { DECLARATION } from './declaration.js'
import { Field, type Compile } from './field.js'
import type { Declaration, Values } from './kinds/kind.js'
import { Layout } from './layout.js'
import { createAccess, objectStorage, rowStorage } from './storage/access.js'
import { ColumnEditor } from './storage/editor.js'
import type { DerivedOf, PatchOf, Settings, SettingsOptions, Shape, ValuesOf } from './types.js'
import { whyNotPortable } from './values/portable.js'
import { createVersionLayouts } from './versions.js'

// What a TEXT column of MySQL and MariaDB holds.
const DEFAULT_MAX_BYTES = 65_535

let standaloneApi: Api | undefined

/**
 * Defines a model's settings, from which reads, writes, storage and contracts follow. The name
 * shows in errors and OpenAPI documents.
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

  const fields = createFields(name, settings, compilerOf(api ?? getStandaloneApi()))
  const derived = readDerived(name, settings, options.derived ?? {})
  const editor = new ColumnEditor({ name, fields, derived, maxBytes })
  const initial = new Layout(
    name,
    fields.map((field) => [field, field.path])
  )

  if (api === undefined) {
    if (paths !== undefined) needsApi(name, 'paths')
    const methods = createMethods(editor, (version) =>
      version === undefined ? initial : needsApi(name, 'a version')
    )
    return Object.defineProperties(methods, {
      input: { get: () => needsApi(name, 'input') },
      output: { get: () => needsApi(name, 'output') }
    })
  }

  const layouts = createVersionLayouts(name, fields, initial, { api, paths })
  const contracts = createContracts(api, name, layouts.defined, maxBytes)
  return { ...contracts, ...createMethods(editor, layouts.of) }
}

function createMethods(
  editor: ColumnEditor,
  layoutOf: (version: string | undefined) => Layout
): object {
  return {
    of: (model: object, property = 'settings') =>
      createAccess(editor, layoutOf, objectStorage(editor, model, property)),
    ofRow: (repository: { table: string }, id: unknown, column = 'settings') =>
      createAccess(editor, layoutOf, rowStorage(editor, repository, id, column)),
    toColumn: (values: unknown = {}) => editor.encode(values)
  }
}

function needsApi(owner: string, feature: string): never {
  throw new InvalidSettingDefinition(owner, `${feature} needs the api option of defineSettings`)
}

/** Compiles the schemas of all settings that are defined without an API. */
function getStandaloneApi(): Api {
  standaloneApi ??= defineApi({ versions: ['none'] })
  return standaloneApi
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
  const fields = Object.entries(settings).map(([name, declared]) => {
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
    return new Field(owner, name, declaration, compile)
  })
  assertDistinctKeys(owner, fields)
  return fields
}

function assertDistinctKeys(owner: string, fields: readonly Field[]): void {
  const namesByKey = new Map<string, string>()
  for (const { name, keys } of fields) {
    for (const key of keys) {
      if (namesByKey.has(key)) {
        throw new InvalidSettingDefinition(
          owner,
          `"${namesByKey.get(key)}" and "${name}" both store the key "${key}". Rename one`
        )
      }
      namesByKey.set(key, name)
    }
  }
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
