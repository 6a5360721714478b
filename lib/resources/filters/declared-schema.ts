import { isSchema, normalizeSchema } from '../../contracts/libraries/normalize.js'
import { isStandardSchema } from '../../contracts/libraries/standard.js'
import { createRefineValidation, refinementsOf } from '../../contracts/libraries/typebox.js'
import type { LibraryResult, LibraryValidation } from '../../contracts/libraries/validation.js'
import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import { InvalidOptions } from '../../errors/core.js'
import { isDate, kindOf, startOfDay } from './value-schema.js'

/** A check that JSON Schema cannot hold, such as a TypeBox `Refine`. It may change the value. */
export type ValueCheck = (value: unknown) => LibraryResult

/** The schema that a filter was declared with, in whichever library. */
export interface DeclaredSchema {
  readonly schema: SchemaObject
  readonly check: ValueCheck | undefined
}

export function readDeclaredSchema(method: string, declared: unknown): DeclaredSchema {
  if (!isSchema(declared)) throw new InvalidOptions(`The filter ${method}() needs a schema`)
  const { schema, validate } = normalizeSchema(declared, 'input', `The filter ${method}()`)
  const validation = validate ?? refineValidationOf(schema)
  const leavesEnumsUntyped = '~kind' in schema || isStandardSchema(declared)
  return {
    schema: leavesEnumsUntyped ? withEnumType(schema) : schema,
    check: validation && ((value) => validation(value, true))
  }
}

/** For a filter on a column, where a timestamp may be given as a date. */
export function readColumnSchema(method: string, declared: unknown): DeclaredSchema {
  const { schema, check } = readDeclaredSchema(method, declared)
  if (check === undefined || kindOf(schema) !== 'timestamp') return { schema, check }
  return {
    schema,
    check(value) {
      if (typeof value !== 'string' || !isDate(value)) return check(value)
      // The library knows only timestamps. The date itself is kept, since it means its whole day.
      const result = check(startOfDay(value))
      return result.issues === undefined ? { value } : result
    }
  }
}

/** Makes the check of a list from that of one item. */
export function checkEach(check: ValueCheck | undefined): ValueCheck | undefined {
  if (check === undefined) return undefined
  return function checkItems(items) {
    const value = []
    for (const [index, item] of (items as unknown[]).entries()) {
      const result = check(item)
      if (result.issues !== undefined) {
        return { issues: result.issues.map((issue) => ({ ...issue, instancePath: `/${index}` })) }
      }
      value.push(result.value)
    }
    return { value }
  }
}

/** A parameter's schema is a copy, which loses the hidden key that holds a `Refine`. */
function refineValidationOf(schema: SchemaObject): LibraryValidation | undefined {
  const refinements = refinementsOf(schema)
  return refinements.length === 0 ? undefined : createRefineValidation(refinements)
}

/** The type decides which operators a filter has, and how its values are compared. */
function withEnumType(schema: SchemaObject): SchemaObject {
  const values = schema.enum
  if (schema.type !== undefined || !Array.isArray(values)) return schema
  if (values.every((value) => typeof value === 'string')) return { type: 'string', ...schema }
  return values.every(Number.isInteger) ? { type: 'integer', ...schema } : schema
}
