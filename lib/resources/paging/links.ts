import type { FastifyRequest } from 'fastify'
import { ownUrl } from '../../http/urls/build.js'

const NEEDS_DECODING = /[%+[]/
const LIST_MARK = /\[\d*\]$/
/** Node accepts these in a request's URL, but they would end the link in a `Link` header. */
const DELIMITERS = /[<>"]/g

/**
 * Gives the function that starts a link to another page. That is the request's own URL up to the
 * value of `parameter`, which comes last. The `replaced` parameters are left out.
 */
export function createLinkStart(
  parameter: string,
  replaced: readonly string[] = [parameter]
): (request: FastifyRequest) => string {
  const end = `${encodeURIComponent(parameter)}=`
  return function linkStart(request) {
    const { path, pairs } = ownUrl(request)
    let start = `${path}?`
    for (const pair of pairs) {
      if (!replaced.includes(nameOf(pair))) start += `${pair}&`
    }
    return start.replace(DELIMITERS, encodeURIComponent) + end
  }
}

/** The name that a raw `name=value` gives to its parameter. */
function nameOf(pair: string): string {
  const equals = pair.indexOf('=')
  const name = equals < 0 ? pair : pair.slice(0, equals)
  if (!NEEDS_DECODING.test(name)) return name
  const [decoded = ''] = new URLSearchParams(name).keys()
  return decoded.replace(LIST_MARK, '')
}
