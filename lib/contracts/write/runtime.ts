import type { MapContext } from '../../../types/contracts.js'
import { isOverflow, MAX_DEPTH } from '../read/reader.js'
import { jsonTypeOf, type ScalarShape } from '../schema/shape.js'

export type Write = (value: unknown, context: MapContext, depth: number) => string
export type Test = (wire: unknown) => boolean

/** One of several ways to write a value. */
export interface Rival {
  readonly write: Write
  /** Present where the branch has constraints that writing does not check. */
  readonly fits?: Test | undefined
  /** Whether it shares a field with another branch, so that a broken value of that one could pass for its own. */
  readonly overlaps?: boolean
  readonly hasDefaults?: boolean
}

/** A way to write a field, for the objects that pass `holds`. */
export interface ConditionalRival extends Rival {
  readonly holds: Test
  readonly isAny: boolean
}

/** A value that breaks its schema. It learns its path and its contract on the way up, so writing tracks neither. */
export class Breach {
  readonly path: Array<string | number> = []
  readonly reason: string
  readonly cause: unknown
  contract: string | undefined

  constructor(reason: string, cause?: unknown) {
    this.reason = reason
    this.cause = cause
  }
}

// eslint-disable-next-line no-control-regex
const NEEDS_ESCAPE = /[\u0000-\u001f"\\\ud800-\udfff]/
const SHORT_TEXT = 12
const TOO_DEEP = `is cyclic, or nests deeper than ${MAX_DEPTH} levels`

/** What the generated writers call. With `checked` off, a wrong value is written as far as it can be without showing undeclared fields. */
export class WriterRuntime {
  readonly checked: boolean
  /** Above zero while the branches of a union are tried, where every mismatch counts, literals too. */
  trials = 0
  /** What each union has made of each value in these trials. Without it a recursive union takes time exponential in its depth. */
  readonly #tried = new Map<Rival[], Map<unknown, string | undefined>>()

  constructor(checked: boolean) {
    this.checked = checked
  }

  /** Whether a text needs no escapes. A loop is through a short one before a regular expression has started. */
  isPlain(text: string): boolean {
    if (text.length > SHORT_TEXT) return !NEEDS_ESCAPE.test(text)
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index)
      if (code < 0x20 || code === 0x22 || code === 0x5c || (code >= 0xd800 && code <= 0xdfff)) {
        return false
      }
    }
    return true
  }

  string(text: string): string {
    return this.isPlain(text) ? '"' + text + '"' : JSON.stringify(text)
  }

  any(value: unknown): string {
    return JSON.stringify(value) ?? 'null'
  }

  /** A value that is not of its scalar type as it stands, though its JSON form may be. */
  scalar(value: unknown, { type, format, values }: ScalarShape): string {
    if (
      this.trials > 0 &&
      values?.includes(typeof value === 'bigint' ? Number(value) : toJson(value)) === false
    ) {
      this.refuse('must be a listed value')
    }
    const isNumeric = type === 'integer' || type === 'number'
    if (typeof value === 'bigint' && isNumeric && Number.isSafeInteger(Number(value))) {
      return String(value)
    }
    // Which day or time of day a Date stands for depends on a time zone, which only the map knows.
    const json = format === 'date' || format === 'time' ? value : toJson(value)
    if (
      type === 'integer'
        ? Number.isSafeInteger(json)
        : type === 'number'
          ? Number.isFinite(json)
          : jsonTypeOf(json) === type
    ) {
      return this.any(json)
    }
    return this.mismatch(
      value,
      type === 'integer' && Number.isInteger(value) ? 'an integer within ±2^53' : type
    )
  }

  mismatch(value: unknown, expected: string): string {
    this.refuse(`must be ${expected}, but is ${describe(value)}`)
    const json = toJson(value)
    return typeof json === 'object'
      ? 'null'
      : this.any(typeof json === 'bigint' ? String(json) : json)
  }

  refuse(reason: string): void {
    if (this.checked || this.trials > 0) throw new Breach(reason)
  }

  tooDeep(): never {
    throw new Breach(TOO_DEEP)
  }

  promised(promise: Promise<unknown>): never {
    promise.catch(() => {})
    throw new Breach('is a promise: map and migrate must be synchronous, and the model awaited')
  }

  /** A field that conditions declare, or nothing if `object`, the wire value of the other fields, meets none of them. */
  conditional(
    cases: ConditionalRival[],
    object: unknown,
    value: unknown,
    context: MapContext,
    depth: number
  ): string | undefined {
    const met = cases.filter(({ holds }) => holds(object))
    const typed = met.filter(({ isAny }) => !isAny)
    return typed.length > 1
      ? this.bestOf(typed, value, context, depth)
      : (typed[0] ?? met[0])?.write(value, context, depth)
  }

  /** Of the branches that the value fits, the one that keeps most of it. */
  bestOf(rivals: Rival[], value: unknown, context: MapContext, depth: number): string {
    const known = this.#tried.get(rivals) ?? new Map<unknown, string | undefined>()
    let best = known.get(value)
    if (!known.has(value)) {
      this.#tried.set(rivals, known)
      this.trials++
      try {
        const drafts: Draft[] = []
        for (const rival of rivals) {
          try {
            drafts.push({ rival, text: rival.write(value, context, depth) })
          } catch (error) {
            if (!(error instanceof Breach) || error.reason === TOO_DEEP) throw error
          }
        }
        known.set(value, (best = choose(drafts, value)))
      } finally {
        if (--this.trials === 0) this.#tried.clear()
      }
    }
    return best ?? this.mismatch(value, 'a branch of its union')
  }

  at(error: unknown, key: string | number): unknown {
    const breach = toBreach(error)
    if (breach instanceof Breach) breach.path.push(key)
    return breach
  }

  inContract(error: unknown, name: string): unknown {
    const breach = toBreach(error)
    if (breach instanceof Breach) breach.contract ??= name
    return breach
  }
}

