import { InvalidReply } from '../../errors/schemas.js'
import { isStackOverflow, MAX_DEPTH } from '../schema/depth.js'
import { isInvalidDate, isOpaque, toPointer } from '../schema/json-schema.js'
import { shortKey } from '../schema/validate/failure.js'

const TOO_DEEP = `is cyclic, or nests deeper than ${MAX_DEPTH} levels`
const SHOWN_KEYS = 20

/**
 * A part of a reply that breaks its schema. It learns its path and its contract as it is thrown
 * upward, so that writing a valid reply keeps track of neither.
 */
export class InvalidValue {
  /** From the value outward. */
  readonly path: Array<string | number> = []
  readonly reason: string
  readonly cause: unknown
  contract: string | undefined

  constructor(reason: string, cause?: unknown) {
    this.reason = reason
    this.cause = cause
  }
}

export function wrongType(value: unknown, expected: string): InvalidValue {
  return new InvalidValue(`must be ${expected}, but is ${describe(value)}`)
}

export function missing(): InvalidValue {
  return new InvalidValue('is required, but missing')
}

export function throwTooDeep(): never {
  throw new InvalidValue(TOO_DEEP)
}

export function throwPromised(promise: Promise<unknown>): never {
  promise.catch(() => {})
  throw new InvalidValue('is a promise: map and migrate must be synchronous, and the model awaited')
}

export function underKey(error: unknown, key: string | number): unknown {
  const invalid = toInvalidValue(error)
  if (invalid instanceof InvalidValue) invalid.path.push(key)
  return invalid
}

export function inContract(error: unknown, name: string): unknown {
  const invalid = toInvalidValue(error)
  if (invalid instanceof InvalidValue) invalid.contract ??= name
  return invalid
}

/** What to throw for an error that came from writing a reply. */
export function toInvalidReply(error: unknown, owner: string, version: string): unknown {
  const invalid = toInvalidValue(error)
  if (!(invalid instanceof InvalidValue)) return error
  const { path, reason, cause, contract = owner } = invalid
  const shown = toPointer(path.toReversed().slice(0, SHOWN_KEYS).map(shortKey))
  const cut = path.length > SHOWN_KEYS ? '/…' : ''
  const reply = new InvalidReply(contract, version, `reply${shown}${cut}`, reason)
  return cause === undefined ? reply : Object.assign(reply, { cause })
}

/** An error with a status is the application's answer, and passes unchanged. */
function toInvalidValue(error: unknown): unknown {
  if (!(error instanceof Error) || 'statusCode' in error) return error
  const reason = isStackOverflow(error) ? TOO_DEEP : `could not be written: ${error.message}`
  return new InvalidValue(reason, error)
}

function describe(value: unknown): string {
  if (value === null || value === undefined) return String(value)
  if (typeof value === 'number') {
    if (!Number.isFinite(value)) return String(value)
    return Number.isInteger(value) ? 'an integer' : 'a fraction'
  }
  if (typeof value !== 'object') return `a ${typeof value}`
  if (isInvalidDate(value)) return 'an invalid Date'
  if (value instanceof Date || isOpaque(value)) return `a ${value.constructor.name}`
  return Array.isArray(value) ? 'an array' : 'an object'
}
