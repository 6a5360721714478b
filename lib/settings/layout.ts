import { Type, type TSchema } from '@sinclair/typebox'
import { InvalidSettingDefinition } from '../errors/settings.js'
import type { Field } from './field.js'
import { isRecord, type Spend } from './json-value.js'
import type { Values } from './kinds/kind.js'
import { collect, notAnObject, notASetting, type Rejection } from './rejection.js'
import type { SettingPath } from './types.js'

type Group = Map<string, Group | Field>

/** Where each setting stands in a payload or reply. */
export class Layout {
  readonly #root: Group = new Map()
  readonly #paths = new Map<Field, readonly string[]>()

  constructor(owner: string, paths: Iterable<[Field, SettingPath]>) {
    for (const [field, path] of paths) {
      if (path === false) continue
      const refuse = (reason: string): never => {
        throw new InvalidSettingDefinition(owner, `the path of "${field.name}" ${reason}`)
      }
      const keys = typeof path === 'string' ? path.split('.') : path
      if (
        !Array.isArray(keys) ||
        keys.length === 0 ||
        keys.some((key) => typeof key !== 'string' || key === '')
      ) {
        refuse('must be a dotted path, a list of keys or false, with no empty key')
      }
      for (const [other, taken] of this.#paths) {
        if (taken.every((key, index) => index >= keys.length || key === keys[index])) {
          refuse(`overlaps that of "${other.name}". Move one of them`)
        }
      }
      this.#paths.set(field, [...keys])
      let group = this.#root
      for (const key of keys.slice(0, -1)) {
        if (!group.has(key)) group.set(key, new Map())
        group = group.get(key) as Group
      }
      group.set(keys.at(-1)!, field)
    }
  }

  pathOf(field: Field): readonly string[] {
    return this.#paths.get(field)!
  }

  /** Passes each setting in a payload through `check`, and gives the results and all that is wrong. */
  read<Result>(
    payload: unknown,
    spend: Spend,
    check: (field: Field, sent: unknown) => Result
  ): { results: Map<Field, Result>; rejections: Rejection[] } {
    const results = new Map<Field, Result>()
    const rejections: Rejection[] = []
    const visit = (group: Group, sent: unknown, path: string[]): unknown => {
      if (!isRecord(sent)) return rejections.push(notAnObject(path))
      for (const key of Object.keys(sent)) {
        const node = group.get(key)
        const value = sent[key]
        if (value === undefined) continue
        if (node === undefined) {
          spend(key.length + '"":0,'.length)
          rejections.push(notASetting([...path, key]))
        } else if (node instanceof Map) {
          visit(node, value, [...path, key])
        } else {
          collect(rejections, [...path, key], () => results.set(node, check(node, value)))
        }
      }
    }
    visit(this.#root, payload, [])
    return { results, rejections }
  }

  /** A payload cut down to the setting that `keys` lead to or into. Nothing if they lead to none. */
  only(payload: unknown, keys: readonly string[]): Values | undefined {
    const cut = (
      group: Group,
      sent: unknown,
      [key, ...rest]: readonly string[]
    ): Values | undefined => {
      const node = key === undefined ? undefined : group.get(key)
      if (node === undefined) return undefined
      const value = (sent as Values)[key!]
      const kept = node instanceof Map ? cut(node, value, rest) : value
      return kept === undefined ? undefined : { [key!]: kept }
    }
    return cut(this.#root, payload, keys)
  }

  write(values: Values): Values {
    const build = (group: Group): Values =>
      Object.fromEntries(
        Array.from(group, ([key, node]) => [
          key,
          node instanceof Map ? build(node) : node.toWire(values[node.name])
        ])
      )
    return build(this.#root)
  }

  payloadSchema(): TSchema {
    return describe(
      this.#root,
      (field) => field.payloadSchema(),
      (properties) => ({ properties, additionalProperties: false })
    )
  }

  replySchema(): TSchema {
    return describe(
      this.#root,
      (field) => field.replySchema(),
      (properties) => ({ properties, required: Object.keys(properties) })
    )
  }
}

// Not Type.Object, which loses a property that is called __proto__.
function describe(
  group: Group,
  leaf: (field: Field) => TSchema,
  keywords: (properties: Record<string, TSchema>) => object
): TSchema {
  const properties = Array.from(group, ([key, node]) => [
    key,
    node instanceof Map ? describe(node, leaf, keywords) : leaf(node)
  ])
  return Type.Unsafe({ type: 'object', ...keywords(Object.fromEntries(properties)) })
}