interface Draft {
  rival: Rival
  text: string
}

/** Defaults count for nothing. Of two drafts that keep as much of the value, the one that adds less wins. */
function choose(drafts: Draft[], value: unknown): string | undefined {
  const isAlone = drafts.length === 1
  let best: string | undefined
  let most = 0
  for (const {
    rival: { fits, overlaps, hasDefaults },
    text
  } of drafts) {
    const kept =
      hasDefaults === true && !isAlone
        ? JSON.stringify(withoutDefaults(JSON.parse(text), value)).length
        : text.length
    if (best !== undefined && (kept < most || (kept === most && text.length >= best.length))) {
      continue
    }
    if (fits !== undefined && (!isAlone || overlaps === true) && !fits(JSON.parse(text))) continue
    best = text
    most = kept
  }
  return best
}

/** The parts of a wire value that came from `value`. No contract stands in a branch on trial, so the two have one structure. */
function withoutDefaults(wire: unknown, value: unknown): unknown {
  if (typeof wire !== 'object' || wire === null) return wire
  const source = toJson(value) as Record<string, unknown> | undefined
  if (Array.isArray(wire)) return wire.map((item, index) => withoutDefaults(item, source?.[index]))
  return Object.fromEntries(
    Object.entries(wire)
      .filter(([key]) => source?.[key] !== undefined)
      .map(([key, item]) => [key, withoutDefaults(item, source![key])])
  )
}

/** An error with a status is the application's answer, and passes unchanged. */
export function toBreach(error: unknown): unknown {
  if (error instanceof Breach || !(error instanceof Error) || 'statusCode' in error) return error
  return new Breach(isOverflow(error) ? TOO_DEEP : `could not be written: ${error.message}`, error)
}

export function toJson(value: unknown): unknown {
  const convertible = value as { toJSON?: () => unknown } | null | undefined
  // An invalid Date would turn into null, and pass wherever null does.
  return typeof convertible?.toJSON === 'function' && !isInvalidDate(value)
    ? convertible.toJSON()
    : value
}

/** Whether an object keeps its content out of its keys, so that it would be written as an empty one. */
export function isOpaque(value: object): boolean {
  return value instanceof Map || value instanceof Set || value instanceof Promise
}

function isInvalidDate(value: unknown): boolean {
  return value instanceof Date && Number.isNaN(value.getTime())
}

function describe(value: unknown): string {
  if (
    value === null ||
    value === undefined ||
    (typeof value === 'number' && !Number.isFinite(value))
  ) {
    return String(value)
  }
  if (typeof value === 'number') return Number.isInteger(value) ? 'an integer' : 'a fraction'
  if (typeof value !== 'object') return `a ${typeof value}`
  if (isInvalidDate(value)) return 'an invalid Date'
  if (value instanceof Date || isOpaque(value)) return `a ${value.constructor.name}`
  return Array.isArray(value) ? 'an array' : 'an object'
}
