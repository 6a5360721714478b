// Every route has the version's error format, so a change to it is reported once and not on each.
import type { OpenApiContent, OpenApiDocument } from '../../../../types/openapi.js'
import { isObject, type JsonSchema } from '../../../contracts/schema/json-schema.js'
import { describeFinding, finding, worstFirst, type Finding } from '../findings.js'
import type { SchemaComparer } from '../schemas/comparer.js'
import { compareContent } from './bodies.js'
import { endpointsOf } from './endpoints.js'

interface ErrorFormat {
  readonly mediaType: string
  readonly reference: string
}

export interface ErrorFormatChange {
  readonly before: ErrorFormat
  readonly after: ErrorFormat
  readonly findings: Finding[]
}

const BUILT_IN = /\/ErrorReply\d*$/
const MAX_DETAILS = 5

export function findErrorFormatChange(
  comparer: SchemaComparer,
  beforeDocument: OpenApiDocument,
  afterDocument: OpenApiDocument
): ErrorFormatChange | undefined {
  const before = errorFormatOf(beforeDocument)
  const after = errorFormatOf(afterDocument)
  if (before === undefined || after === undefined) return undefined
  const findings = compareContent(comparer, contentOf(before), contentOf(after))
  return findings.length === 0 ? undefined : { before, after, findings }
}

/** Makes one finding of those about the error format. */
export function summarize(findings: readonly Finding[]): Finding[] {
  const sorted = worstFirst(findings)
  const [worst] = sorted
  if (worst === undefined) return []

  const details = sorted.slice(0, MAX_DETAILS).map(describeFinding)
  if (sorted.length > MAX_DETAILS) details.push(`and ${sorted.length - MAX_DETAILS} more`)
  return [finding(worst.severity, worst.kind, `the error format changed: ${details.join('; ')}`)]
}

/**
 * What a route declares for an error status beside the format, where both sides can be told apart.
 */
export function withoutErrorFormat(
  change: ErrorFormatChange,
  before: OpenApiContent | undefined,
  after: OpenApiContent | undefined
): { before: OpenApiContent | undefined; after: OpenApiContent | undefined } {
  const own = { before: ownContent(change.before, before), after: ownContent(change.after, after) }
  // A schema that has come or gone takes the place of the format, and is compared with it.
  return (own.before === undefined) === (own.after === undefined) ? own : { before, after }
}

function ownContent(format: ErrorFormat, content: OpenApiContent = {}): OpenApiContent | undefined {
  const own = { ...content }
  const options = optionsOf(own[format.mediaType]?.schema)
  if (referenceOf(options.at(-1)) === format.reference) {
    if (options.length === 1) delete own[format.mediaType]
    else own[format.mediaType] = { schema: options[0] }
  }
  return Object.keys(own).length === 0 ? undefined : own
}

/**
 * No document says which schema is the format. It is the built-in one, or the commonest of a 5XX.
 */
function errorFormatOf(document: OpenApiDocument): ErrorFormat | undefined {
  const counts = new Map<string, number>()
  let commonest: (ErrorFormat & { count: number }) | undefined

  for (const { operation } of endpointsOf(document)) {
    for (const status of ['5XX', '4XX', 'default']) {
      for (const format of formatsIn(operation.responses[status]?.content)) {
        if (BUILT_IN.test(format.reference)) return format
        if (status !== '5XX') continue
        const count = (counts.get(format.reference) ?? 0) + 1
        counts.set(format.reference, count)
        if (count > (commonest?.count ?? 0)) commonest = { ...format, count }
      }
    }
  }
  return commonest
}

function formatsIn(content: OpenApiContent = {}): ErrorFormat[] {
  return Object.entries(content).flatMap(([mediaType, { schema }]) => {
    const reference = referenceOf(optionsOf(schema).at(-1))
    return reference === undefined ? [] : [{ mediaType, reference }]
  })
}

/** Where a route declares an error status, its reply is `anyOf: [its own schema, the format]`. */
function optionsOf(schema: JsonSchema | undefined): Array<JsonSchema | undefined> {
  const isPair = isObject(schema) && Array.isArray(schema.anyOf) && schema.anyOf.length === 2
  return isPair ? (schema.anyOf as JsonSchema[]) : [schema]
}

function referenceOf(schema: JsonSchema | undefined): string | undefined {
  return isObject(schema) && typeof schema.$ref === 'string' ? schema.$ref : undefined
}

function contentOf({ mediaType, reference }: ErrorFormat): OpenApiContent {
  return { [mediaType]: { schema: { $ref: reference } } }
}
