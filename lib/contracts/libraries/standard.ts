// Reads Zod, ArkType, Valibot and others through https://standardschema.dev.
import ajvFormats from 'ajv-formats/dist/formats.js'
import { UnsupportedSchema } from '../../errors/schemas.js'
import { mapSubschemas, type SchemaObject } from '../schema/json-schema.js'
import type { Direction } from '../step.js'

export interface StandardIssue {
  readonly message: string
  readonly path?: ReadonlyArray<PropertyKey | { readonly key: PropertyKey }>
}

export interface StandardResult {
  readonly value?: unknown
  readonly issues?: readonly StandardIssue[]
}

type Converter = (options: { target: string; libraryOptions?: object }) => SchemaObject

export interface StandardSchema {
  readonly '~standard': {
    readonly vendor: string
    readonly validate?: (value: unknown) => StandardResult | Promise<StandardResult>
    readonly jsonSchema?: Record<Direction, Converter>
  }
}

/**
 * Valibot refuses to convert an action that JSON Schema lacks, such as `trim` or `check`. Those run
 * in its own validation, so they are passed over. A type that JSON lacks is still refused.
 */
const VALIBOT_OPTIONS = {
  errorMode: 'ignore',
  overrideSchema({ errors }: { errors?: string[] }): undefined {
    if (errors !== undefined) throw new Error(errors.join(' '))
  }
}

/** ArkType's schemas are functions. */
export function isStandardSchema(value: unknown): value is StandardSchema {
  const canHaveKeys = typeof value === 'function' || (typeof value === 'object' && value !== null)
  return canHaveKeys && '~standard' in value && !isConverted(value)
}

/** What `z.toJSONSchema()` gives is plain JSON Schema, which also has `~standard`. */
function isConverted(value: object): boolean {
  return Object.hasOwn(value, '$schema')
}

export function toJsonSchema(
  standard: StandardSchema,
  direction: Direction,
  owner: string
): SchemaObject {
  const { vendor, jsonSchema } = standard['~standard']
  if (jsonSchema === undefined) {
    throw new UnsupportedSchema(
      owner,
      `this schema of ${vendor} gives no JSON Schema. ${adviceFor(vendor)}`
    )
  }
  const libraryOptions = vendor === 'valibot' ? VALIBOT_OPTIONS : undefined
  try {
    const { $schema, ...schema } = jsonSchema[direction]({ target: 'draft-07', libraryOptions })
    return adapt(schema, direction)
  } catch (cause) {
    const reason = (cause instanceof Error ? cause.message : String(cause)).replace(/\.$/, '')
    const error = new UnsupportedSchema(
      owner,
      `${vendor} cannot describe it in JSON Schema: ${reason}. Describe the value as it is sent, and convert it in map`
    )
    throw Object.assign(error, { cause })
  }
}

function adviceFor(vendor: string): string {
  if (vendor === 'valibot') return 'Wrap it in toStandardJsonSchema() of @valibot/to-json-schema'
  if (vendor === 'zod') return 'Use Zod 4.2 or newer, and not zod/mini'
  return 'Use a release that implements Standard JSON Schema'
}

function adapt(original: SchemaObject, direction: Direction): SchemaObject {
  const schema = mapSubschemas(original, (subschema) => adapt(subschema, direction))
  // A library's own format, such as cuid2, means nothing to Ajv or to a client. It has a pattern too.
  if (typeof schema.format === 'string' && !Object.hasOwn(ajvFormats.fullFormats, schema.format)) {
    delete schema.format
  }
  // Zod closes each object of an output, to say that it strips other fields. So does the writer.
  // In a document it would promise clients that no field is ever added.
  if (direction === 'output' && schema.additionalProperties === false) {
    delete schema.additionalProperties
  }
  return schema
}
