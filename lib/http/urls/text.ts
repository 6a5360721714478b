const SLASH = '/'.charCodeAt(0)
const ORIGIN = /^https?:\/\/[^/?#]*/i

/** A request target without the origin that proxies may send. */
export function withoutOrigin(url: string): string {
  return url.charCodeAt(0) === SLASH ? url : url.replace(ORIGIN, '')
}

/** The segments of a prefix or a route pattern. */
export function segmentsOf(pattern: string): string[] {
  return pattern.split('/').filter((segment) => segment !== '')
}

export function countSegments(pattern: string): number {
  return segmentsOf(pattern).length
}

/** Puts a segment after the first `depth` segments of a path. */
export function insertSegment(path: string, depth: number, segment: string): string {
  const rooted = path.startsWith('/') ? path : `/${path}`
  return rooted
    .split('/')
    .toSpliced(depth + 1, 0, segment)
    .join('/')
}

/** Whether a route pattern, or a piece of one, has a parameter or a wildcard. */
export function hasParameter(pattern: string): boolean {
  return /[:*]/.test(pattern)
}

/** Text in parentheses, which may hold escapes and the given nested text. */
function inParentheses(nested?: string): string {
  const pieces = [String.raw`\\.`, String.raw`[^\\()]`]
  if (nested !== undefined) pieces.push(nested)
  return String.raw`\((?:${pieces.join('|')})*\)`
}

const PARAMETER_REGEX = inParentheses(inParentheses(inParentheses()))

/**
 * What is not plain text in a route pattern: an escaped colon (`::`), a parameter, or the wildcard.
 * A parameter has three groups: its name, its regular expression, and the `?` of an optional one.
 */
export const PATTERN_PART = new RegExp(
  String.raw`::|:([^/(.:?-]+)(${PARAMETER_REGEX})?(\?)?|\*$`,
  'g'
)
