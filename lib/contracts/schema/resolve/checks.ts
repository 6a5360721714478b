import { UnsupportedSchema } from '../../../errors/schemas.js'
import type { WarnOfTransform } from '../../libraries/transforms.js'
import { findCircle } from '../graph.js'
import type { SchemaObject } from '../json-schema.js'
import { findUse, objectsAmong, type ResolvedObject } from '../resolved.js'

/**
 * These apply to a value only in some cases, or only test it, so a contract there cannot map it.
 */
const TESTING_KEYWORDS = [
  'not',
  'if',
  'then',
  'else',
  'contains',
  'propertyNames',
  'unevaluatedProperties',
  'unevaluatedItems'
]

/** Finds the mistakes that show while schemas are resolved. */
export class ResolveChecks {
  readonly #finite = new WeakSet<ResolvedObject>()
  readonly #warnOfTransform: WarnOfTransform

  constructor(warnOfTransform: WarnOfTransform) {
    this.#warnOfTransform = warnOfTransform
  }

  /** Checks a schema as the user wrote it. */
  checkSource(source: SchemaObject, owner: string): void {
    if (source.$recursiveRef !== undefined) {
      throw new UnsupportedSchema(owner, '"$recursiveRef" is not supported. Use "$dynamicRef"')
    }
    this.#warnOfTransform(source, owner)
  }

  /** Checks a schema once all that it reaches is resolved. */
  checkResolved(schema: ResolvedObject, owner: string): void {
    if (schema.$ref !== undefined || schema.anyOf !== undefined) this.#assertFinite(schema, owner)
    for (const keyword of TESTING_KEYWORDS) {
      if (keyword in schema) assertNoContract([schema[keyword]], keyword, owner)
    }
    if (schema.dependencies !== undefined) {
      assertNoContract(Object.values(schema.dependencies), 'dependencies', owner)
    }
  }

  /** A schema that applies itself to the same value again would never come to an end. */
  #assertFinite(schema: ResolvedObject, owner: string): void {
    const circle = findCircle(schema, appliedToSameValue, this.#finite)
    if (circle === undefined) return
    const links = circle.flatMap((part) => part.$ref ?? [])
    const link = links.find(({ use }) => use !== undefined) ?? links[0]
    throw new UnsupportedSchema(
      owner,
      `${link?.name || 'The schema'} is defined as itself. It can hold itself only inside an object or an array`
    )
  }
}

function appliedToSameValue(schema: ResolvedObject): ResolvedObject[] {
  return objectsAmong([schema.$ref?.schema, schema.allOf, schema.anyOf, schema.oneOf].flat())
}

function assertNoContract(schemas: unknown[], keyword: string, owner: string): void {
  for (const schema of objectsAmong(schemas)) {
    const use = findUse(schema)
    if (use !== undefined) {
      throw new UnsupportedSchema(
        owner,
        `${use.contract.name} cannot be applied under "${keyword}"`
      )
    }
  }
}
