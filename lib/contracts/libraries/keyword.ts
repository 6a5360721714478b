import { InvalidOptions } from '../../errors/core.js'
import { isStandardSchema, type StandardSchema } from './standard.js'

/**
 * The keyword that lists the versions of a field by name. It is plain JSON, so it survives each
 * copy of a schema, and the conversion of another library's schema to JSON Schema.
 */
export const FIELD_VERSIONS = 'x-laniakea-versions'

type Keywords = Record<string, unknown>

interface ZodSchema {
  meta(keywords: Keywords): object
}

interface ArkTypeSchema {
  configure(keywords: Keywords, selector: 'self'): object
}

interface ValibotSchema {
  pipe?: [ValibotSchema, ...object[]]
}

/** Copies a schema of any library, so that its JSON Schema has one more keyword. */
export function withKeyword(schema: object, keyword: string, value: unknown): object {
  if (isStandardSchema(schema)) return withMetadata(schema, { [keyword]: value })

  // A spread would lose the keys that TypeBox 1 hides, such as the one that makes a field optional.
  const descriptors: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(schema)
  descriptors[keyword] = { value, enumerable: true, writable: true, configurable: true }
  // TypeBox 1 rebuilds a Record without its keywords, as in Type.Partial. It leaves alone a schema
  // whose kind it does not know.
  if (descriptors['~kind']?.value === 'Record') delete descriptors['~kind']
  return Object.defineProperties({}, descriptors)
}

/** Each library passes its metadata on to JSON Schema, but there is no standard way to add some. */
function withMetadata(schema: StandardSchema, keywords: Keywords): object {
  const { vendor } = schema['~standard']
  if (vendor === 'zod' && 'meta' in schema) return (schema as ZodSchema).meta(keywords)
  if (vendor === 'arktype' && 'configure' in schema) {
    return (schema as ArkTypeSchema).configure(keywords, 'self')
  }
  if (vendor === 'valibot' && 'kind' in schema) {
    return withValibotMetadata(schema as ValibotSchema, keywords)
  }
  throw new InvalidOptions(
    `api.field() cannot mark this schema of ${vendor}. It takes a field of TypeBox, JSON Schema, Zod, ArkType or Valibot`
  )
}

/** An input is converted from the start of a pipe and an output from its end, so both get it. */
function withValibotMetadata(schema: ValibotSchema, metadata: Keywords): ValibotSchema {
  const action = { kind: 'metadata', type: 'metadata', metadata }
  if (schema.pipe === undefined) return { ...schema, pipe: [schema, action] }
  const [first, ...rest] = schema.pipe
  return { ...schema, pipe: [withValibotMetadata(first, metadata), ...rest, action] }
}
