import { _, Ajv, type ErrorObject, type ValidateFunction } from 'ajv'
import ajvFormats from 'ajv-formats'
import { UnsupportedSchema } from '../../errors/schemas.js'
import { DEFINITIONS, standalone, type Bundle } from './bundle.js'
import { defaultOf, excuseDefaulted } from './defaults.js'
import {
  followPointer,
  fromPointer,
  isObject,
  subschemasOf,
  type JsonSchema,
  type SchemaObject
} from './json-schema.js'
import { REQUIRED_OWN, tighten } from './tighten.js'

export type Issue = ErrorObject

/** Why an input was refused, in the form of Fastify's `error.validation`. */
export class Refusal extends Error {
  readonly issues: Issue[]

  constructor(issues: Issue[]) {
    super(issues.map((issue) => `${issue.instancePath} ${issue.message ?? ''}`.trim()).join(', '))
    this.issues = issues
  }
}

export function createIssue(
  instancePath: string,
  keyword: string,
  message: string,
  params: Issue['params'] = {}
): Issue {
  return { instancePath, schemaPath: `#/${keyword}`, keyword, params, message }
}

// Strict mode reports these too, though they are no mistakes: the reader applies the defaults that Ajv skips.
const HARMLESS =
  /default is ignored|unknown keyword: "(x-|(example|discriminator|externalDocs|xml|style|explode)")/

export function createAjv(configure?: (ajv: Ajv) => void): Ajv {
  const warn = (message: unknown): void => {
    if (!HARMLESS.test(String(message))) throw new Error(String(message))
  }
  const ajv = new Ajv({
    useDefaults: true,
    addUsedSchema: false,
    strictSchema: 'log',
    strictTypes: false,
    strictTuples: false,
    allowMatchingProperties: true,
    logger: { log() {}, warn, error() {} }
  })
  ajvFormats.default(ajv)
  ajv.addKeyword({
    keyword: REQUIRED_OWN,
    type: 'object',
    validate: (name: string, value: object) => Object.hasOwn(value, name),
    errors: false,
    error: {
      message: 'is missing',
      params: ({ schemaCode }) => _`{missingProperty: ${schemaCode}}`
    }
  })
  configure?.(ajv)
  return ajv
}

/** Compiles a bundle, or a schema inside it. */
export function compileValidator(
  ajv: Ajv,
  bundle: Bundle,
  schema: JsonSchema = bundle.root
): ValidateFunction {
  const whole = inlineRoot({ ...bundle, ...excuseDefaulted(bundle, schema) })
  try {
    if (isObject(whole) && whole.$async === true) throw new Error('a schema cannot be $async')
    return ajv.compile(isObject(whole) ? tighten(whole) : whole)
  } catch (cause) {
    const { message } = cause as Error
    const advice = /unknown (format|keyword)/.test(message)
      ? '. If it is your own, add it with the ajv option of defineApi'
      : ''
    throw Object.assign(new UnsupportedSchema(bundle.owner, message + advice), { cause })
  }
}

/** A contract with nothing nested is compiled as its bare schema, which gives the schema paths of a plain route. */
function inlineRoot(bundle: Bundle): JsonSchema {
  const schema = bundle.root
  const [key, ...others] = Object.keys(bundle.definitions)
  if (
    key === undefined ||
    others.length > 0 ||
    !isObject(schema) ||
    schema.$ref !== DEFINITIONS + key
  ) {
    return standalone(bundle, schema)
  }
  const only = bundle.definitions[key]!
  return Object.keys(schema).length === 1 && !JSON.stringify(only).includes(DEFINITIONS)
    ? only
    : standalone(bundle, schema)
}

/** A default that breaks its own schema would be blamed on the client, or reach the handler unchecked. */
export function assertDefaultsFit(ajv: Ajv, bundle: Bundle): void {
  const fallback = (field: SchemaObject): unknown => defaultOf([field], bundle.definitions)
  const defaulted = (schema: SchemaObject): Array<[string, SchemaObject]> => [
    ...Object.entries<SchemaObject>(
      (schema.properties as Record<string, SchemaObject>) ?? {}
    ).filter(([, field]) => fallback(field) !== undefined),
    ...subschemasOf(schema).flatMap(defaulted)
  ]
  const fields = [bundle.root, ...Object.values(bundle.definitions)]
    .filter(isObject)
    .flatMap(defaulted)
  if (fields.length === 0) return
  const validate = compileValidator(ajv, bundle, {
    anyOf: [{ items: fields.map(([, field]) => field) }]
  })
  if (validate(fields.map(([, field]) => fallback(field)))) return
  const { instancePath, message } = validate.errors![0]!
  const [index, ...path] = fromPointer(instancePath)
  throw new UnsupportedSchema(
    bundle.owner,
    `the default of "${[fields[Number(index)]![0], ...path].join('/')}" ${message}. Give it one that fits its schema`
  )
}

/** Adds to Ajv's messages what a client needs to mend its request. */
export function explain(issues: readonly Issue[], value: unknown): Issue[] {
  return issues.map((issue) => {
    const { keyword, params, message } = issue
    if (keyword === 'enum') {
      return {
        ...issue,
        message: `${message}: ${(params.allowedValues as unknown[]).map(String).join(', ')}`
      }
    }
    if (keyword === 'additionalProperties') {
      return { ...issue, message: `${message}: ${String(params.additionalProperty).slice(0, 100)}` }
    }
    if (keyword === REQUIRED_OWN) {
      return createIssue(
        issue.instancePath,
        'required',
        `must have required property '${params.missingProperty}'`,
        params
      )
    }
    if (keyword === 'pattern') {
      const text = followPointer(value, issue.instancePath)
      if (
        typeof text === 'string' &&
        text.includes('\0') &&
        new RegExp(params.pattern, 'u').test(text.replaceAll('\0', ''))
      ) {
        return { ...issue, message: 'must not contain a NUL character' }
      }
    }
    return issue
  })
}
