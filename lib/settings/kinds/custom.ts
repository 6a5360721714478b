import { isDeepStrictEqual } from 'node:util'
import { Type, type TSchema } from '@sinclair/typebox'
import { UNLIMITED } from '../values/budget.js'
import { toJsonValue } from '../values/json-value.js'
import { assertPortable, isPortable } from '../values/portable.js'
import { reject, rejectOnThrow } from '../values/rejection.js'
import { refuseDeclaration, type Accepted, type Checks, type Kind, type Values } from './kind.js'

interface CustomKindOptions {
  default: unknown
  schema?: TSchema
  keys?: readonly string[]
  isValid?: (value: unknown) => boolean
  toWire?: (value: unknown) => unknown
  fromWire?: (json: unknown) => unknown
  toStored?: (value: unknown, values: Values) => unknown
  fromStored?: (stored: unknown, values: Values) => unknown
}

const same = (value: unknown): unknown => value

export function customKind(options: CustomKindOptions): Kind {
  assertComplete(options)
  const { schema, keys, isValid, toWire = same, fromWire = same, toStored, fromStored } = options

  function verify(value: unknown): unknown {
    if (value === undefined || value === null) reject('is not valid')
    if (isValid === undefined) return value
    // Only `true` passes, so that the promise of an async check lets nothing through.
    return rejectOnThrow(() => isValid(value)) === true ? value : reject('is not valid')
  }

  function read(sent: unknown, { applySchema, budget }: Checks): Accepted {
    const json = applySchema(toJsonValue(sent, budget))
    assertPortable(json)
    return { value: verify(rejectOnThrow(() => fromWire(json))), json }
  }

  function accept(value: unknown, checks: Checks): Accepted {
    // With its own storage and no schema, a value need not have a JSON form at all.
    if (schema === undefined && toStored !== undefined) {
      return { value: verify(value), json: undefined }
    }
    const wire = rejectOnThrow(() => toWire(value))
    return read(wire, checks)
  }

  return {
    schema: schema ?? Type.Unknown({ not: { type: 'null' } }),
    keys,
    readsOthers: true,
    createDefault: defaultFactory(options.default),
    accept,
    fromWire: (sent, checks) => read(sent, checks).value,
    toWire,
    fromStored(stored, checks, values) {
      if (fromStored === undefined) return read(stored, checks).value
      const copy = toJsonValue(stored, UNLIMITED)
      const value = rejectOnThrow(() => fromStored(copy, values))
      return accept(value, checks).value
    },
    toStored: ({ value, json }, values) => (toStored === undefined ? json : toStored(value, values))
  }
}

function assertComplete(options: CustomKindOptions): void {
  const { keys } = options
  if (options.schema === undefined && options.isValid === undefined) {
    refuseDeclaration('custom', 'it needs a schema, isValid or both')
  }
  for (const [to, from] of [
    ['toStored', 'fromStored'],
    ['toWire', 'fromWire']
  ] as const) {
    if ((options[to] === undefined) !== (options[from] === undefined)) {
      refuseDeclaration('custom', `give it both ${to} and ${from}, or neither`)
    }
  }
  if (keys === undefined) return
  const isKey = (key: unknown): boolean => typeof key === 'string' && isPortable(key)
  if (!Array.isArray(keys) || keys.length === 0 || !keys.every(isKey)) {
    refuseDeclaration('custom', 'keys must list one or more names')
  }
  if (options.toStored === undefined) {
    refuseDeclaration('custom', 'keys needs toStored and fromStored')
  }
}

function defaultFactory(given: unknown): () => unknown {
  if (typeof given === 'function') return () => given()
  let kept: unknown
  try {
    kept = structuredClone(given)
  } catch {
    // What cannot be copied is refused below, with what is copied wrongly.
  }
  if (!isDeepStrictEqual(kept, given)) {
    refuseDeclaration(
      'custom',
      'its default cannot be copied for each reader. Give a function that makes it'
    )
  }
  return () => structuredClone(kept)
}
