import type { Site } from '../../contracts/compiler.js'
import { findContract, type Direction } from '../../contracts/contract.js'
import { FIELD_VERSIONS } from '../../contracts/libraries/keyword.js'
import type { Mapper } from '../../contracts/mapper.js'
import type { JsonSchema } from '../../contracts/schema/json-schema.js'
import { firstContractIn } from '../../contracts/schema/references.js'
import type { Version } from '../../versions/versions.js'
import type { Route, Runtime } from '../runtime.js'
import { inlineContracts, isPlainSchema, type PlainSchema } from './inline.js'

/** A schema in one version, split into what the app's compiler does and what the plugin does. */
export interface SplitSchema {
  readonly plain: PlainSchema
  readonly mapper: Mapper | undefined
}

interface Use {
  version: Version
  direction: Direction
  site: Site
  /** Whether the app's compiler is not Fastify's, and so may read another library's schemas. */
  isCustomCompiler: boolean
}

export function holdsContract(schema: unknown, route: Route): boolean {
  return isPlainSchema(schema) && firstContractIn(schema, route.shared) !== undefined
}

/**
 * Whether a contract is left to the plugin under compat too, since the app's compiler cannot serve
 * it.
 */
export function needsPlugin(schema: unknown, version: Version, isCustomCompiler: boolean): boolean {
  const contract = findContract(schema)
  if (contract === undefined) return false
  const definition = contract.definitions.get(version)
  // The inputs of resources and settings have no counterpart in plain Fastify.
  if (definition.intercept !== undefined) return true
  if (!isCustomCompiler || !isLibrarySchema(definition.source)) return false

  // That compiler would get the library's schema as it is, which knows nothing of these.
  const hasRangedField = JSON.stringify(definition.schema).includes(FIELD_VERSIONS)
  return definition.loads || hasRangedField || !contract.fillsDefaults
}

export function splitSchema(
  runtime: Runtime,
  route: Route,
  schema: unknown,
  use: Use
): SplitSchema {
  if (!holdsContract(schema, route)) {
    return { plain: { schema, shared: undefined }, mapper: undefined }
  }

  const { version, direction, site } = use
  const definition = findContract(schema)?.definitions.get(version)
  // A Zod schema that has become a definition stays with the Zod compiler that the route had.
  if (use.isCustomCompiler && definition !== undefined && isLibrarySchema(definition.source)) {
    const { source, steps } = definition
    const map: Mapper['map'] = (start, context) =>
      steps.reduce((value, step) => step(value, context), start)
    return {
      plain: { schema: source, shared: undefined },
      mapper: { map, loads: false, defer: (value) => value }
    }
  }

  const isKnownToApp = (id: string): boolean => route.scope.getSchema(id) !== undefined
  return {
    plain: inlineContracts(schema, { version, shared: route.shared, isKnownToApp }),
    mapper: runtime.api.compiler.mapper(schema as JsonSchema, version, direction, site)
  }
}

/** Whether only a compiler of the app's own can read a schema. ArkType's are functions. */
export function isLibrarySchema(schema: unknown): boolean {
  return typeof schema !== 'boolean' && !isPlainSchema(schema)
}
