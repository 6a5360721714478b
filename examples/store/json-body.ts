import { isUtf8 } from 'node:buffer'
import createError from '@fastify/error'
import type { FastifyInstance } from 'fastify'

const NotUtf8 = createError(
  'STORE_NOT_UTF8',
  'The body is not UTF-8. Send JSON in that encoding',
  400
)

/** The store takes UTF-8 alone. Without this, the plugin would also read other encodings. */
export function refuseOtherEncodings(app: FastifyInstance): void {
  const parse = app.getDefaultJsonParser('error', 'error')
  app.addContentTypeParser<Buffer>(
    'application/json',
    { parseAs: 'buffer' },
    (request, body, done) => {
      // UTF-16 without a byte-order mark can pass for UTF-8, but its first character has a zero
      // byte.
      const isUtf16 = body[0] === 0 || body[1] === 0
      if (isUtf8(body) && !isUtf16) parse(request, body.toString(), done)
      else done(new NotUtf8())
    }
  )
}
