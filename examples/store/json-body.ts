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
      if (isUtf8(body)) parse(request, body.toString(), done)
      else done(new NotUtf8())
    }
  )
}
