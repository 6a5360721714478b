import { ForeignToken } from '../../errors/core.js'
import { UnsupportedSchema } from '../../errors/schemas.js'
import type { Version, Versions } from '../../versions/versions.js'
import { findContract, type Contract, type Definition, type Direction } from '../contract.js'
import {
  isObject,
  mapSubschemas,
  subschemasOf,
  type JsonSchema,
  type SchemaObject
} from './json-schema.js'
import { spellOutNullable } from './nullable.js'
import {
  enter,
  firstContractIn,
  placeOf,
  resolveReference,
  type Place,
  type SharedSchemas
} from './references.js'

export const DEFINITIONS = '#/definitions/'

export interface Use {
  readonly contract: Contract
  readonly definition: Definition
}

/** A schema as one version sees it: plain JSON Schema in which every `$ref` is `#/definitions/<key>`. */
export interface Bundle {
  /** What errors call the schema. */
  readonly owner: string
  readonly root: JsonSchema
  readonly definitions: Readonly<Record<string, JsonSchema>>
  /** The keys of `definitions` that stand for contracts. */
  readonly contracts: ReadonlyMap<string, Use>
  /** The shared schemas that were read, by id. */
  readonly shared: ReadonlyMap<string, unknown>
}

export interface BundleOptions {
  owner: string
  versions: Versions
  version: Version
  direction: Direction
  shared: SharedSchemas
}

// These test a value without describing it, so a contract there would never be applied.
const TESTS = new Set(['not', 'if', 'then', 'else', 'contains', 'propertyNames', 'dependencies'])
// Later drafts describe values with these. Ignoring one would pass on data that it was meant to shape.
const LATER_DRAFTS = [
  'prefixItems',
  'unevaluatedItems',
  'unevaluatedProperties',
  'dependentSchemas'
]
const TYPEBOX_AUTO_ID = /^T\d+$/

