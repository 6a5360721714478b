import { InvalidOptions } from '../../errors/core.js'
import { UnknownVersion, VersionConflict, VersionRequired } from '../../errors/routing.js'
import { isGone } from '../../versions/lifecycle.js'
import { listNames, type Version, type Versions } from '../../versions/versions.js'
import type { SelectOptions } from '../../../types/plugin.js'
import type { PathReader } from '../urls/path-reader.js'
import { routedUrlOf } from '../urls/strip-version.js'
import { countSegments } from '../urls/text.js'
import { findByNearestDate } from './nearest-date.js'
import { assertSelectOptions } from './options.js'
import { createSources, type FindVersion, type RawRequest, type Source } from './sources.js'

/** The version, the reason why there is none, or nothing yet because `pin` has still to run. */
export type Selection = Version | Error | undefined

interface SelectorContext {
  readonly versions: Versions
  /** The prefix of the plugin's scope, which comes before the version in a path. */
  readonly prefix: string
  readonly paths: PathReader
  readonly clock: () => number
}

const DEFAULT_PIN_HEADERS = ['Authorization', 'Cookie']
const MAX_QUOTED_LENGTH = 64

/** Works out which version a request asks for. */
export class Selector {
  readonly options: SelectOptions
  /** Whether routes are served with a version in the path: `/v2/users`. */
  readonly servesPath: boolean
  /** Whether routes are served without one: `/users`. */
  readonly servesBare: boolean
  /** Whether hooks see a path without its version. */
  readonly stripsVersion: boolean
  /** How many path segments come before the version. */
  readonly depth: number
  /** The request headers in which a version can be named. */
  readonly sourceHeaders: readonly string[]
  readonly #versions: Versions
  readonly #paths: PathReader
  readonly #clock: () => number
  readonly #sources: Source[]
  readonly #find: FindVersion
  #lastUrl = ''
  #versionInLastUrl: Version | undefined

  constructor(options: SelectOptions, { versions, prefix, paths, clock }: SelectorContext) {
    assertSelectOptions(options)
    this.options = options
    this.#versions = versions
    this.#paths = paths
    this.#clock = clock
    this.#find =
      options.nearestDate === true
        ? findByNearestDate(versions)
        : (text) => versions.findLoosely(text)
    this.#sources = createSources(options, this.#find)
    this.sourceHeaders = this.#sources.flatMap((source) => source.vary)

    const isPathOptional = options.path === 'optional'
    const hasOtherSource = this.#sources.length > 0 || options.pin !== undefined
    this.servesPath = options.path === true || isPathOptional
    this.servesBare = hasOtherSource || isPathOptional
    this.stripsVersion = this.servesPath && options.stripVersion === true
    this.depth = countSegments(prefix)

    if (!this.servesPath && !this.servesBare) {
      throw new InvalidOptions(
        'select needs at least one of path, header, query, mediaType, custom and pin'
      )
    }
    if (isPathOptional && !hasOtherSource && versions.default === undefined) {
      throw new InvalidOptions(
        'select.path: "optional" needs a default version for URLs without one. Set default in defineApi'
      )
    }
  }

  /** The request headers that can change the outcome, each once. */
  varyFor(inPath: boolean): string[] {
    const { pin, pinHeaders = DEFAULT_PIN_HEADERS } = this.options
    const isPinned = pin !== undefined && !inPath
    const names = isPinned ? [...this.sourceHeaders, ...pinHeaders] : this.sourceHeaders
    const lowerCase = names.map((name) => name.toLowerCase())
    return names.filter((name, index) => lowerCase.indexOf(name.toLowerCase()) === index)
  }

  /** The version that a URL names in its path, if the path is a source. */
  versionInPath(url = ''): Version | undefined {
    // The router, the logger and the first hook ask about the same URL in turn.
    if (url !== this.#lastUrl) {
      this.#versionInLastUrl = this.versionOfSegment(this.#paths.segmentAt(url, this.depth))
      this.#lastUrl = url
    }
    return this.#versionInLastUrl
  }

  versionOfSegment(segment: string): Version | undefined {
    if (!this.servesPath) return undefined
    if (this.#paths.options.caseSensitive) return this.#versions.find(segment)
    return this.#versions.findInAnyCase(segment)
  }

  /** `inPath` says whether the request came to a URL that has a version segment. */
  select(request: RawRequest, inPath: boolean): Selection {
    const named = this.namedBy(request, inPath)
    if (named !== undefined) return named
    // A browser's preflight carries neither the version header nor credentials.
    if (isPreflight(request)) return this.#versions.current
    return this.options.pin === undefined ? this.#defaultVersion() : undefined
  }

  /** What the request itself says, if anything. All its sources must agree. */
  namedBy(request: RawRequest, inPath: boolean): Version | Error | undefined {
    let named = inPath ? this.versionInPath(routedUrlOf(request)) : undefined
    let namedIn = 'the path'
    for (const source of this.#sources) {
      const texts = source.read(request)
      if (texts instanceof Error) return texts
      for (const text of texts) {
        const version = this.#find(text)
        if (version === undefined) {
          if (text.trim() === '') continue
          return this.#unknownVersion(text, source.label)
        }
        if (named !== undefined && named !== version) {
          const first = `${named.name} in ${namedIn}`
          const second = `${version.name} in ${source.label}`
          return new VersionConflict(first, second, listNames(this.available()))
        }
        named = version
        namedIn = source.label
      }
    }
    return named
  }

  /** The outcome once `pin` has answered. */
  selectPinned(pin: string | null | undefined): Version | Error {
    const text = String(pin ?? '')
    if (text === '') return this.#defaultVersion()
    return this.#find(text) ?? this.#unknownVersion(text, 'the pin of the account')
  }

  /** The versions that a client can move to now. */
  available(): Version[] {
    return this.#versions.all.filter((version) => !version.draft && !isGone(version, this.#clock))
  }

  #defaultVersion(): Version | Error {
    if (this.#versions.default !== undefined) return this.#versions.default
    const places = this.#sources.map((source) => source.label)
    if (this.servesPath) places.unshift('the path')
    if (places.length === 0) places.push('the settings of the account')
    return new VersionRequired(places.join(' or '), listNames(this.available()))
  }

  #unknownVersion(text: string, place: string): Error {
    const quoted = text.trim().slice(0, MAX_QUOTED_LENGTH)
    return new UnknownVersion(quoted, place, listNames(this.available()))
  }
}

export function versionIn(selection: Selection): Version | undefined {
  return selection instanceof Error ? undefined : selection
}

export function isPreflight(request: RawRequest): boolean {
  if (request.method !== 'OPTIONS') return false
  return request.headers['access-control-request-method'] !== undefined
}
