import { isDeepStrictEqual } from 'node:util'
import { Type, type TSchema } from '@sinclair/typebox'
import { assertPortable, toJsonValue, unlimited, whyNotPortable } from '../json-value.js'
import { misdeclared, type Accepted, type Checks, type Kind, type Values } from './kind.js'
import { guarded, reject } from '../rejection.js'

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
    // Anything but true, so that the promise of an async check lets nothing through.
    if (
      value === undefined ||
      value === null ||
      (isValid !== undefined && guarded(() => isValid(value)) !== true)
    ) {
      reject('is not valid')
    }
    return value
  }

  function read(sent: unknown, { conform, spend }: Checks): Accepted {
    const json = conform(toJsonValue(sent, spend))
    assertPortable(json)
    return { value: verify(guarded(() => fromWire(json))), json }
  }

  function accept(value: unknown, checks: Checks): Accepted {
    // With its own storage and no schema, a value need not have a JSON form at all.
    if (schema === undefined && toStored !== undefined) {
      return { value: verify(value), json: undefined }
    }
    return read(
      guarded(() => toWire(value)),
      checks
    )
  }

  return {
    schema: schema ?? Type.Unknown({ not: { type: 'null' } }),
    keys,
    readsOthers: true,
    createDefault: defaultMaker(options.default),
    accept,
    fromWire: (sent, checks) => read(sent, checks).value,
    toWire,
    fromStored(stored, checks, values) {
      if (fromStored === undefined) return read(stored, checks).value
      const copy = toJsonValue(stored, unlimited)
      return accept(
        guarded(() => fromStored(copy, values)),
        checks
      ).value
    },
    toStored: ({ value, json }, values) => (toStored === undefined ? json : toStored(value, values))
  }
}

function assertComplete(options: CustomKindOptions): void {
  const { keys } = options
  if (options.schema === undefined && options.isValid === undefined) {
    misdeclared('custom', 'it needs a schema, isValid or both')
  }
  for (const [to, from] of [
    ['toStored', 'fromStored'],
    ['toWire', 'fromWire']
  ] as const) {
    if ((options[to] === undefined) !== (options[from] === undefined)) {
      misdeclared('custom', `give it both ${to} and ${from}, or neither`)
    }
  }
  if (keys === undefined) return
  if (
    !Array.isArray(keys) ||
    keys.length === 0 ||
    keys.some((key) => typeof key !== 'string' || whyNotPortable(key) !== undefined)
  ) {
    misdeclared('custom', 'keys must list one or more names')
  }
  if (options.toStored === undefined) misdeclared('custom', 'keys needs toStored and fromStored')
}

function defaultMaker(given: unknown): () => unknown {
  if (typeof given === 'function') return () => given()
  let kept: unknown
  try {
    kept = structuredClone(given)
  } catch {}
  if (!isDeepStrictEqual(kept, given)) {
    misdeclared(
      'custom',
      'its default cannot be copied for each reader. Give a function that makes it'
    )
  }
  return () => structuredClone(kept)
}
