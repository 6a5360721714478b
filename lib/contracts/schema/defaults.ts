import { DEFINITIONS, reachedFrom, referredBy, type Bundle } from './bundle.js'
import { isObject, mapSubschemas, type JsonSchema, type SchemaObject } from './json-schema.js'

type Definitions = Bundle['definitions']

const BRANCHES = ['allOf', 'anyOf', 'oneOf']
const TESTS = ['if', 'not']

/** The schemas that apply along with `schemas`, through `$ref` and `allOf`: the nearest first. */
function partsOf(schemas: unknown[], definitions: Definitions): SchemaObject[] {
  const parts = new Set(schemas.filter(isObject))
  for (const part of parts) {
    for (const next of [referredBy(part, definitions), part.allOf].flat().filter(isObject)) {
      parts.add(next)
    }
  }
  return [...parts]
}

/** The default of a field that must fit all of `schemas`. */
export function defaultOf(schemas: unknown[], definitions: Definitions): unknown {
  // An object that is filled into a field of its own would never end.
  const isEndless = (part: SchemaObject): boolean =>
    isObject(part.default) &&
    reachedFrom([part], definitions).some((inner) => referredBy(inner, definitions).includes(part))
  return partsOf(schemas, definitions).find(
    (part) => part.default !== undefined && (schemas.includes(part) || !isEndless(part))
  )?.default
}

/**
 * Takes the fields that have a default out of `required`. Ajv fills in only a default that stands in the field itself,
 * and perhaps after another schema has missed it. The picker fills in the rest.
 */
export function excuseDefaulted(
  bundle: Bundle,
  root: JsonSchema
): Pick<Bundle, 'root' | 'definitions'> {
  const definitions: Record<string, JsonSchema> = Object.create(null)
  const defaultedIn = (parts: SchemaObject[]): string[] =>
    parts
      .flatMap((part) => Object.entries(part.properties ?? {}))
      .filter(([, field]) => defaultOf([field], bundle.definitions) !== undefined)
      .map(([name]) => name)

  /** A definition is shared, so where a default comes from outside it, a copy is excused. */
  function refer(key: string, names: string[]): string {
    const parts = partsOf([bundle.definitions[key]], bundle.definitions)
    const own = defaultedIn(parts)
    const owed = names.filter(
      (name) =>
        !own.includes(name) &&
        parts.some(({ required }) => Array.isArray(required) && required.includes(name))
    )
    const copy = [key, ...owed.map((name) => Buffer.from(name).toString('hex'))].join('!')
    if (!(copy in definitions)) {
      definitions[copy] = true
      definitions[copy] = visit(bundle.definitions[key]!, owed)
    }
    return DEFINITIONS + copy
  }

  function visit(original: JsonSchema, outer: string[]): JsonSchema {
    if (!isObject(original)) return original
    const names = [
      ...new Set([...outer, ...defaultedIn(partsOf([original], bundle.definitions))])
    ].sort()
    const schema = mapSubschemas(original, (subschema, keyword) =>
      TESTS.includes(keyword)
        ? subschema
        : visit(subschema, BRANCHES.includes(keyword) ? names : [])
    )
    if (Array.isArray(schema.required)) {
      schema.required = schema.required.filter((name) => !names.includes(name))
    }
    if (typeof schema.$ref === 'string') {
      schema.$ref = refer(schema.$ref.slice(DEFINITIONS.length), names)
    }
    return schema
  }

  for (const key of Object.keys(bundle.definitions)) refer(key, [])
  return { root: visit(root, []), definitions }
}
