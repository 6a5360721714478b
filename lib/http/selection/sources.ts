import type { IncomingMessage } from 'node:http'
import { VersionNotRead } from '../../errors/routing.js'
import type { Version } from '../../versions/versions.js'
import type { SelectOptions } from '../../../types/plugin.js'
import { parseAccept, type MediaRange } from './accept.js'

/** Node's request. Fastify's does not exist yet while the router looks for a route. */
export type RawRequest = IncomingMessage

/** A place outside the path where a request can name its version. */
export interface Source {
  /** For errors: "the Api-Version header". */
  readonly label: string
  /** The request headers that it reads. */
  readonly vary: readonly string[]
  /** What the request says there. A repeated header or parameter can say several things. */
  read(request: RawRequest): readonly string[] | Error
}

export type FindVersion = (text: string) => Version | undefined

const NOTHING: readonly string[] = []

// JSON itself, and the wildcards that include it.
const JSON_RANGE = /[/+]json$|^(\*|application)\/\*$/

export function createSources(options: SelectOptions, find: FindVersion): Source[] {
  const { header, query, mediaType = false, custom } = options
  const sources: Source[] = []
  if (header !== undefined) sources.push(headerSource(header))
  if (query !== undefined) sources.push(querySource(query))
  if (mediaType !== false) sources.push(mediaTypeSource(mediaType === true ? {} : mediaType, find))
  if (custom !== undefined) sources.push(customSource(custom))
  return sources
}

function headerSource(name: string): Source {
  const key = name.toLowerCase()
  const capitalized = key.replace(/\b[a-z]/g, (letter) => letter.toUpperCase())
  return {
    label: `the ${capitalized} header`,
    vary: [capitalized],
    read({ headers }) {
      const value = headers[key]
      if (value === undefined) return NOTHING
      const text = String(value)
      return text.includes(',') ? text.split(',') : [text]
    }
  }
}

function querySource(name: string): Source {
  return {
    label: `the ${name} query parameter`,
    vary: [],
    read({ url = '' }) {
      const start = url.indexOf('?')
      return start < 0 ? NOTHING : new URLSearchParams(url.slice(start)).getAll(name)
    }
  }
}

function mediaTypeSource(
  { vendor, parameter = 'version' }: { vendor?: string; parameter?: string },
  find: FindVersion
): Source {
  const parameterName = parameter.toLowerCase()
  const vendorPrefix = vendor === undefined ? undefined : `application/vnd.${vendor.toLowerCase()}.`
  const isVersion = (text: string): boolean => find(text) !== undefined

  function inVendorType({ type }: MediaRange): string {
    if (vendorPrefix === undefined || !type.startsWith(vendorPrefix)) return ''
    return type.slice(vendorPrefix.length).replace(/\+.*/, '')
  }

  function inParameter({ type, parameters }: MediaRange): string {
    const text = parameters.get(parameterName) ?? ''
    // Another type may have its own use for the name: browsers accept `signed-exchange;v=b3`.
    return JSON_RANGE.test(type) || isVersion(text) ? text : ''
  }

  return {
    label: 'the Accept header',
    vary: ['Accept'],
    read({ headers: { accept } }) {
      if (accept === undefined || accept === '*/*' || accept === 'application/json') return NOTHING
      const preferences = parseAccept(accept)
        .map((range) => [inVendorType(range), inParameter(range)].filter((text) => text !== ''))
        .filter((texts) => texts.length > 0)
      // The best preference that exists wins. If none exists, the best is reported as unknown.
      return preferences.find((texts) => texts.every(isVersion)) ?? preferences[0] ?? NOTHING
    }
  }
}

function customSource(custom: NonNullable<SelectOptions['custom']>): Source {
  return {
    label: 'the request',
    vary: custom.vary ?? [],
    read(request) {
      // This can run inside the router, where an exception would end the process.
      try {
        return textsOf(custom.read(request))
      } catch (error) {
        return error instanceof Error ? error : new VersionNotRead(`threw ${String(error)}`)
      }
    }
  }
}

function textsOf(result: unknown): readonly string[] | Error {
  if (result === undefined || result === null) return NOTHING
  if (typeof result === 'string' || typeof result === 'number') return [String(result)]
  if (Array.isArray(result)) return result.map(String)
  if (result instanceof Promise) {
    // Nobody waits for it, and an unhandled rejection would end the process.
    result.catch(() => {})
    return new VersionNotRead('gave a promise')
  }
  return new VersionNotRead(`gave a value of type ${typeof result}`)
}
