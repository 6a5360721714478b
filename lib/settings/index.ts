export { defineSettings } from './define.js'
export { setting } from './setting.js'

export type { JsonValue } from './values/json-value.js'
export type { Setting } from './declaration.js'
export type {
  ObjectSettings,
  RowSettings,
  SettingProblem,
  Settings,
  SettingsOptions,
  SettingsPatch,
  SettingsValues
} from './types.js'

// A project that emits declarations needs these names for the values that it exports.
export type { DerivedOf, ReadResult, WriteResult } from './types.js'
