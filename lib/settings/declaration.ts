/** The key under which a `Setting` keeps what it was declared with. */
export const DECLARATION: unique symbol = Symbol.for('fastify-laniakea.setting')

declare const TYPES: unique symbol

/** One setting, which reads as a `Value` and can be written as a `Given`. */
export interface Setting<Value = unknown, Given = Value> {
  readonly [DECLARATION]: unknown
  readonly [TYPES]?: { value: Value; given: Given }
}

/**
 * A dotted path, or a list of keys where one holds a dot. `false` keeps the setting out of payloads
 * and replies.
 */
export type SettingPath = string | readonly string[] | false
