// The reader fills defaults in after validation. A keyword that compares several fields or items,
// such as `dependencies`, has to see them sooner.
import type { Ajv } from 'ajv'
import { createSearch } from '../graph.js'
import { getField, isObject, setField } from '../json-schema.js'
import { childrenOf, defaultOf, REFINEMENTS } from '../resolved.js'
import type { ResolvedObject, ResolvedSchema } from '../resolved.js'
import { isCustomKeyword } from './keywords.js'
import type { Check } from './run.js'

/** Gives a copy of an object with the defaults of its fields, or any other value as it is. */
export function withDefaults(value: unknown, schema: ResolvedObject): unknown {
  if (!isObject(value)) return value
  const filled = Object.entries(schema.properties ?? {})
    .filter(([name]) => getField(value, name) === undefined)
    .map(([name, field]) => [name, defaultOf([field])])
    .filter(([, fallback]) => fallback !== undefined)
  return filled.length === 0 ? value : { ...value, ...Object.fromEntries(filled) }
}

/** Fills an object's defaults in for the checks that follow, as Ajv does, if the run allows it. */
export function defaultsCheck(schema: ResolvedObject): Check | undefined {
  const defaults = fieldDefaultsOf(schema)
  if (defaults.length === 0) return undefined
  return (value, run) => {
    // A branch that is only tried must leave the value as it was for the next one.
    if (!run.fillsDefaults || run.trials > 0 || !isObject(value)) return undefined
    for (const [name, fallback] of defaults) {
      if (getField(value, name) === undefined) setField(value, name, structuredClone(fallback))
    }
    return undefined
  }
}

function fieldDefaultsOf({ properties = {} }: ResolvedObject): Array<[string, unknown]> {
  const defaults: Array<[string, unknown]> = []
  for (const [name, field] of Object.entries(properties)) {
    if (isObject(field) && field.default !== undefined) defaults.push([name, field.default])
  }
  return defaults
}

const findDefault = createSearch(childrenOf, (schema) => fieldDefaultsOf(schema)[0])

/** These read a part of the value after it has been given its defaults. */
const LATER_READERS = [
  'allOf',
  'then',
  'else',
  'dependencies',
  'minProperties',
  'maxProperties',
  'propertyNames',
  'patternProperties',
  'uniqueItems',
  'contains'
]

/** Makes the test of whether a default can change what a schema says of a value. */
export function createDefaultsTest(getAjv: () => Ajv): (schema: ResolvedSchema) => boolean {
  const readsDefaults = (schema: ResolvedObject): boolean =>
    REFINEMENTS in schema ||
    LATER_READERS.some((keyword) => keyword in schema) ||
    Object.keys(schema).some((keyword) => isCustomKeyword(keyword, getAjv()))
  const findReader = createSearch(childrenOf, (schema) =>
    readsDefaults(schema) ? findDefault(schema) : undefined
  )
  return (schema) => isObject(schema) && findReader(schema) !== undefined
}
