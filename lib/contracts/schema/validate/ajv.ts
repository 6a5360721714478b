import { domainToASCII } from 'node:url'
import { Ajv } from 'ajv'
import ajvFormats from 'ajv-formats'
import { fullFormats } from 'ajv-formats/dist/formats.js'

/**
 * Ajv holds the formats, runs the keywords that the app adds, and checks schemas against the
 * meta-schema. It does not walk values: on a recursive union its work is exponential.
 */
export function createAjv(configure?: (ajv: Ajv) => void): Ajv {
  const ajv = new Ajv({ addUsedSchema: false, strict: false, strictNumbers: true, logger: false })
  ajvFormats.default(ajv)
  ajv.addFormat('iri', asIri(fullFormats.uri))
  ajv.addFormat('iri-reference', asIri(fullFormats['uri-reference']))
  ajv.addFormat('idn-hostname', isIdnHostname)
  ajv.addFormat('idn-email', isIdnEmail)
  configure?.(ajv)
  return ajv
}

// The four international formats, which ajv-formats lacks, are judged by their ASCII forms.

const NON_ASCII = /[\u00a0-\ud7ff\ue000-\ufffd\u{10000}-\u{10fffd}]/gu

function matches(format: unknown, text: string): boolean {
  return format instanceof RegExp ? format.test(text) : (format as (text: string) => boolean)(text)
}

function asIri(uriFormat: unknown): (text: string) => boolean {
  return (text) => matches(uriFormat, text.replace(NON_ASCII, encodeURIComponent))
}

/** Longer than any valid host name. Converting a long text to Punycode is slow. */
const MAX_HOST_LENGTH = 512

function toAsciiHost(host: string): string {
  // domainToASCII would read these as the end of the host, or as an escape.
  return host.length > MAX_HOST_LENGTH || /[\s/\\?#%]/.test(host) ? '' : domainToASCII(host)
}

function isIdnHostname(text: string): boolean {
  return matches(fullFormats.hostname, toAsciiHost(text))
}

function isIdnEmail(text: string): boolean {
  const at = text.lastIndexOf('@')
  if (at < 0) return false
  const user = text.slice(0, at).replace(NON_ASCII, 'x')
  return matches(fullFormats.email, `${user}@${toAsciiHost(text.slice(at + 1))}`)
}
