import { InvalidOptions } from '../../errors/core.js'
import { UnknownVersion, VersionConflict, VersionRequired } from '../../errors/routing.js'
import { isGone } from '../../versions/lifecycle.js'
import { assertKnownOptions } from '../../versions/options.js'
import { listNames, type Version, type Versions } from '../../versions/versions.js'
import type { SelectOptions } from '../../../types/plugin.js'
import {
  createSources,
  findByNearestDate,
  isToken,
  type FindVersion,
  type RawRequest,
  type Source
} from './sources.js'
import { countSegments, segmentAt } from '../urls/text.js'

/** The version, the client's mistake, or nothing yet because `pin` has still to run. */
export type Selection = Version | Error | undefined

/** Works out which version a request asks for. */
export class Selector {
  readonly options: SelectOptions
  /** Whether routes are served with a version segment, and without one. */
  readonly servesPath: boolean
  readonly servesBare: boolean
  /** How many path segments come before the version. */
  readonly depth: number
  readonly #versions: Versions
  readonly #sources: Source[]
  readonly #find: FindVersion
  #lastUrl = ''
  #lastInPath: Version | undefined
  readonly #clock: () => number

  constructor(versions: Versions, options: SelectOptions, prefix: string, clock: () => number) {
    assertSelectOptions(options)
    this.options = options
    this.#versions = versions
    this.#clock = clock
    this.#find =
      options.nearestDate === true
        ? findByNearestDate(versions)
        : (text) => versions.findLoosely(text)
    this.#sources = createSources(options, this.#find)
    this.servesPath = options.path === true
    this.servesBare = this.#sources.length > 0 || options.pin !== undefined
    if (!this.servesPath && !this.servesBare) {
      throw new InvalidOptions(
        'select needs at least one of path, header, query, mediaType and pin'
      )
    }
    this.depth = countSegments(prefix)
  }

  /** The request headers that can change the outcome. */
  varyFor(inPath: boolean): string[] {
    const { pin, pinHeaders = ['Authorization', 'Cookie'] } = this.options
    return [
      ...this.#sources.flatMap((source) => source.header ?? []),
      ...(pin === undefined || inPath ? [] : pinHeaders)
    ]
  }

  inPath(request: RawRequest): Version | undefined {
    // The router, the logger and the first hook ask about the same URL in turn.
    const { url = '' } = request
    if (url !== this.#lastUrl) {
      this.#lastInPath = this.#versions.find(segmentAt(url, this.depth))
      this.#lastUrl = url
    }
    return this.#lastInPath
  }

  select(request: RawRequest, inPath: boolean): Selection {
    const named = this.named(request, inPath)
    if (named !== undefined) return named
    // A browser's preflight carries neither the version header nor credentials.
    if (isPreflight(request)) return this.#versions.current
    return this.options.pin === undefined ? this.#unnamed() : undefined
  }

  /** What the request itself says, if anything. */
  named(request: RawRequest, inPath: boolean): Version | Error | undefined {
    let named = inPath ? this.inPath(request) : undefined
    let namedIn = 'the path'
    for (const source of this.#sources) {
      for (const text of source.read(request)) {
        const version = this.#find(text)
        if (version === undefined) {
          if (text.trim() === '') continue
          return this.#unknown(text, source.label)
        }
        if (named !== undefined && named !== version) {
          return new VersionConflict(
            `${named.name} in ${namedIn}`,
            `${version.name} in ${source.label}`,
            listNames(this.offered())
          )
        }
        named = version
        namedIn = source.label
      }
    }
    return named
  }

  /** The outcome once `pin` has answered. */
  pinned(text: string | null | undefined): Version | Error {
    if (text === undefined || text === null || text === '') return this.#unnamed()
    return this.#find(String(text)) ?? this.#unknown(String(text), 'the pin of the account')
  }

  /** The versions that a client can move to now. */
  offered(): Version[] {
    return this.#versions.all.filter((version) => !version.draft && !isGone(version, this.#clock))
  }

  #unnamed(): Version | Error {
    const places = [
      ...(this.servesPath ? ['the path'] : []),
      ...this.#sources.map((source) => source.label)
    ]
    return (
      this.#versions.default ??
      new VersionRequired(
        places.join(' or ') || 'the settings of the account',
        listNames(this.offered())
      )
    )
  }

  #unknown(text: string, place: string): Error {
    return new UnknownVersion(text.trim().slice(0, 64), place, listNames(this.offered()))
  }
}

function assertSelectOptions(options: SelectOptions): void {
  assertKnownOptions('select', options, [
    'path',
    'header',
    'query',
    'mediaType',
    'pin',
    'pinHeaders',
    'nearestDate'
  ])
  const { pin, pinHeaders = [] } = options
  for (const name of ['path', 'nearestDate'] as const) {
    if (typeof (options[name] ?? false) !== 'boolean') {
      throw new InvalidOptions(`select.${name} must be true or false`)
    }
  }
  if (pin !== undefined && typeof pin !== 'function') {
    throw new InvalidOptions('select.pin must be a function of the request')
  }
  if (!Array.isArray(pinHeaders) || !pinHeaders.every(isToken)) {
    throw new InvalidOptions('select.pinHeaders must be a list of header names')
  }
}

export function isPreflight(request: RawRequest): boolean {
  return (
    request.method === 'OPTIONS' && request.headers['access-control-request-method'] !== undefined
  )
}
