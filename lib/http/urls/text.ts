const SLASH = 47
const ORIGIN = /^https?:\/\/[^/?#]*/i

/** A request target without the origin that proxies may send. */
export function withoutOrigin(url: string): string {
  return url.charCodeAt(0) === SLASH ? url : url.replace(ORIGIN, '')
}

/** The path segment with `depth` others before it. Empty segments do not count, as the router may be told to ignore them. */
export function segmentAt(target: string, depth: number): string {
  const url = withoutOrigin(target)
  let end = 0
  for (let skipped = 0; ; skipped++) {
    while (url.charCodeAt(end) === SLASH) end++
    const start = end
    while (end < url.length && !endsSegment(url.charCodeAt(end))) end++
    if (skipped === depth) return url.slice(start, end)
  }
}

/** `/`, `?` or `#` */
function endsSegment(code: number): boolean {
  return code === SLASH || code === 63 || code === 35
}

export function countSegments(path: string): number {
  return path.split('/').filter(Boolean).length
}

/** Puts a segment after the first `depth` segments of a path. */
export function insertSegment(path: string, depth: number, segment: string): string {
  const parts = (path.startsWith('/') ? path : `/${path}`).split('/')
  parts.splice(depth + 1, 0, segment)
  return parts.join('/')
}

/** A parameter of a route pattern with its regular expression and optional mark, a wildcard, or an escaped colon. */
export const PATTERN_PART =
  /::|:([^/(.:?-]+)(\((?:\\.|[^\\()]|\((?:\\.|[^\\()]|\((?:\\.|[^\\()])*\))*\))*\))?(\?)?|\*$/g
