import { findContract, type Contract } from '../../contracts/contract.js'
import { fieldVersionsOf } from '../../contracts/field.js'
import { FIELD_VERSIONS } from '../../contracts/libraries/keyword.js'
import {
  isObject,
  mapSubschemas,
  subschemasOf,
  type SchemaObject
} from '../../contracts/schema/json-schema.js'
import type { SharedSchemas } from '../../contracts/schema/resolve/shared-schemas.js'
import type { Version } from '../../versions/versions.js'
import type { SchemasById } from './app-compilers.js'

/** A schema as it would be written for one version alone, without the plugin. */
export interface PlainSchema {
  readonly schema: unknown
  /** What its references need besides, or in place of, the app's shared schemas. */
  readonly shared: SchemasById | undefined
}

interface InlineOptions {
  version: Version
  /** The schemas of the app and of the API. */
  shared: SharedSchemas
  /** Whether the app's compiler knows a shared schema. It does not know those of the API. */
  isKnownToApp(id: string): boolean
}

/**
 * Puts each contract's definition in its place, and leaves out the fields of other versions.
 * Nothing else changes, since the app's compilers must behave as they did on the original.
 */
export function inlineContracts(root: unknown, options: InlineOptions): PlainSchema {
  if (!isPlainSchema(root)) return { schema: root, shared: undefined }
  const inliner = new Inliner(options)
  const schema = inliner.inline(root, { fillsDefaults: true, isRoot: true, baseId: undefined })
  const hasShared = Object.keys(inliner.shared).length > 0
  return { schema, shared: hasShared ? inliner.shared : undefined }
}

/** For a compiler that cannot be given shared schemas: carries them in the schema itself. */
export function selfContained({ schema, shared }: PlainSchema): unknown {
  if (shared === undefined || !isObject(schema)) return schema
  const others = Object.entries(shared).filter(([id]) => id !== schema.$id)
  const definitions = { ...(schema.definitions as object), ...Object.fromEntries(others) }
  return withKeywords(schema, { ...schema, definitions })
}

/** False for the schemas of Zod, Joi and the like, which only the app's own compiler can read. */
export function isPlainSchema(schema: unknown): schema is SchemaObject {
  if (!isObject(schema) || '~standard' in schema) return false
  const prototype = Object.getPrototypeOf(schema)
  return prototype === Object.prototype || prototype === null
}

export function isFieldOf(version: Version, field: unknown): boolean {
  return fieldVersionsOf(field)?.includes(version.name) ?? true
}

interface Position {
  readonly fillsDefaults: boolean
  readonly isRoot: boolean
  /** The `$id` against which relative references resolve. */
  readonly baseId: string | undefined
}

class Inliner {
  readonly shared: SchemasById = {}
  readonly #options: InlineOptions
  readonly #visitedIds = new Set<string>()
  /** By id, each contract that has been started. Those in progress stand as references. */
  readonly #inlined = new Map<string, SchemaObject | undefined>()
  readonly #recursiveIds = new Set<string>()

  constructor(options: InlineOptions) {
    this.#options = options
  }

  /** Gives the same object where nothing changes. */
  inline(schema: SchemaObject, outer: Position): SchemaObject {
    const contract = findContract(schema)
    if (contract !== undefined) return this.#inlineHandle(schema, contract, outer)

    const baseId = typeof schema.$id === 'string' ? schema.$id : outer.baseId
    const position = { ...outer, isRoot: false, baseId }
    if (typeof schema.$ref === 'string') this.#inlineShared(schema.$ref, position)

    const own = this.#inVersion(schema, position)
    let hasChanged = own !== schema
    const keywords = mapSubschemas(own, (subschema) => {
      const inlined = this.inline(subschema, position)
      hasChanged ||= inlined !== subschema
      return inlined
    })
    if (!hasChanged) return schema

    const changed = withKeywords(schema, keywords)
    // By its id, a compiler would find the app's shared copy, which still has the contracts.
    if (typeof schema.$id === 'string' && this.#options.isKnownToApp(schema.$id)) {
      this.shared[schema.$id] = changed
    }
    return changed
  }

