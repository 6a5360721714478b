import type { FastifySchema, FastifySchemaCompiler, preValidationHookHandler } from 'fastify'
import { findContract } from '../../contracts/contract.js'
import { isObject, type JsonSchema } from '../../contracts/schema/json-schema.js'
import type { Reader } from '../../contracts/read/reader.js'
import { firstContractIn } from '../../contracts/schema/references.js'
import { Refusal } from '../../contracts/schema/validator.js'
import { UnsupportedMediaType } from '../../errors/payloads.js'
import type { MapContext } from '../../../types/contracts.js'
import { askingForRequest, type PartHolder } from '../internals.js'
import { stateOf } from '../request-state.js'
import { compilePerVersion } from '../payloads/per-version.js'
import { mediaTypeOf, schemasByContentType } from '../route-schemas.js'
import type { Route, Runtime } from '../runtime.js'

type ReadPart = (reader: Reader, value: unknown, context: MapContext) => unknown

const FORM = /^\s*(application\/x-www-form-urlencoded|multipart\/form-data)/i

/** `custom` gives the app's own compiler, if it has one. That keeps the parts that hold no contract. */
export function createValidatorCompiler(
  runtime: Runtime,
  route: Route,
  custom: () => FastifySchemaCompiler<FastifySchema> | undefined
): FastifySchemaCompiler<FastifySchema> {
  const { shared } = route
  // Fastify has compiled the route's own schemas by the time the app is ready.
  let isByHand = false
  runtime.whenReady(() => {
    isByHand = true
  })
  return (definition) => {
    const { schema, httpPart = 'body' } = definition
    const own = custom()
    if (own !== undefined && firstContractIn(schema, shared) === undefined) return own(definition)

    const site = { owner: `The ${httpPart} schema of ${route.label}`, shared }
    const readerFor = compilePerVersion(runtime, route, (version) =>
      runtime.api.compiler.reader(schema as JsonSchema, version, site)
    )
    const read = partReader(
      httpPart,
      findContract(schema) !== undefined,
      runtime.selector.options.query
    )
    const validate = (
      value: unknown,
      holder?: PartHolder
    ): { value: unknown } | { error: Error } | false => {
      const state = holder === undefined ? undefined : stateOf(runtime, holder.parentData)
      try {
        return {
          value: read(
            readerFor(state),
            value,
            state ?? { version: runtime.api.versions.current.name }
          )
        }
      } catch (error) {
        if (error instanceof Refusal) {
          validate.errors = error.issues
          return false
        }
        // A map may refuse a value with a status of its own. Fastify would turn a thrown one into a 500.
        if (error instanceof Error && 'statusCode' in error && Number(error.statusCode) < 500) {
          return { error }
        }
        throw error
      }
    }
    validate.errors = [] as Refusal['issues']
    if (!isByHand) return askingForRequest(validate)
    // `request.validateInput` hands its caller whatever the validator returns.
    return Object.defineProperty((value: unknown) => 'value' in (validate(value) || {}), 'errors', {
      get: () => validate.errors
    })
  }
}

function partReader(
  part: string,
  isContract: boolean,
  versionParameter: string | undefined
): ReadPart {
  switch (part) {
    case 'querystring':
      return (reader, query, context) => {
        if (
          versionParameter === undefined ||
          !isObject(query) ||
          reader.fields.includes(versionParameter)
        ) {
          return reader.read(query, context, true)
        }
        const { [versionParameter]: version, ...rest } = query
        return reader.read(rest, context, true)
      }
    case 'params':
      return (reader, params, context) => {
        const read = reader.read(params, context, true)
        return isContract ? read : { ...(params as object), ...(read as object) }
      }
    case 'headers':
      return (reader, sent, context) => {
        // Node gives header names in lower case; the schema may spell them otherwise.
        const headers = { ...(sent as Record<string, unknown>) }
        const cased = reader.fields.filter((name) => name !== name.toLowerCase())
        for (const name of cased) headers[name] = headers[name.toLowerCase()]
        const read = readHeaders(reader, headers, context) as Record<string, unknown>
        if (!isContract) {
          for (const name of cased.filter((name) => name in read)) {
            read[name.toLowerCase()] = read[name]
          }
        }
        return read
      }
    default:
      return (reader, body, context) => {
        const type = context.request?.headers['content-type']
        return reader.read(
          body,
          context,
          type !== undefined && type !== 'application/json' && FORM.test(type)
        )
      }
  }
}

/** Every request has headers that no schema lists, so `additionalProperties: false` cannot mean to refuse them. */
function readHeaders(
  reader: Reader,
  headers: Record<string, unknown>,
  context: MapContext
): unknown {
  try {
    return reader.read(headers, context, true)
  } catch (error) {
    if (
      !(error instanceof Refusal) ||
      !error.issues.some(({ keyword }) => keyword === 'additionalProperties')
    ) {
      throw error
    }
    return reader.read(
      Object.fromEntries(
        reader.fields
          .filter((name) => headers[name] !== undefined)
          .map((name) => [name, headers[name]])
      ),
      context,
      true
    )
  }
}

/** Fastify skips validation for an unlisted content type, which would hand the raw body to a handler that expects a model. */
export function createContentTypeHook(route: Route): preValidationHookHandler | undefined {
  const bodies = schemasByContentType(route.options.schema?.body)
  if (
    bodies === undefined ||
    ![...bodies.values()].some((schema) => firstContractIn(schema, route.shared))
  ) {
    return undefined
  }
  return function refuseUnlistedType(request, _reply, done) {
    const type = mediaTypeOf(request.headers['content-type'])
    done(
      bodies.has(type) ? undefined : new UnsupportedMediaType(type, [...bodies.keys()].join(' or '))
    )
  }
}
