import { UnsupportedSchema } from '../../errors/schemas.js'
import { isObject, mapSubschemas, type SchemaObject } from '../schema/json-schema.js'
import type { Direction } from '../step.js'
import { FIELD_VERSIONS } from './keyword.js'
import { isStandardSchema, toJsonSchema, type StandardSchema } from './standard.js'
import { createStandardValidation } from './standard-validation.js'
import { structureOf } from './structure.js'
import { createRefineValidation, refinementsOf, withoutRefinements } from './typebox.js'
import type { LibraryValidation } from './validation.js'

/** A schema of any library, as the rest of the package reads it. */
export interface NormalizedSchema {
  /** Plain JSON Schema: what an output is written from, and what the documents show. */
  readonly schema: SchemaObject
  /** What an input is validated by, before `validate` runs. */
  readonly readSchema: SchemaObject
  readonly validate?: LibraryValidation
}

export function isSchema(value: unknown): value is object | boolean {
  return typeof value === 'boolean' || isObject(value) || isStandardSchema(value)
}

/** `owner` is what errors call the schema. */
export function normalizeSchema(
  schema: object | boolean,
  direction: Direction,
  owner: string
): NormalizedSchema {
  if (typeof schema === 'boolean') return asItIs(schema ? {} : { not: {} })
  if (isStandardSchema(schema)) return fromStandard(schema, direction, owner)
  return fromJsonSchema(schema as SchemaObject, direction, owner)
}

function asItIs(schema: SchemaObject): NormalizedSchema {
  return { schema, readSchema: schema }
}

function fromStandard(
  standard: StandardSchema,
  direction: Direction,
  owner: string
): NormalizedSchema {
  const schema = toJsonSchema(standard, direction, owner)
  if (direction === 'output') {
    if (standard['~standard'].vendor === 'arktype') assertRangesKept(standard, schema, owner)
    return asItIs(schema)
  }
  return {
    schema,
    readSchema: structureOf(schema),
    validate: createStandardValidation(standard, schema, owner)
  }
}

/** ArkType drops a morph's metadata from an output. Its field would be sent in every version. */
function assertRangesKept(standard: StandardSchema, output: SchemaObject, owner: string): void {
  const countRanges = (schema: SchemaObject): number =>
    JSON.stringify(schema).split(FIELD_VERSIONS).length - 1
  if (countRanges(output) >= countRanges(toJsonSchema(standard, 'input', owner))) return
  throw new UnsupportedSchema(
    owner,
    'api.field() cannot limit a morph of ArkType in an output, where morphs do not run. Give it the plain type'
  )
}

/** The schemas of both TypeBox packages are JSON Schema already. */
function fromJsonSchema(root: SchemaObject, direction: Direction, owner: string): NormalizedSchema {
  const parents = parentsOfSubschemas(root, owner)
  if (direction === 'output') return asItIs(root)

  // A reader runs Refine on the wire value. Around a contract, it is typed to get the model.
  const refined = holdersOfContracts(parents).filter((schema) => refinementsOf(schema).length > 0)
  if (refined.length === 0) return asItIs(root)
  if (refined.some((schema) => schema !== root)) {
    throw new UnsupportedSchema(
      owner,
      'a Refine around a nested contract must be on the whole schema. Move it there, or into map'
    )
  }
  return {
    ...asItIs(withoutRefinements(root)),
    validate: createRefineValidation(refinementsOf(root))
  }
}

/** Every schema in `root`, each with those that hold it directly. */
function parentsOfSubschemas(root: SchemaObject, owner: string): Map<SchemaObject, SchemaObject[]> {
  const parents = new Map<SchemaObject, SchemaObject[]>([[root, []]])
  for (const schema of parents.keys()) {
    assertNoStandardSchemaIn(schema, owner)
    mapSubschemas(schema, (subschema) => {
      const known = parents.get(subschema)
      if (known === undefined) parents.set(subschema, [schema])
      else known.push(schema)
      return subschema
    })
  }
  return parents
}

function holdersOfContracts(parents: Map<SchemaObject, SchemaObject[]>): SchemaObject[] {
  const holders = new Set([...parents.keys()].filter(isHandle))
  for (const holder of holders) {
    for (const parent of parents.get(holder) ?? []) holders.add(parent)
  }
  return [...holders]
}

function isHandle({ $defs }: SchemaObject): boolean {
  return isObject($defs) && typeof $defs.contract === 'function'
}

/** Read as JSON Schema, another library's schema would accept or drop anything. */
function assertNoStandardSchemaIn(schema: SchemaObject, owner: string): void {
  const { properties, patternProperties, items, prefixItems, additionalProperties } = schema
  const children = [
    Object.values(properties ?? {}),
    Object.values(patternProperties ?? {}),
    [items, prefixItems, additionalProperties, schema.allOf, schema.anyOf, schema.oneOf]
  ]
  const foreign = children.flat(2).find(isStandardSchema)
  if (foreign === undefined) return
  throw new UnsupportedSchema(
    owner,
    `a schema of ${foreign['~standard'].vendor} stands inside a JSON Schema. Make it a contract of its own, and nest that`
  )
}
