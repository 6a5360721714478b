import type { IncomingHttpHeaders } from 'node:http'
import { InvalidOptions } from '../../errors/core.js'
import { isDay } from '../../versions/lifecycle.js'
import { assertKnownOptions } from '../../versions/options.js'
import type { Version, Versions } from '../../versions/versions.js'
import type { SelectOptions } from '../../../types/plugin.js'
import { parseAccept } from './accept.js'

/** As much of a request as exists while the router still looks for its route. */
export interface RawRequest {
  readonly method?: string
  readonly url?: string
  readonly headers: IncomingHttpHeaders
}

/** A place outside the path where a request can name its version. */
export interface Source {
  /** For errors: "the Api-Version header". */
  readonly label: string
  /** The request header that it reads. */
  readonly header?: string
  /** What the request says there. A repeated header or parameter can say several things. */
  read(request: RawRequest): readonly string[]
}

export type FindVersion = (text: string) => Version | undefined

const NOTHING: readonly string[] = []

/** Whether the value can name a header or a parameter (RFC 9110, 5.6.2). */
export function isToken(value: unknown): boolean {
  return typeof value === 'string' && /^[\w!#$%&'*+.^`|~-]+$/.test(value)
}

export function createSources(
  { header, query, mediaType }: SelectOptions,
  find: FindVersion
): Source[] {
  const sources: Source[] = []
  if (header !== undefined) sources.push(headerSource(header))
  if (query !== undefined) sources.push(querySource(query))
  if (mediaType !== undefined && mediaType !== false) {
    sources.push(mediaTypeSource(mediaType === true ? {} : mediaType, find))
  }
  return sources
}

function headerSource(name: string): Source {
  if (!isToken(name)) {
    throw new InvalidOptions('select.header must be the name of a header, such as "api-version"')
  }
  const key = name.toLowerCase()
  const header = key.replace(/\b[a-z]/g, (letter) => letter.toUpperCase())
  return {
    label: `the ${header} header`,
    header,
    read({ headers }) {
      const value = headers[key]
      if (value === undefined) return NOTHING
      return typeof value === 'string' && !value.includes(',') ? [value] : String(value).split(',')
    }
  }
}

function querySource(name: string): Source {
  if (typeof name !== 'string' || name === '') {
    throw new InvalidOptions('select.query must be the name of a parameter, such as "version"')
  }
  return {
    label: `the ${name} query parameter`,
    read({ url = '' }) {
      const start = url.indexOf('?')
      return start < 0 ? NOTHING : new URLSearchParams(url.slice(start)).getAll(name)
    }
  }
}

function mediaTypeSource(
  options: { vendor?: string; parameter?: string },
  find: FindVersion
): Source {
  assertKnownOptions('select.mediaType', options, ['vendor', 'parameter'])
  const { vendor, parameter = 'version' } = options
  if (!isToken(parameter) || !isToken(vendor ?? 'none')) {
    throw new InvalidOptions(
      'select.mediaType takes plain words, such as { vendor: "shop", parameter: "version" }'
    )
  }
  const key = parameter.toLowerCase()
  const vendorPrefix = vendor === undefined ? undefined : `application/vnd.${vendor.toLowerCase()}.`
  return {
    label: 'the Accept header',
    header: 'Accept',
    read({ headers: { accept } }) {
      if (accept === undefined || accept === '*/*' || accept === 'application/json') return NOTHING
      const offers = parseAccept(accept)
        .map(({ type, parameters }) =>
          [
            vendorPrefix !== undefined && type.startsWith(vendorPrefix)
              ? type.slice(vendorPrefix.length).split('+')[0]!
              : '',
            parameters.get(key) ?? ''
          ].filter((text) => text !== '')
        )
        .filter((texts) => texts.length > 0)
      // A list states preferences: the best one that exists wins.
      return (
        offers.find((texts) => texts.every((text) => find(text) !== undefined)) ??
        offers[0] ??
        NOTHING
      )
    }
  }
}

/** Finds a version by its loose name or, failing that, the newest released version dated no later than the text. */
export function findByNearestDate(versions: Versions): FindVersion {
  const dated = versions.all.filter(({ name }) => isDay(name))
  if (
    dated.length === 0 ||
    dated.some((version, index) => index > 0 && version.name < dated[index - 1]!.name)
  ) {
    throw new InvalidOptions(
      'select.nearestDate needs versions that are named as dates (2026-06-01) and listed oldest first'
    )
  }
  return (text) => {
    const date = text.trim()
    return (
      versions.findLoosely(text) ??
      (isDay(date) ? dated.findLast(({ name, draft }) => name <= date && !draft) : undefined)
    )
  }
}
