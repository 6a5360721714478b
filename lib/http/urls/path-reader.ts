import type { FastifyInstance } from 'fastify'
import { readPrivate } from '../internals.js'
import { hasParameter, segmentsOf, withoutOrigin } from './text.js'

/** The options that change how Fastify's router reads a path. */
export interface RouterOptions {
  readonly caseSensitive: boolean
  readonly ignoreTrailingSlash: boolean
  readonly ignoreDuplicateSlashes: boolean
  readonly useSemicolonDelimiter: boolean
}

const SLASH = '/'.charCodeAt(0)
const QUESTION_MARK = '?'.charCodeAt(0)
const HASH = '#'.charCodeAt(0)
const SEMICOLON = ';'.charCodeAt(0)
const NOT_FOUND = -1

export function routerOptionsOf(app: FastifyInstance): RouterOptions {
  // `app.initialConfig` is public, but in Fastify 5.6 it lacks `routerOptions.caseSensitive`.
  const { routerOptions } = readPrivate(app, 'fastify.options') as {
    routerOptions: Partial<RouterOptions>
  }
  return {
    caseSensitive: routerOptions.caseSensitive ?? true,
    ignoreTrailingSlash: routerOptions.ignoreTrailingSlash ?? false,
    ignoreDuplicateSlashes: routerOptions.ignoreDuplicateSlashes ?? false,
    useSemicolonDelimiter: routerOptions.useSemicolonDelimiter ?? false
  }
}

/** Splits the path of a URL into the same segments as the app's router does. */
export class PathReader {
  readonly options: RouterOptions

  constructor(options: RouterOptions) {
    this.options = options
  }

  /** The decoded segment that has `depth` others before it, or '' if the path is too short. */
  segmentAt(url: string, depth: number): string {
    const start = this.#startOfSegment(url, depth)
    if (start === NOT_FOUND) return ''
    const segment = url.slice(start, this.#endOfSegment(url, start))
    return segment.includes('%') ? decodeSegment(segment) : segment
  }

  /** Takes one segment out, and leaves the spelling of the rest alone. */
  withoutSegment(url: string, depth: number): string {
    const start = this.#startOfSegment(url, depth)
    if (start === NOT_FOUND) return url
    let before = url.slice(0, start - 1)
    let after = url.slice(this.#endOfSegment(url, start))
    if (this.options.ignoreDuplicateSlashes) {
      while (before.endsWith('/')) before = before.slice(0, -1)
      after = after.replace(/^\/+/, '/')
    }
    const hasPathLeft = depth > 0 || after.startsWith('/')
    return hasPathLeft ? before + after : `${before}/${after}`
  }

  /** Whether the URL lies under the prefix of a scope. A parameter of the prefix fits anything. */
  isUnder(url: string, prefix: string): boolean {
    return segmentsOf(prefix).every((expected, depth) => {
      if (hasParameter(expected)) return true
      return this.foldCase(this.segmentAt(url, depth)) === this.foldCase(expected)
    })
  }

  foldCase(text: string): string {
    return this.options.caseSensitive ? text : text.toLowerCase()
  }

  #startOfSegment(url: string, depth: number): number {
    let position = url.length - withoutOrigin(url).length
    for (let skipped = 0; url.charCodeAt(position) === SLASH; skipped++) {
      position++
      while (this.options.ignoreDuplicateSlashes && url.charCodeAt(position) === SLASH) position++
      if (skipped === depth) return position
      position = this.#endOfSegment(url, position)
    }
    return NOT_FOUND
  }

  #endOfSegment(url: string, start: number): number {
    for (let position = start; position < url.length; position++) {
      const code = url.charCodeAt(position)
      if (code === SLASH || code === QUESTION_MARK || code === HASH) return position
      if (code === SEMICOLON && this.options.useSemicolonDelimiter) return position
    }
    return url.length
  }
}

function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment)
  } catch {
    // The router refuses a URL with a broken escape.
    return segment
  }
}
