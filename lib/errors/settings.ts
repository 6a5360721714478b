import createError from '@fastify/error'

// Mistakes in the application or its data.
export const InvalidSettingDefinition = createError<[string, string]>(
  'LNK_INVALID_SETTING_DEFINITION',
  '%s: %s'
)
export const UnknownSetting = createError<[string, string, string]>(
  'LNK_UNKNOWN_SETTING',
  '%s has no setting "%s". Its settings are %s'
)
export const UnreadableSettings = createError<[string, string]>(
  'LNK_UNREADABLE_SETTINGS',
  '%s cannot be read, because %s does not hold a JSON object. It was left as it is: mend it, or set it to null'
)

// Mistakes of the client.
export const InvalidSettings = createError<[string]>(
  'LNK_INVALID_SETTINGS',
  'No setting was saved: %s',
  400
)
export const SettingsTooLarge = createError<[number]>(
  'LNK_SETTINGS_TOO_LARGE',
  'No setting was saved: together they must not take more than %d bytes as JSON',
  413
)
