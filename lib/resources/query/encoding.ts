// A query parser does not refuse a value that it cannot decode. Fastify's and qs give it
// undecoded, and Node's puts U+FFFD in it. Either would be searched for, and find nothing.
import { isUtf8 } from 'node:buffer'
import { unescape } from 'node:querystring'
import { refusal } from './refusal.js'

const SIGN_OF_MISREADING = /[%\uFFFD]/
const ESCAPED_BYTES = /(?:%[\da-f]{2})+/gi
const BARE_PERCENT_SIGN = /%(?![\da-f]{2})/i
/** What JavaScript's `escape()` writes. */
const UTF16_ESCAPE = /%u[\da-f]{4}/i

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
    if (!isEncodedAsUtf8(raw)) notUtf8.add(raw).add(unescape(raw))
    else if (BARE_PERCENT_SIGN.test(raw)) {
      repaired.set(raw, raw.replace(ESCAPED_BYTES, decodeURIComponent))
    }
  }

  return function repairDecoding(parameter, text) {
    if (notUtf8.has(text)) {
      throw refusal(
        parameter,
        'encoding',
        'must be percent-encoded as UTF-8, but has bytes of another encoding. Write é as %C3%A9, and a percent sign as %25'
      )
    }
    return repaired.get(text) ?? text
  }
}

function rawValuesIn(url: string): string[] {
  const pairs = url.slice(url.indexOf('?') + 1).split('&')
  return pairs
    .map((pair) => pair.slice(pair.indexOf('=') + 1).replaceAll('+', ' '))
    .filter((value) => value.includes('%'))
}

function isEncodedAsUtf8(raw: string): boolean {
  if (UTF16_ESCAPE.test(raw)) return false
  const runs = raw.match(ESCAPED_BYTES) ?? []
  return runs.every((run) => isUtf8(Buffer.from(run.replaceAll('%', ''), 'hex')))
}
