// The fields of an object branch, and the items of an array branch.
import type { JsonSchema, SchemaObject } from '../../contracts/schema/json-schema.js'
import { valuesOf } from './keywords.js'
import { matchesPattern } from './literals.js'
import type { Branch, ResolvedSchema } from './resolved.js'

export interface Field {
  readonly schema: ResolvedSchema
  readonly isRequired: boolean
}

const fieldsByBranch = new WeakMap<Branch, ReadonlyMap<string, Field>>()

/** The fields that a branch declares or requires, by name. */
export function fieldsOf(branch: Branch): ReadonlyMap<string, Field> {
  const known = fieldsByBranch.get(branch)
  if (known !== undefined) return known

  const required = new Set(valuesOf<string[]>(branch.schemas, 'required').flat())
  const declarations = valuesOf<SchemaObject>(branch.schemas, 'properties')
  const names = [...declarations.flatMap((byName) => Object.keys(byName)), ...required]
  const fields = new Map<string, Field>()
  for (const name of names) {
    const schema = branch.resolver.resolve(valuesOf<JsonSchema>(declarations, name))
    fields.set(name, { schema, isRequired: required.has(name) })
  }
  fieldsByBranch.set(branch, fields)
  return fields
}

/** The schemas of `patternProperties`, by pattern. */
export function patternFieldsOf({ schemas, resolver }: Branch): Map<string, ResolvedSchema> {
  const declarations = valuesOf<SchemaObject>(schemas, 'patternProperties')
  const patterns = declarations.flatMap((byPattern) => Object.keys(byPattern))
  return new Map(
    patterns.map((pattern) => [pattern, resolver.resolve(valuesOf(declarations, pattern))])
  )
}

/**
 * All that a validator holds a field to. Beside its declaration, those are the patterns that match
 * its name, and the `additionalProperties` of each part of an intersection that has neither.
 */
export function validatedSchemaOf({ schemas, resolver }: Branch, name: string): ResolvedSchema {
  return resolver.resolve(schemas.flatMap((schema) => schemasForField(schema, name)))
}

function schemasForField(schema: SchemaObject, name: string): JsonSchema[] {
  const declared = valuesOf<JsonSchema>(valuesOf([schema], 'properties'), name)
  const matching = valuesOf<Record<string, JsonSchema>>([schema], 'patternProperties')
    .flatMap((byPattern) => Object.entries(byPattern))
    .filter(([pattern]) => matchesPattern(pattern, name))
    .map(([, subschema]) => subschema)
  const own = [...declared, ...matching]
  return own.length > 0 ? own : valuesOf([schema], 'additionalProperties')
}

/** The schema of the item at one position. `Infinity` stands for the positions after any tuple. */
export function itemAt({ schemas, resolver }: Branch, index: number): ResolvedSchema {
  const applying = schemas.flatMap((schema) => {
    const inTuple = (schema.prefixItems as JsonSchema[] | undefined)?.[index]
    return inTuple === undefined ? valuesOf<JsonSchema>([schema], 'items') : [inTuple]
  })
  return resolver.resolve(applying)
}

export function tupleLengthOf({ schemas }: Branch): number {
  return Math.max(0, ...valuesOf<unknown[]>(schemas, 'prefixItems').map((items) => items.length))
}

export function minItemsOf({ schemas }: Branch): number {
  return Math.max(0, ...valuesOf<number>(schemas, 'minItems'))
}

export function maxItemsOf({ schemas }: Branch): number {
  return Math.min(...valuesOf<number>(schemas, 'maxItems'))
}

/** How a field shows in a path: `.name`, or `["first name"]`. */
export function segmentOf(name: string): string {
  return /^[\p{L}\p{N}_$@-]+$/u.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`
}
