import { assertKnownOptions } from '../versions/options.js'
import { isSchema, normalizeSchema } from './libraries/normalize.js'
import { isObject, type SchemaObject } from './schema/json-schema.js'
import { isSynchronous, type Step } from './step.js'

/** A header that an output sends where it is the whole reply. */
export interface ReplyHeader {
  /** In lower case. */
  readonly name: string
  readonly schema: SchemaObject
  /** Gets the model. `undefined` sends no header. */
  readonly map: Step
}

type Refuse = (reason: string) => never

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/
// A wrong value in one of these would corrupt the reply, or hide which version it is in.
const RESERVED_HEADERS = new Set([
  'api-version',
  'connection',
  'content-encoding',
  'content-length',
  'content-type',
  'transfer-encoding',
  'vary'
])
const STATUS_CODE = /^[2-5]\d\d$/

/** Checks the `headers` of an output's definition. */
export function readHeaders(headers: unknown, owner: string, refuse: Refuse): ReplyHeader[] {
  if (headers === undefined) return []
  if (!isObject(headers)) refuse('headers takes an object with a { schema, map } for each header')

  const byName = new Map<string, ReplyHeader>()
  for (const [spelling, header] of Object.entries(headers)) {
    const name = spelling.toLowerCase()
    if (!HEADER_NAME.test(name)) refuse(`"${spelling}" cannot be the name of a header`)
    if (RESERVED_HEADERS.has(name)) refuse(`the server sets the header ${name}. Remove it`)
    if (byName.has(name)) refuse(`the header ${name} is declared twice. Remove one`)

    const label = `The header ${name} of ${owner}`
    assertKnownOptions(label, header, ['schema', 'map'])
    const { schema, map } = header as Record<string, unknown>
    if (!isSchema(schema)) refuse(`the header ${name} needs a schema`)
    if (!isSynchronous(map)) refuse(`the header ${name} needs a map, which must be synchronous`)
    byName.set(name, { name, schema: normalizeSchema(schema, 'output', label).schema, map })
  }
  return [...byName.values()]
}

/** Checks the `status` of an output's definition. */
export function readStatus(status: unknown, refuse: Refuse): Map<number, number> {
  const replacements = new Map<number, number>()
  if (status === undefined) return replacements
  if (!isObject(status)) refuse('status takes an object, such as { 201: 200 }')

  for (const [from, to] of Object.entries(status)) {
    if (!STATUS_CODE.test(from) || typeof to !== 'number' || !STATUS_CODE.test(String(to))) {
      refuse(
        `status takes numbers from 200 to 599, such as { 201: 200 }, but has ${from}: ${JSON.stringify(to)}`
      )
    }
    replacements.set(Number(from), to)
  }
  return replacements
}
