import { DEFINITIONS } from './bundle.js'
import {
  isObject,
  keyPattern,
  mapSubschemas,
  type JsonSchema,
  type SchemaObject
} from './json-schema.js'

/** `required` for a name that every object inherits, which Ajv would take for present. */
export const REQUIRED_OWN = 'laniakeaRequiredOwn'

/** Rewrites a self-contained bundle, so that Ajv lets through just what the schema means. */
export function tighten(root: SchemaObject): SchemaObject {
  const tried = new Set<string>()

  function visit(original: SchemaObject, isTried: boolean): SchemaObject {
    if (isTried && typeof original.$ref === 'string') {
      tried.add(original.$ref.slice(DEFINITIONS.length))
    }
    const schema = mapSubschemas(original, (subschema, keyword) =>
      visit(subschema, isTried || keyword === 'anyOf' || keyword === 'oneOf')
    )
    if (isTried) prepareForTrial(schema)
    boundIntegers(schema)
    checkEveryKey(schema)
    return mergeLiterals(schema)
  }

  const result = visit(root, false)
  for (const key of tried) {
    const definition = (root.definitions as Record<string, JsonSchema>)[key]
    if (isObject(definition)) (result.definitions as SchemaObject)[key] = visit(definition, true)
  }
  return result
}

/**
 * A branch of a union must leave the value as it was for the next one, so its defaults wait for the picker.
 * Its literals come first: a wrong branch that failed only after its children would take time exponential in their depth.
 */
function prepareForTrial(schema: SchemaObject): void {
  delete schema.default
  if (!isObject(schema.properties)) return
  const isLiteral = (field: unknown): number =>
    Number(isObject(field) && ('const' in field || 'enum' in field))
  schema.properties = Object.fromEntries(
    Object.entries(schema.properties).sort(([, a], [, b]) => isLiteral(b) - isLiteral(a))
  )
}

/** Past 2^53 an integer has been rounded on its way in. */
function boundIntegers(schema: SchemaObject): void {
  const types = [schema.type].flat()
  if (!types.includes('integer') || types.includes('number')) return
  schema.maximum = Math.min(
    Number.MAX_SAFE_INTEGER,
    (schema.maximum as number | undefined) ?? Infinity
  )
  schema.minimum = Math.max(
    Number.MIN_SAFE_INTEGER,
    (schema.minimum as number | undefined) ?? -Infinity
  )
}

/** Ajv reads `constructor` and its like off the prototype and skips `__proto__`, but matches patterns against a value's own keys. */
function checkEveryKey(schema: SchemaObject): void {
  const patterns = Object.entries(schema.patternProperties ?? {}).map(([source, field]) => [
    keyPattern(source),
    field
  ])
  const fields = Object.entries(schema.properties ?? {})
  const inherited = fields.filter(([name]) => name in Object.prototype)
  if (inherited.length > 0) {
    schema.properties = Object.fromEntries(fields.filter((field) => !inherited.includes(field)))
    patterns.push(...inherited.map(([name, field]) => [`^${name}$`, field]))
  }
  if (patterns.length > 0) schema.patternProperties = Object.fromEntries(patterns)

  const required = Array.isArray(schema.required)
    ? schema.required.filter((name: string) => name in Object.prototype)
    : []
  if (required.length > 0) {
    schema.allOf = [
      ...((schema.allOf as JsonSchema[] | undefined) ?? []),
      ...required.map((name) => ({ [REQUIRED_OWN]: name }))
    ]
  }
}

/** Gives a union of literals one error, not one per literal. */
function mergeLiterals(schema: SchemaObject): SchemaObject {
  const { anyOf, ...rest } = schema
  if (
    !Array.isArray(anyOf) ||
    anyOf.length === 0 ||
    'enum' in rest ||
    !anyOf.every((branch) => isObject(branch) && 'const' in branch)
  ) {
    return schema
  }
  return { ...rest, enum: [...new Set(anyOf.map((branch: SchemaObject) => branch.const))] }
}
