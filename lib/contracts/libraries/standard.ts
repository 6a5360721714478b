// Reads Zod, ArkType, Valibot and others through https://standardschema.dev.
import { isDeepStrictEqual } from 'node:util'
import ajvFormats from 'ajv-formats/dist/formats.js'
import { UnsupportedSchema } from '../../errors/schemas.js'
import { isObject, mapSubschemas, subschemasOf, type SchemaObject } from '../schema/json-schema.js'
import type { Direction } from '../step.js'
import { adviceFor, conversionOptionsOf } from './vendors.js'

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
  const libraryOptions = conversionOptionsOf(vendor, direction)
  const convert = (): SchemaObject => {
    const { $schema, ...schema } = jsonSchema[direction]({ target: 'draft-07', libraryOptions })
    return adapt(schema, direction, vendor)
  }
  try {
    const schema = convert()
    dropComputedDefaults(schema, convert)
    return schema
  } catch (cause) {
    const reason = (cause instanceof Error ? cause.message : String(cause)).replace(/\.$/, '')
    const error = new UnsupportedSchema(
      owner,
      `${vendor} cannot describe it in JSON Schema: ${reason}. Describe the value as it is sent, and convert it in map`
    )
    throw Object.assign(error, { cause })
  }
}

/**
 * A default that is computed, such as a fresh UUID, would change the document and the lock at each
 * boot. It shows by differing in a second conversion.
 */
function dropComputedDefaults(schema: SchemaObject, convert: () => SchemaObject): void {
  const defaulted = schemasWithDefault(schema)
  if (defaulted.length === 0) return
  const again = schemasWithDefault(convert())
  for (const [index, inner] of defaulted.entries()) {
    if (!isDeepStrictEqual(inner.default, again[index]?.default)) delete inner.default
  }
}

function schemasWithDefault(schema: SchemaObject): SchemaObject[] {
  const nested = subschemasOf(schema).flatMap(schemasWithDefault)
  return 'default' in schema ? [schema, ...nested] : nested
}

function adapt(original: SchemaObject, direction: Direction, vendor: string): SchemaObject {
  const schema = mapSubschemas(original, (subschema) => adapt(subschema, direction, vendor))
  // A library's own format, such as cuid2, means nothing to Ajv or to a client. It has a pattern
  // too.
  if (typeof schema.format === 'string' && !Object.hasOwn(ajvFormats.fullFormats, schema.format)) {
    delete schema.format
  }
  // Zod closes each object of an output, to say that it strips other fields. So does the writer.
  // In a document it would promise clients that no field is ever added.
  if (direction === 'output' && schema.additionalProperties === false) {
    delete schema.additionalProperties
  }
  // Zod's readonly() is about the parsed value. In a document it would tell clients to leave out a
  // field that the library demands.
  if (direction === 'input') {
    for (const field of requiredFieldsOf(schema)) delete field.readOnly
  }
  // ArkType's `object` is any object. With an empty `properties`, the reader would empty it.
  if (direction === 'input' && vendor === 'arktype' && isDeepStrictEqual(schema.properties, {})) {
    delete schema.properties
  }
  return schema
}

function requiredFieldsOf({ required, properties }: SchemaObject): SchemaObject[] {
  if (!Array.isArray(required) || !isObject(properties)) return []
  return required.map((name) => properties[name]).filter(isObject)
}
