import type { FastifyRequest, preValidationHookHandler } from 'fastify'
import { isObject } from '../../contracts/schema/json-schema.js'
import { firstContractIn } from '../../contracts/schema/references.js'
import { UnsupportedMediaType } from '../../errors/payloads.js'
import { isCompat } from '../payloads/options.js'
import { stateOf } from '../request-state.js'
import { mediaTypeOf, schemasByContentType } from '../route-schemas.js'
import type { Route, Runtime } from '../runtime.js'
import type { Issues } from './part-validator.js'

const START_OF_JSON = /^\s*[[{]/
const SHOWN_TYPE_LENGTH = 100

/**
 * Fastify skips validation for an unlisted content type, which would hand the raw body to a handler
 * that expects a model.
 */
export function createContentTypeHook(
  runtime: Runtime,
  route: Route
): preValidationHookHandler | undefined {
  const bodies = schemasByContentType(route.options.schema?.body)
  if (bodies === undefined) return undefined
  const hasInput = [...bodies.values()].some((schema) => firstContractIn(schema, route.shared))
  if (!hasInput) return undefined

  const accepted = [...bodies.keys()].join(' or ')
  return function refuseUnlistedType(request, _reply, done) {
    const type = mediaTypeOf(request.headers['content-type'])
    if (bodies.has(type) || isCompat(runtime, stateOf(runtime, request).served)) return done()
    done(new UnsupportedMediaType(type, accepted))
  }
}

/**
 * A body that was not parsed as JSON fails its schema because of its content type, so the first
 * issue says so.
 */
export function explainContentType(issues: Issues, request: FastifyRequest): Issues {
  const type = mediaTypeOf(request.headers['content-type'])
  const [first, ...others] = issues
  if (first === undefined || type === '' || type.endsWith('json')) return issues

  const { body } = request
  const isUnparsed = typeof body === 'string' || Buffer.isBuffer(body)
  const needsParsing = first.keyword === 'type' && first.params.type !== 'string'
  if (!(isUnparsed && needsParsing) && !looksLikeJson(body)) return issues

  const advice = `The body was sent as ${type.slice(0, SHOWN_TYPE_LENGTH)}: send JSON with the content type application/json`
  return [{ ...first, message: `${first.message}. ${advice}` }, ...others]
}

/** A form parser makes JSON text into the name of a field. */
function looksLikeJson(body: unknown): boolean {
  const text = isObject(body) && !Buffer.isBuffer(body) ? Object.keys(body)[0] : body
  return typeof text === 'string' && START_OF_JSON.test(text)
}
