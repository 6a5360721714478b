import type { Ajv } from 'ajv'
import { fromPointer, mapSubschemas, type SchemaObject } from '../json-schema.js'
import type { ResolvedObject } from '../resolved.js'
import { broken, join, nested, type Failure } from './failure.js'
import type { Check } from './run.js'
import { enumMessage } from './scalars.js'

/** The keywords about a single value. */
const SCALAR_KEYWORDS = new Set([
  'type',
  'const',
  'enum',
  'maximum',
  'minimum',
  'exclusiveMaximum',
  'exclusiveMinimum',
  'maxLength',
  'minLength',
  'pattern',
  'format'
])

/** All the keywords that are validated here, and not by Ajv. */
export const STANDARD_KEYWORDS = new Set([
  ...SCALAR_KEYWORDS,
  ...['nullable', 'multipleOf', '$ref', 'allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'],
  ...['items', 'additionalItems', 'unevaluatedItems', 'maxItems', 'minItems', 'uniqueItems'],
  ...['contains', 'maxContains', 'minContains', 'required', 'dependencies', 'propertyNames'],
  ...['properties', 'patternProperties', 'additionalProperties', 'unevaluatedProperties'],
  ...['maxProperties', 'minProperties']
])

/** Annotations of JSON Schema 2020-12 and of OpenAPI. Ajv knows those of draft 7. */
const ANNOTATIONS = /^(x-|(contentSchema|example|discriminator|externalDocs|xml|style|explode)$)/

export function isKnownKeyword(keyword: string, ajv: Ajv): boolean {
  const isKnownToAjv = ajv.RULES.keywords[keyword] === true
  return STANDARD_KEYWORDS.has(keyword) || isKnownToAjv || ANNOTATIONS.test(keyword)
}

/** Whether a keyword was added to Ajv, by the app or by ajv-formats. */
export function isCustomKeyword(keyword: string, ajv: Ajv): boolean {
  if (STANDARD_KEYWORDS.has(keyword) || keyword === '$comment') return false
  return Object.hasOwn(ajv.RULES.all, keyword)
}

/**
 * Lets Ajv check a schema's custom keywords. It checks the scalar keywords beside them too, since
 * a custom one may read those, or change the value before they see it.
 */
export function customKeywordsCheck(schema: ResolvedObject, ajv: Ajv): Check | undefined {
  if (!Object.keys(schema).some((keyword) => isCustomKeyword(keyword, ajv))) return undefined
  const validate = ajv.compile(schemaForAjv(schema))
  return (value, run, parent, key) => {
    if (value === null && schema.nullable === true) return undefined
    const where = {
      instancePath: '',
      parentData: parent,
      parentDataProperty: key,
      rootData: run.root
    }
    if (validate(value, where as Parameters<typeof validate>[1])) return undefined

    let failure: Failure | undefined
    for (const { keyword, params, message = 'is invalid', instancePath } of validate.errors ?? []) {
      const own = broken(
        keyword,
        keyword === 'enum' ? enumMessage(params.allowedValues) : message,
        params
      )
      const path = fromPointer(instancePath)
      failure = join(
        failure,
        path.reduceRight((cause, step) => nested(cause, '', step), own)
      )
    }
    return failure
  }
}

function schemaForAjv(schema: ResolvedObject): SchemaObject {
  const keywords = Object.entries(mapSubschemas(schema, () => true)).filter(
    ([keyword]) =>
      SCALAR_KEYWORDS.has(keyword) || keyword === 'properties' || !STANDARD_KEYWORDS.has(keyword)
  )
  return Object.fromEntries(keywords)
}
