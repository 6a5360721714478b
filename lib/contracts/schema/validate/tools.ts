import type { Ajv } from 'ajv'
import { isObject, toPointer } from '../json-schema.js'
import type { ResolvedObject, ResolvedSchema } from '../resolved.js'
import type { Validator } from './run.js'

/**
 * The fields that may be missing though a schema requires them, such as those with a default.
 * They hold for all the schemas that apply to one object. `'none'` is for schemas that only test.
 */
export type Excused = ReadonlySet<string> | 'none'

/** What the check of a keyword needs from the compiler. */
export interface CompileTools {
  readonly ajv: Ajv
  /** Whether the reader will fill defaults in, so that they count as sent. */
  readonly countsDefaults: boolean
  validatorOf(schema: ResolvedSchema, excused?: Excused): Validator
}

/** A subschema, and the way to it for an issue's `schemaPath`. */
export interface Subschema {
  readonly validator: Validator
  readonly schemaPath: string
}

export function subschemaAt(
  tools: CompileTools,
  schema: ResolvedSchema,
  path: Array<string | number>,
  excused?: Excused
): Subschema {
  const link = isObject(schema) ? (schema as ResolvedObject).$ref : undefined
  const schemaPath = link === undefined ? toPointer(path) : `#/definitions/${link.name}`
  return { validator: tools.validatorOf(schema, excused), schemaPath }
}

/** Whether a subschema is there, and could refuse a value. */
export function isRestrictive(schema: ResolvedSchema | undefined): schema is ResolvedSchema {
  return schema === false || (isObject(schema) && Reflect.ownKeys(schema).length > 0)
}
