import { isUtf8 } from 'node:buffer'
import { InvalidBodyEncoding, UnsupportedCharset } from '../../errors/payloads.js'

const CHARSET_PARAMETER = /;\s*charset\s*=\s*"?([^\s;"]{1,40})/i
const UTF_8 = /^utf-?8$/i
const CAN_PASS_FOR_UTF_8 = /^(utf-?(16|32)|ucs|unicode|iso-2022)/i
const JSON_TYPE = /json/i
const GZIP_MARK = Buffer.from([0x1f, 0x8b])
const ESCAPE = 0x1b
const PERCENT_ESCAPES = /(?:%[\da-f]{2})+/gi
const BARE_PERCENT_SIGN = /%(?![\da-f]{2})/gi
/** What JavaScript's `escape()` writes. */
const UTF16_ESCAPE = /%u[\da-f]{4}/i

/** Gives the text of a body, or throws an error that names its encoding. */
export function decodeBody(bytes: Buffer, contentType: string): string {
  const declared =
    contentType === 'application/json' ? undefined : CHARSET_PARAMETER.exec(contentType)?.[1]
  const encoding = wideEncodingOf(bytes, contentType) ?? declared
  if (encoding === undefined || UTF_8.test(encoding)) return decodeUtf8(bytes)
  if (isUtf8DespiteLabel(bytes, encoding, contentType)) return bytes.toString()
  return decodeAs(bytes, encoding)
}

/**
 * Many clients name Latin-1 and send UTF-8. Text in another encoding is hardly ever valid UTF-8.
 */
function isUtf8DespiteLabel(bytes: Buffer, encoding: string, contentType: string): boolean {
  if (!isUtf8(bytes)) return false
  if (!CAN_PASS_FOR_UTF_8.test(encoding)) return true
  // JSON in one of those would have zero bytes or escape sequences.
  return JSON_TYPE.test(contentType) && !bytes.includes(0) && !bytes.includes(ESCAPE)
}

function decodeUtf8(bytes: Buffer): string {
  const text = bytes.toString()
  // Node puts U+FFFD for each invalid byte, but a client may also have sent that character.
  if (!text.includes('\ufffd') || isUtf8(bytes)) return text
  if (bytes.subarray(0, 2).equals(GZIP_MARK)) {
    throw new InvalidBodyEncoding('UTF-8', 'It is compressed with gzip. Send it uncompressed')
  }
  throw new InvalidBodyEncoding(
    'UTF-8',
    'Send it as UTF-8, or name its encoding in the content type, as in "; charset=windows-1252"'
  )
}

/**
 * Tells UTF-16 and UTF-32 by their byte-order mark or, in JSON, by the zero bytes of the first
 * character.
 */
function wideEncodingOf(bytes: Buffer, contentType: string): string | undefined {
  if (bytes.length < 2) return undefined
  const firstTwo = bytes.readUInt16BE(0)
  const isFourWide = bytes[2] === 0 && bytes[3] === 0
  if (firstTwo === 0xfffe) return isFourWide ? 'UTF-32' : 'UTF-16LE'
  if (firstTwo === 0xfeff) return 'UTF-16BE'
  if (firstTwo === 0 && bytes[2] === 0xfe && bytes[3] === 0xff) return 'UTF-32'

  if ((bytes[0] !== 0 && bytes[1] !== 0) || !JSON_TYPE.test(contentType)) return undefined
  if (firstTwo === 0 || isFourWide) return 'UTF-32'
  return bytes[0] === 0 ? 'UTF-16BE' : 'UTF-16LE'
}

function decodeAs(bytes: Buffer, encoding: string): string {
  const decoder = createDecoder(encoding)
  try {
    // Without `stream`, some releases of Node read Windows-1252 as Latin-1, and so lose the euro
    // sign.
    return decoder.decode(bytes, { stream: true }) + decoder.decode()
  } catch {
    throw new InvalidBodyEncoding(encoding, 'Send it as UTF-8')
  }
}

function createDecoder(encoding: string): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(encoding, { fatal: true })
  } catch {
    throw new UnsupportedCharset(encoding)
  }
}

export function hasOnlyUtf8Escapes(text: string): boolean {
  if (UTF16_ESCAPE.test(text)) return false
  const runs = text.match(PERCENT_ESCAPES) ?? []
  return runs.every((run) => isUtf8(Buffer.from(run.replaceAll('%', ''), 'hex')))
}

/** A parser leaves `100%%20sure` undecoded, where a browser would read "100% sure". */
export function escapeBarePercentSigns(text: string): string {
  // Without an escape there is nothing to decode, and a parser gives the text as it should.
  return text.search(PERCENT_ESCAPES) < 0 ? text : text.replace(BARE_PERCENT_SIGN, '%25')
}

/** Gives the text of a form. Its parser would leave `caf%E9` as it is, for the handler to store. */
export function decodeForm(bytes: Buffer): string {
  const text = bytes.toString()
  const isWide = bytes[0] === 0 || bytes[1] === 0
  if (!isWide && isUtf8(bytes) && hasOnlyUtf8Escapes(text)) return escapeBarePercentSigns(text)
  throw new InvalidBodyEncoding('UTF-8', 'Encode the fields of a form as UTF-8, with é as %C3%A9')
}
