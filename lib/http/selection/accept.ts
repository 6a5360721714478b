export interface MediaRange {
  /** In lower case. */
  type: string
  quality: number
  /** By lower-case name, without quotes. */
  parameters: Map<string, string>
}

/** The ranges of an `Accept` header (RFC 9110, 12.5.1), best first, without those of `q=0`. */
export function parseAccept(header: string): MediaRange[] {
  return splitOutsideQuotes(header, ',')
    .map(parseRange)
    .filter((range) => range.quality > 0)
    .sort((a, b) => b.quality - a.quality)
}

function parseRange(text: string): MediaRange {
  const [type = '', ...pairs] = splitOutsideQuotes(text, ';')
  const parameters = new Map<string, string>()
  for (const pair of pairs) {
    const equals = pair.indexOf('=')
    if (equals <= 0) continue
    const name = pair.slice(0, equals).trim().toLowerCase()
    const value = pair.slice(equals + 1).trim()
    parameters.set(name, unquote(value))
  }
  const quality = Number.parseFloat(parameters.get('q') ?? '1')
  return {
    type: type.trim().toLowerCase(),
    quality: Number.isNaN(quality) ? 1 : Math.min(quality, 1),
    parameters
  }
}

function unquote(value: string): string {
  const isQuoted = value.length > 1 && value.startsWith('"') && value.endsWith('"')
  return isQuoted ? value.slice(1, -1).replace(/\\(.)/g, '$1') : value
}

function splitOutsideQuotes(text: string, separator: string): string[] {
  const parts: string[] = []
  let start = 0
  let quoted = false
  for (let index = 0; index < text.length; index++) {
    const character = text[index]
    if (quoted && character === '\\') {
      index++
    } else if (character === '"') {
      quoted = !quoted
    } else if (character === separator && !quoted) {
      parts.push(text.slice(start, index))
      start = index + 1
    }
  }
  parts.push(text.slice(start))
  return parts
}
