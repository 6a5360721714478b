import type { Reader } from '../../contracts/read/reader.js'
import { isObject } from '../../contracts/schema/json-schema.js'
import { Refusal } from '../../contracts/schema/issues.js'
import type { MapContext } from '../../../types/contracts.js'
import type { RequestPart } from './part-validator.js'
import { repairQuery } from './query-encoding.js'

/** Gives the model of a request part, or throws `Refusal`. */
export type ReadPart = (value: unknown, context: MapContext) => unknown

interface PartOptions {
  /** Whether the whole part is an input. */
  isContract: boolean
  /** Whether that input reads the text of a query itself, as a resource's does. */
  isIntercepted: boolean
  /** The query parameter that names a version, if one does. */
  versionParameter: string | undefined
  /** Whether a refusal lists every wrong value, and not only the first. */
  allIssues: boolean
}

/** A reader, with its choice of issues made. */
interface PartSource {
  readonly fields: readonly string[]
  read(value: unknown, context: MapContext, isText: boolean): unknown
}

const FORM_TYPE = /^\s*(application\/x-www-form-urlencoded|multipart\/form-data)/i

export function createPartReader(
  part: RequestPart,
  compiled: Reader,
  options: PartOptions
): ReadPart {
  const reader: PartSource = options.allIssues
    ? {
        fields: compiled.fields,
        read: (value, context, isText) => compiled.read(value, context, isText, true)
      }
    : compiled
  if (part === 'querystring') return queryReader(reader, options)
  if (part === 'params') return paramsReader(reader, options.isContract)
  if (part === 'headers') return headersReader(reader, options.isContract)
  return bodyReader(reader)
}

function bodyReader(reader: PartSource): ReadPart {
  return (body, context) => {
    const type = context.request?.headers['content-type']
    const isForm = type !== undefined && type !== 'application/json' && FORM_TYPE.test(type)
    return reader.read(body, context, isForm)
  }
}

function queryReader(
  reader: PartSource,
  { versionParameter, isIntercepted }: PartOptions
): ReadPart {
  const { fields } = reader
  const hidesVersion = versionParameter !== undefined && !fields.includes(versionParameter)
  return (sent, context) => {
    let query = hidesVersion ? withoutKey(sent, versionParameter) : sent
    if (!isIntercepted) query = repairQuery(query, fields, context.request?.url ?? '')
    return reader.read(query, context, true)
  }
}

export function withoutKey(value: unknown, key: string): unknown {
  if (!isObject(value)) return value
  const { [key]: _, ...rest } = value
  return rest
}

function paramsReader(reader: PartSource, isContract: boolean): ReadPart {
  if (isContract) return (params, context) => reader.read(params, context, true)
  // A plain schema need not list the parameters of the route's prefix.
  return (params, context) => ({
    ...(params as object),
    ...(reader.read(params, context, true) as object)
  })
}

function headersReader(reader: PartSource, isContract: boolean): ReadPart {
  const casedNames = reader.fields.filter((name) => name !== name.toLowerCase())
  return (sent, context) => {
    const model = readHeaders(reader, withSpellings(sent, casedNames), context)
    if (isContract || !isObject(model)) return model
    for (const name of casedNames) {
      if (name in model) model[name.toLowerCase()] = model[name]
    }
    return model
  }
}

/** Node gives header names in lower case. The copy also has them as a schema spells them. */
export function withSpellings(sent: unknown, names: readonly string[]): Record<string, unknown> {
  const headers = { ...(sent as Record<string, unknown>) }
  for (const name of names) headers[name] = headers[name.toLowerCase()]
  return headers
}

/**
 * Every request has headers that no schema lists, so `additionalProperties: false` cannot mean to
 * refuse them.
 */
function readHeaders(
  reader: PartSource,
  headers: Record<string, unknown>,
  context: MapContext
): unknown {
  try {
    return reader.read(headers, context, true)
  } catch (error) {
    if (!refusesExtras(error)) throw error
    const declared = reader.fields.filter((name) => headers[name] !== undefined)
    const onlyDeclared = Object.fromEntries(declared.map((name) => [name, headers[name]]))
    return reader.read(onlyDeclared, context, true)
  }
}

function refusesExtras(error: unknown): boolean {
  return (
    error instanceof Refusal &&
    error.issues.some((issue) => issue.keyword === 'additionalProperties')
  )
}
