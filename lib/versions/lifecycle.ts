import { InvalidOptions } from '../errors/core.js'
import { assertKnownOptions } from './options.js'

/**
 * The announced end of a version, or of one route. A date is a `Date`, RFC 3339 text, or a day such
 * as `'2026-06-01'` in UTC.
 */
export interface DeprecationOptions {
  /** When it was, or will be, deprecated. */
  deprecated?: Date | string
  /** When it starts to answer 410. */
  sunset?: Date | string
  /** The URLs of pages that explain the deprecation and the sunset. */
  links?: { deprecation?: string; sunset?: string }
  /** Announces the sunset, but keeps serving after it. */
  announceOnly?: boolean
}

/** Where a version stands between its first draft and its removal. */
export interface LifecycleOptions extends DeprecationOptions {
  /** Served when asked for by name, but not locked, and never the default or `'latest'`. */
  draft?: boolean
  /** Answers 410, so it needs no definitions. */
  retired?: boolean
}

export interface Deprecation {
  readonly deprecated: Date | undefined
  readonly sunset: Date | undefined
  readonly links: { readonly deprecation?: string; readonly sunset?: string }
  readonly announceOnly: boolean
}

export interface Lifecycle extends Deprecation {
  readonly draft: boolean
  readonly retired: boolean
}

const DEPRECATION_OPTIONS = ['deprecated', 'sunset', 'links', 'announceOnly']
const RFC_3339 =
  /^(\d{4}-\d\d-\d\d)(?:[t ](?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d+)?(?:z|[+-]\d\d:\d\d))?$/i
const URI_REFERENCE = /^[\w.~:/?#[\]@!$&'()*+,;=%-]+$/

export function readLifecycle(version: string, options: LifecycleOptions = {}): Lifecycle {
  const owner = `lifecycle.${version}`
  assertKnownOptions(owner, options, [...DEPRECATION_OPTIONS, 'draft', 'retired'])
  const { draft, retired, ...deprecation } = options
  if (draft === true && retired === true) {
    throw new InvalidOptions(`${owner} cannot be both a draft and retired. Remove one of the two`)
  }
  return {
    ...readDeprecation(owner, deprecation),
    draft: readFlag(`${owner}.draft`, draft),
    retired: readFlag(`${owner}.retired`, retired)
  }
}

export function readDeprecation(owner: string, options: DeprecationOptions): Deprecation {
  assertKnownOptions(owner, options, DEPRECATION_OPTIONS)
  const deprecated = readDate(`${owner}.deprecated`, options.deprecated)
  const sunset = readDate(`${owner}.sunset`, options.sunset)
  if (deprecated !== undefined && sunset !== undefined && sunset < deprecated) {
    throw new InvalidOptions(
      `${owner} has its sunset (${sunset.toISOString()}) before its deprecation (${deprecated.toISOString()}). Move one of the dates`
    )
  }
  return {
    deprecated,
    sunset,
    links: readLinks(`${owner}.links`, options.links),
    announceOnly: readFlag(`${owner}.announceOnly`, options.announceOnly)
  }
}

/** Whether an enforced sunset has come. Without one, the clock is not read. */
export function isPastSunset({ sunset, announceOnly }: Deprecation, clock: () => number): boolean {
  return sunset !== undefined && !announceOnly && clock() >= sunset.getTime()
}

export function isGone(version: Lifecycle, clock: () => number): boolean {
  return version.retired || isPastSunset(version, clock)
}

/** Whether the text is a day of the calendar. `Date` alone would read February 30 as March 2. */
export function isDay(text: string): boolean {
  if (!/^\d{4}-\d\d-\d\d$/.test(text)) return false
  const date = new Date(text)
  return !Number.isNaN(date.getTime()) && date.toISOString().startsWith(text)
}

function readDate(option: string, value: unknown): Date | undefined {
  if (value === undefined) return undefined
  const date = value instanceof Date || isRfc3339(value) ? new Date(value) : undefined
  if (date === undefined || !fitsInHeader(date)) {
    throw new InvalidOptions(
      `${option} must be a Date or RFC 3339 text with its offset, such as "2026-06-01T00:00:00Z", from 1970 to 9999, not "${String(value)}"`
    )
  }
  return date
}

function isRfc3339(value: unknown): value is string {
  const day = typeof value === 'string' ? RFC_3339.exec(value)?.[1] : undefined
  return day !== undefined && isDay(day)
}

/** `Deprecation` counts seconds from 1970, and the year in `Sunset` has four digits. */
function fitsInHeader(date: Date): boolean {
  const year = date.getUTCFullYear()
  return year >= 1970 && year <= 9999
}

function readLinks(option: string, links: Deprecation['links'] = {}): Deprecation['links'] {
  assertKnownOptions(option, links, ['deprecation', 'sunset'])
  for (const [relation, url] of Object.entries(links)) {
    if (url !== undefined && (typeof url !== 'string' || !URI_REFERENCE.test(url))) {
      throw new InvalidOptions(
        `${option}.${relation} must be a URL. Percent-encode spaces, quotes and characters outside ASCII`
      )
    }
  }
  return { ...links }
}

function readFlag(option: string, value: unknown = false): boolean {
  if (typeof value !== 'boolean') throw new InvalidOptions(`${option} must be true or false`)
  return value
}
