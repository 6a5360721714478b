import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { readPrivate } from '../internals.js'
import { mediaTypeOf } from '../route-schemas.js'
import { decodeBody, decodeForm } from './encoding.js'

/** Fastify's record of one `addContentTypeParser`. */
interface Parser {
  readonly asString: boolean
  readonly asBuffer: boolean
  fn(request: FastifyRequest, body: unknown, done: (error: unknown) => void): unknown
}

/** Fastify's registry of a scope's parsers. */
interface Parsers {
  getParser(contentType: string): Parser | undefined
  run(contentType: string, next: unknown, request: FastifyRequest, reply: FastifyReply): void
}

const TEXT_TYPE = /^text\/|json|xml/i
const FORM_TYPE = 'application/x-www-form-urlencoded'
const MAX_CACHED_TYPES = 100

const adapted = new WeakSet<Parsers>()

/**
 * Fastify reads every text body as UTF-8, and replaces the bytes that are not. For the requests
 * that `applies` to, the scope's own parsers get the text in its real encoding, or an error is
 * sent. A `preParsing` hook could do the same, but with a second stream for each request.
 */
export function decodeBodiesIn(
  scope: FastifyInstance,
  applies: (request: FastifyRequest) => boolean
): void {
  const parsers = readPrivate(scope, 'fastify.contentTypeParser') as Parsers
  if (adapted.has(parsers)) return
  adapted.add(parsers)

  const byContentType = new Map<string, Parser | undefined>()
  const decodingParsers: Parsers = Object.create(parsers)
  decodingParsers.getParser = (contentType) => {
    const known = byContentType.get(contentType)
    if (known !== undefined) return known
    // Clients choose the keys, and each multipart request has its own.
    if (byContentType.size >= MAX_CACHED_TYPES) byContentType.clear()
    const parser = parsers.getParser(contentType)
    const decoding = parser && withDecoding(parser, contentType)
    byContentType.set(contentType, decoding)
    return decoding
  }

  const { run } = parsers
  parsers.run = (contentType, next, request, reply) =>
    run.call(applies(request) ? decodingParsers : parsers, contentType, next, request, reply)
}

function withDecoding(parser: Parser, contentType: string): Parser {
  const mediaType = mediaTypeOf(contentType)
  if (mediaType === FORM_TYPE && (parser.asString || parser.asBuffer)) {
    return readingBytes(parser, (bytes) => {
      const text = decodeForm(bytes)
      return parser.asString ? text : Buffer.from(text)
    })
  }
  const isText = parser.asString && TEXT_TYPE.test(mediaType)
  return isText ? readingBytes(parser, (bytes) => decodeBody(bytes, contentType)) : parser
}

function readingBytes(parser: Parser, prepare: (bytes: Buffer) => unknown): Parser {
  return {
    ...parser,
    asString: false,
    asBuffer: true,
    fn(request, bytes, done) {
      let body: unknown
      try {
        body = prepare(bytes as Buffer)
      } catch (error) {
        return done(error)
      }
      return parser.fn(request, body, done)
    }
  }
}
