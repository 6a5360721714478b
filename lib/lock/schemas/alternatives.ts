import { isObject, type JsonSchema, type SchemaObject } from '../../contracts/schema/json-schema.js'
import { isProse } from '../../openapi/canonical.js'
import { isConstraint } from './keywords.js'
import { partsOf, unionsOf } from './references.js'
import { spellOutUnevaluated } from './unevaluated.js'

/** Schemas that all apply to a value. None at all means any value. */
export type Alternative = readonly SchemaObject[]

/** A value must fit one of the alternatives. */
export type Alternatives = readonly Alternative[] | 'too many'

// An intersection of unions multiplies their options.
const MAX_COMBINATIONS = 256

const ANY_VALUE: Alternatives = [[]]
const NO_VALUE: Alternatives = []

/**
 * Makes the function that multiplies out references, intersections and unions:
 * `allOf: [A, { anyOf: [B, C] }]` gives `[[A, B], [A, C]]`.
 */
export function createExpander(
  document: object,
  keyOf: (schemas: Alternative) => string
): (schemas: readonly JsonSchema[]) => Alternatives {
  const expanded = new Map<SchemaObject, Alternatives>()

  function expandAll(schemas: readonly JsonSchema[]): Alternatives {
    return schemas.map(expand).reduce(intersect, ANY_VALUE)
  }

  function expand(schema: JsonSchema): Alternatives {
    if (typeof schema === 'boolean') return schema ? ANY_VALUE : NO_VALUE
    const known = expanded.get(schema)
    if (known !== undefined) return known

    // A schema that is an option of its own union adds no value to it.
    expanded.set(schema, NO_VALUE)
    const alternatives = refusesEverything(schema) ? NO_VALUE : combine(schema)
    expanded.set(schema, alternatives)
    return alternatives
  }

  function combine(schema: SchemaObject): Alternatives {
    const own = Object.keys(schema).some(isConstraint) ? [[schema]] : ANY_VALUE
    const parts = expandAll(partsOf(document, schema))
    const unions = unionsOf(schema).map(expandUnion)
    const combined = [own, parts, ...unions].reduce(intersect)
    if (combined === 'too many') return combined
    return combined.map((schemas) => [
      ...schemas,
      ...spellOutUnevaluated(document, schema, schemas)
    ])
  }

  function expandUnion(options: JsonSchema[]): Alternatives {
    const distinct = new Map<string, Alternative>()
    for (const alternatives of options.map(expand)) {
      if (alternatives === 'too many') return alternatives
      for (const alternative of alternatives) distinct.set(keyOf(alternative), alternative)
    }
    return [...distinct.values()]
  }

  return expandAll
}

function intersect(left: Alternatives, right: Alternatives): Alternatives {
  if (left === 'too many' || right === 'too many') return 'too many'
  const limit = Math.max(MAX_COMBINATIONS, left.length, right.length)
  if (left.length * right.length > limit) return 'too many'
  return left.flatMap((some) => right.map((others) => [...new Set([...some, ...others])]))
}

/** `{ not: {} }` is how TypeBox writes `never`. */
function refusesEverything({ not }: SchemaObject): boolean {
  return not === true || (isObject(not) && Object.keys(not).every(isProse))
}