  /**
   * Drops the plugin's own keyword, the fields of other versions, and defaults that are not filled.
   */
  #inVersion(schema: SchemaObject, { fillsDefaults }: Position): SchemaObject {
    const fields = Object.entries(isObject(schema.properties) ? schema.properties : {})
    const present = fields.filter(([, field]) => isFieldOf(this.#options.version, field))
    const dropsDefault = !fillsDefaults && 'default' in schema
    const dropsFields = present.length < fields.length
    if (!dropsDefault && !dropsFields && !(FIELD_VERSIONS in schema)) return schema

    const { [FIELD_VERSIONS]: _, ...keywords } = schema
    if (dropsDefault) delete keywords.default
    if (!dropsFields) return keywords

    const properties = Object.fromEntries(present)
    const isDropped = (name: string): boolean =>
      !Object.hasOwn(properties, name) && Object.hasOwn(schema.properties as object, name)
    if (Array.isArray(schema.required)) {
      keywords.required = schema.required.filter((name) => !isDropped(name))
    }
    return { ...keywords, properties }
  }

  #inlineHandle(handle: SchemaObject, contract: Contract, outer: Position): SchemaObject {
    const { $ref, $defs, ...beside } = this.#inVersion(handle, outer)
    // Type.Recursive copies a handle's methods too.
    const annotations = Object.entries(beside).filter(([, value]) => typeof value !== 'function')
    const definition = this.#inlineDefinition(contract, outer)
    if (annotations.length === 0) return definition
    return withKeywords(definition, { ...definition, ...Object.fromEntries(annotations) })
  }

  #inlineDefinition(contract: Contract, outer: Position): SchemaObject {
    const { schema } = contract.definitions.get(this.#options.version)
    const fillsDefaults = outer.fillsDefaults && contract.fillsDefaults
    const id = typeof schema.$id === 'string' ? schema.$id : generatedId(contract, fillsDefaults)
    // Ajv fills no default from behind a reference.
    const hasDefault = outer.fillsDefaults && 'default' in schema
    const reference = hasDefault ? { $ref: id, default: schema.default } : { $ref: id }

    const key = generatedId(contract, fillsDefaults)
    if (this.#inlined.has(key)) {
      const finished = this.#inlined.get(key)
      if (finished === undefined) this.#recursiveIds.add(key)
      return finished ?? reference
    }

    this.#inlined.set(key, undefined)
    const inlined = this.inline(schema, { ...outer, fillsDefaults, baseId: undefined })
    // Inside another schema, "#" would mean that schema.
    const losesItsRoot = !outer.isRoot && schema.$id === undefined && hasLocalReference(schema)
    const isShared = this.#recursiveIds.has(key) || losesItsRoot
    if (isShared) this.shared[id] = withKeywords(inlined, { ...inlined, $id: id })
    const result = isShared && !outer.isRoot ? reference : inlined
    this.#inlined.set(key, result)
    return result
  }

  #inlineShared(reference: string, position: Position): void {
    const id = sharedIdOf(reference, position.baseId, this.#options.shared)
    if (id === undefined || this.#visitedIds.has(id)) return
    this.#visitedIds.add(id)
    const schema = this.#options.shared(id) as SchemaObject
    const inlined = this.inline(schema, position)
    if (inlined !== schema || !this.#options.isKnownToApp(id)) this.shared[id] = inlined
  }
}

function generatedId(contract: Contract, fillsDefaults: boolean): string {
  return `laniakea-${encodeURIComponent(contract.name)}${fillsDefaults ? '' : '-no-defaults'}`
}

function sharedIdOf(
  reference: string,
  baseId: string | undefined,
  shared: SharedSchemas
): string | undefined {
  const [id = ''] = reference.split('#')
  if (id === '') return undefined
  const absolute = URL.canParse(id, baseId) ? new URL(id, baseId).href : id
  return [id, absolute].find((candidate) => isObject(shared(candidate)))
}

function hasLocalReference(schema: SchemaObject): boolean {
  if (typeof schema.$ref === 'string' && schema.$ref.startsWith('#')) return true
  return subschemasOf(schema).some(hasLocalReference)
}

/**
 * A schema with other keywords. It keeps the symbols and hidden keys that TypeBox's compiler needs.
 */
function withKeywords(original: SchemaObject, keywords: SchemaObject): SchemaObject {
  const hidden = Object.getOwnPropertyDescriptors(original)
  for (const keyword of Object.keys(original)) delete hidden[keyword]
  return Object.assign(
    Object.defineProperties({}, hidden),
    Object.fromEntries(Object.entries(keywords))
  )
}
