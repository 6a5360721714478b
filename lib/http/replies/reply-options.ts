import type { FastifyReply } from 'fastify'
import type { Compiler, Site } from '../../contracts/compiler.js'
import { findContract, type Definition } from '../../contracts/contract.js'
import type { ReplyHeader } from '../../contracts/reply-options.js'
import { isObject } from '../../contracts/schema/json-schema.js'
import type { Version } from '../../versions/versions.js'
import type { MapContext } from '../../../types/contracts.js'

/** The `headers` and `status` of an output that is a whole reply. */
export interface ReplyOptions {
  statusFor(statusCode: number): number
  /** Sets all of them or, where a header's `map` fails, none. */
  apply(reply: FastifyReply, model: unknown, context: MapContext): void
}

type HeaderValue = string | string[]

// Control characters could split a reply, and Node refuses what is beyond Latin-1.
const UNSAFE_IN_HEADER = /[^\t\x20-\x7e\xa0-\xff]+/gu

/** Gives nothing unless the schema is an output whose definition has `headers` or `status`. */
export function compileReplyOptions(
  compiler: Compiler,
  schema: unknown,
  version: Version,
  site: Site
): ReplyOptions | undefined {
  const definition = wholeReplyDefinition(schema, version, site)
  if (definition === undefined) return undefined
  const { headers, status } = definition
  if (headers.length === 0 && status.size === 0) return undefined

  const statusFor = (statusCode: number): number => status.get(statusCode) ?? statusCode
  const headerWriters = headers.map((header) => compileHeader(compiler, header, version, site))
  return {
    statusFor,
    apply(reply, model, context) {
      const values = headerWriters.map((writeHeader) => writeHeader(model, context))
      for (const [name, value] of values) {
        if (value !== undefined) reply.header(name, value)
      }
      reply.code(statusFor(reply.statusCode))
    }
  }
}

/** The definition of the output that a reply's schema is, directly or as a shared schema. */
export function wholeReplyDefinition(
  schema: unknown,
  version: Version,
  site: Pick<Site, 'shared'>
): Definition | undefined {
  const isReference = isObject(schema) && typeof schema.$ref === 'string'
  const target = isReference ? site.shared?.(String(schema.$ref).replace(/#$/, '')) : undefined
  const definition = (findContract(schema) ?? findContract(target))?.definitions.get(version)
  return definition?.isAlias ? wholeReplyDefinition(definition.schema, version, site) : definition
}

function compileHeader(
  compiler: Compiler,
  { name, schema, map }: ReplyHeader,
  version: Version,
  site: Site
): (model: unknown, context: MapContext) => [string, HeaderValue | undefined] {
  // The writer checks the value against its schema, and turns a Date into text.
  const write = compiler.writer(schema, version, { ...site, owner: `The header ${name}` })
  return (model, context) => {
    const value = map(model, context)
    const wire = value === undefined ? null : JSON.parse(write(value, context))
    return [name, toHeaderValue(name, wire)]
  }
}

function toHeaderValue(name: string, wire: unknown): HeaderValue | undefined {
  if (wire === null) return undefined
  if (!Array.isArray(wire)) return toHeaderText(wire)
  if (wire.length === 0) return undefined
  const items = wire.map(toHeaderText)
  return name === 'set-cookie' ? items : items.join(', ')
}

function toHeaderText(wire: unknown): string {
  const text = typeof wire === 'object' ? JSON.stringify(wire) : String(wire)
  return text.toWellFormed().replace(UNSAFE_IN_HEADER, encodeURIComponent)
}
