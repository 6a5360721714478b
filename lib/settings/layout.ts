import { Type, type TSchema } from '@sinclair/typebox'
import { InvalidSettingDefinition } from '../errors/settings.js'
import type { SettingPath } from './declaration.js'
import type { Field } from './field.js'
import type { Values } from './kinds/kind.js'
import type { ByteBudget } from './values/budget.js'
import { isRecord } from './values/json-value.js'
import { collectRejection, notAnObject, notASetting, type Rejection } from './values/rejection.js'

/** An object of a payload. Each of its keys holds a setting or another such object. */
type Group = Map<string, Group | Field>

// The quotes, the colon, the comma and the shortest value around a key.
const BYTES_AROUND_KEY = '"":0,'.length

/** Where each setting stands in a payload or reply. */
export class Layout {
  readonly #owner: string
  readonly #root: Group = new Map()
  readonly #paths = new Map<Field, readonly string[]>()

  constructor(owner: string, paths: Iterable<[Field, SettingPath]>) {
    this.#owner = owner
    for (const [field, path] of paths) {
      if (path === false) continue
      const keys = typeof path === 'string' ? path.split('.') : path
      this.#assertUsable(field, keys)
      this.#paths.set(field, [...keys])
      addToGroup(this.#root, keys, field)
    }
  }

  pathOf(field: Field): readonly string[] {
    return this.#paths.get(field) ?? [field.name]
  }

  /**
   * Passes each setting in a payload through `check`, and gives the results and all that is wrong.
   */
  read<Result>(
    payload: unknown,
    budget: ByteBudget,
    check: (field: Field, sent: unknown) => Result
  ): { results: Map<Field, Result>; rejections: Rejection[] } {
    const results = new Map<Field, Result>()
    const rejections: Rejection[] = []

    function readGroup(group: Group, sent: unknown, groupPath: string[]): void {
      if (!isRecord(sent)) {
        rejections.push(notAnObject(groupPath))
        return
      }
      for (const [key, value] of Object.entries(sent)) {
        if (value === undefined) continue
        const path = [...groupPath, key]
        const member = group.get(key)
        if (member === undefined) {
          budget.spend(key.length + BYTES_AROUND_KEY)
          rejections.push(notASetting(path))
        } else if (member instanceof Map) {
          readGroup(member, value, path)
        } else {
          collectRejection(rejections, path, () => results.set(member, check(member, value)))
        }
      }
    }

    readGroup(this.#root, payload, [])
    return { results, rejections }
  }

  /**
   * A payload cut down to the setting that `keys` lead to or into. Nothing if they lead to none.
   */
  isolate(payload: unknown, keys: readonly string[]): Values | undefined {
    return isolateInGroup(this.#root, payload, keys)
  }

  write(values: Values): Values {
    return mapGroup<unknown, Values>(
      this.#root,
      (field) => field.toWire(values[field.name]),
      (members) => members
    )
  }

  // These two avoid Type.Object, which loses a property that is called __proto__.
  payloadSchema(): TSchema {
    return mapGroup<TSchema, TSchema>(
      this.#root,
      (field) => field.payloadSchema(),
      (properties) => Type.Unsafe({ type: 'object', properties, additionalProperties: false })
    )
  }

  replySchema(): TSchema {
    return mapGroup<TSchema, TSchema>(
      this.#root,
      (field) => field.replySchema(),
      (properties) => Type.Unsafe({ type: 'object', properties, required: Object.keys(properties) })
    )
  }

  #assertUsable(field: Field, keys: readonly string[]): void {
    const isKey = (key: unknown): boolean => typeof key === 'string' && key !== ''
    if (!Array.isArray(keys) || keys.length === 0 || !keys.every(isKey)) {
      this.#refusePath(field, 'must be a dotted path, a list of keys or false, with no empty key')
    }
    for (const [other, otherKeys] of this.#paths) {
      if (startsWith(keys, otherKeys) || startsWith(otherKeys, keys)) {
        this.#refusePath(field, `overlaps that of "${other.name}". Move one of them`)
      }
    }
  }

  #refusePath(field: Field, reason: string): never {
    throw new InvalidSettingDefinition(this.#owner, `the path of "${field.name}" ${reason}`)
  }
}

function startsWith(keys: readonly string[], start: readonly string[]): boolean {
  return start.every((key, index) => key === keys[index])
}

function addToGroup(group: Group, [key = '', ...rest]: readonly string[], field: Field): void {
  if (rest.length === 0) {
    group.set(key, field)
    return
  }
  const existing = group.get(key)
  const inner: Group = existing instanceof Map ? existing : new Map()
  group.set(key, inner)
  addToGroup(inner, rest, field)
}

function isolateInGroup(group: Group, sent: unknown, keys: readonly string[]): Values | undefined {
  const [key, ...rest] = keys
  if (key === undefined || !group.has(key)) return undefined
  const member = group.get(key)
  const value = (sent as Values)[key]
  const kept = member instanceof Map ? isolateInGroup(member, value, rest) : value
  return kept === undefined ? undefined : { [key]: kept }
}

/** Builds a value with the nesting of a group, from the settings outwards. */
function mapGroup<Member, Built extends Member>(
  group: Group,
  fromField: (field: Field) => Member,
  fromMembers: (members: Record<string, Member>) => Built
): Built {
  const members = Array.from(group, ([key, member]): [string, Member] => [
    key,
    member instanceof Map ? mapGroup(member, fromField, fromMembers) : fromField(member)
  ])
  return fromMembers(Object.fromEntries(members))
}
