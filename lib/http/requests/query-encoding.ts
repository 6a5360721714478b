// A query parser does not refuse a value that it cannot decode. Fastify's and qs give it
// undecoded, and Node's puts U+FFFD in it. A handler would store that, or search for it.
import { unescape } from 'node:querystring'
import { createIssue, Refusal } from '../../contracts/schema/issues.js'
import { isObject, toPointer } from '../../contracts/schema/json-schema.js'
import { escapeBarePercentSigns, hasOnlyUtf8Escapes } from './encoding.js'

const SIGN_OF_MISREADING = /[%\uFFFD]/
const SHOWN_NAME_LENGTH = 64

export function mayBeMisread(text: string): boolean {
  return SIGN_OF_MISREADING.test(text)
}

/**
 * Gives a function that corrects what the parser made of a value in this URL. A bare `%` is a
 * percent sign, as in `100%%20sure`. A value that is not UTF-8 is refused.
 */
export function createDecodingRepair(url: string): (parameter: string, text: string) => string {
  const repaired = new Map<string, string>()
  const notUtf8 = new Set<string>()
  for (const raw of rawValuesIn(url)) {
    const escaped = escapeBarePercentSigns(raw)
    if (!hasOnlyUtf8Escapes(raw)) notUtf8.add(raw).add(unescape(raw))
    else if (escaped !== raw) repaired.set(raw, decodeURIComponent(escaped))
  }

  return function repairDecoding(parameter, text) {
    if (!notUtf8.has(text)) return repaired.get(text) ?? text
    const path = toPointer([parameter.slice(0, SHOWN_NAME_LENGTH)])
    const message =
      'must be percent-encoded as UTF-8, but has bytes of another encoding. Write é as %C3%A9, and a percent sign as %25'
    throw new Refusal([createIssue(path, 'encoding', message)])
  }
}

/** Repairs the parameters that a schema declares. Gives the same query where none needs it. */
export function repairQuery(query: unknown, declared: readonly string[], url: string): unknown {
  if (!url.includes('%') || !isObject(query)) return query
  const isSuspect = (value: unknown): value is string =>
    typeof value === 'string' && mayBeMisread(value)
  const suspects = declared.filter((name) => [query[name]].flat().some(isSuspect))
  if (suspects.length === 0) return query

  const repairText = createDecodingRepair(url)
  const repaired = { ...query }
  for (const name of suspects) {
    const repair = (value: unknown): unknown => (isSuspect(value) ? repairText(name, value) : value)
    const sent = query[name]
    repaired[name] = Array.isArray(sent) ? sent.map(repair) : repair(sent)
  }
  return repaired
}

function rawValuesIn(url: string): string[] {
  const pairs = url.slice(url.indexOf('?') + 1).split('&')
  return pairs
    .map((pair) => pair.slice(pair.indexOf('=') + 1).replaceAll('+', ' '))
    .filter((value) => value.includes('%'))
}