export function bundleSchema(root: JsonSchema, options: BundleOptions): Bundle {
  const { versions, version, direction } = options
  const definitions: Record<string, JsonSchema> = Object.create(null)
  const contracts = new Map<string, Use>()
  const shared = new Map<string, unknown>()
  const keys = new Map<unknown, string>()

  const readShared: SharedSchemas = (id) => {
    shared.set(id, options.shared(id))
    return shared.get(id)
  }

  function hoist(
    identity: unknown,
    name: string,
    build: (key: string) => JsonSchema
  ): SchemaObject {
    let key = keys.get(identity)
    if (key === undefined) {
      const base = name.replace(/[^\w.-]+/g, '_')
      key = base
      for (let suffix = 2; key in definitions; suffix++) key = `${base}${suffix}`
      keys.set(identity, key)
      definitions[key] = true
      definitions[key] = build(key)
    }
    return { $ref: DEFINITIONS + key }
  }

  function visitContract(contract: Contract, handle: SchemaObject, owner: string): SchemaObject {
    if (contract.versions !== versions) throw new ForeignToken(contract.name)
    if (contract.direction !== direction) {
      throw new UnsupportedSchema(
        owner,
        `${contract.name} is an ${contract.direction}, but stands where an ${direction} belongs`
      )
    }
    const definition = contract.definitions.get(version)
    const reference = hoist(contract, contract.name, (key) => {
      contract.assertChained()
      contracts.set(key, { contract, definition })
      return visit(definition.schema, placeOf(definition.schema), contract.name)
    })
    const inherited = 'default' in definition.schema ? { default: definition.schema.default } : {}
    // Type.Recursive copies a handle's methods too.
    const annotations = Object.entries(handle).filter(
      ([keyword, value]) =>
        !['$id', '$defs'].includes(keyword) && value !== undefined && typeof value !== 'function'
    )
    return spellOutNullable({ ...inherited, ...Object.fromEntries(annotations), ...reference })
  }

  function visitTarget(schema: JsonSchema, place: Place, name: string, owner: string): JsonSchema {
    if (typeof schema === 'boolean' || findContract(schema) !== undefined) {
      return visit(schema, place, owner)
    }
    // TypeBox numbers recursive schemas in the order in which they were made, which is no stable name.
    const stable =
      TYPEBOX_AUTO_ID.test(name) || name === '' ? `${contracts.size > 0 ? owner : ''}Node` : name
    return hoist(schema, stable, () => copy(schema, enter(schema, place), owner))
  }

  function visit(schema: JsonSchema, outside: Place, owner: string): JsonSchema {
    if (typeof schema === 'boolean') return schema
    const contract = findContract(schema)
    if (contract !== undefined) return visitContract(contract, schema, owner)
    const place = enter(schema, outside)
    const { $id } = schema
    if (typeof $id !== 'string' || 'default' in schema) return copy(schema, place, owner)
    return visitTarget(
      place.ids.get($id)!,
      $id.startsWith('#') ? place : { root: schema, ids: place.ids },
      $id,
      owner
    )
  }

  function copy(schema: SchemaObject, place: Place, owner: string): SchemaObject {
    const { $id, $schema, $defs, definitions, $ref, ...keywords } = schema
    const later = LATER_DRAFTS.find(
      (keyword) => keywords[keyword] !== undefined && keywords[keyword] !== false
    )
    if (later !== undefined) {
      throw new UnsupportedSchema(
        owner,
        `"${later}" is not in JSON Schema draft 7, which Fastify uses. Use items, additionalProperties or dependencies`
      )
    }
    const result = mapSubschemas(keywords, (subschema, keyword) => {
      const contract = TESTS.has(keyword)
        ? firstContractIn(subschema, readShared, place)
        : undefined
      if (contract !== undefined) {
        throw new UnsupportedSchema(owner, `${contract.name} cannot be applied under "${keyword}"`)
      }
      return visit(subschema, place, owner)
    })
    if (typeof $ref !== 'string') return spellOutNullable(result)
    const target = resolveReference($ref, place, readShared)
    if (target === undefined) {
      throw new UnsupportedSchema(
        owner,
        `cannot resolve the reference "${$ref}". Share its schema with app.addSchema(), or with the schemas option of defineApi`
      )
    }
    const reference = visitTarget(
      target.schema,
      target.place,
      $ref.split(/[/#]/).findLast(Boolean) ?? '',
      owner
    )
    return spellOutNullable(
      isObject(reference) ? { ...reference, ...result } : { ...result, allOf: [reference] }
    )
  }

  const owner = findContract(root)?.name ?? options.owner
  return {
    owner,
    root: isObject(root) ? visit(root, placeOf(root), owner) : root,
    definitions,
    contracts,
    shared
  }
}

/** Whether bundling for `version` would give the same result again. */
export function bundleServes(bundle: Bundle, version: Version, shared: SharedSchemas): boolean {
  for (const { contract, definition } of bundle.contracts.values()) {
    if (contract.definitions.find(version) !== definition) return false
  }
  for (const [id, schema] of bundle.shared) {
    if (shared(id) !== schema) return false
  }
  return true
}

/** What a bundled schema's `$ref` points at, as a list of one or none. */
export function referredBy(
  { $ref }: SchemaObject,
  definitions: Bundle['definitions']
): SchemaObject[] {
  return typeof $ref === 'string'
    ? [definitions[$ref.slice(DEFINITIONS.length)]].filter(isObject)
    : []
}

/** `schemas`, and all that they hold or refer to. */
export function reachedFrom(
  schemas: JsonSchema[],
  definitions: Bundle['definitions']
): SchemaObject[] {
  const reached = new Set(schemas.filter(isObject))
  for (const schema of reached) {
    for (const next of [...subschemasOf(schema), ...referredBy(schema, definitions)]) {
      reached.add(next)
    }
  }
  return [...reached]
}

/** The bundle, or a schema inside it, as one self-contained schema. */
export function standalone(bundle: Bundle, schema: JsonSchema = bundle.root): JsonSchema {
  if (typeof schema === 'boolean' || Object.keys(bundle.definitions).length === 0) return schema
  return { ...schema, definitions: { ...bundle.definitions } }
}
