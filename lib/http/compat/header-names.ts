import { isObject, mapSubschemas, type SchemaObject } from '../../contracts/schema/json-schema.js'

/**
 * Puts the header names of a schema in lower case, as Node gives them. Fastify does this for its
 * own compiler, but not on a route that has another, as every versioned route does.
 */
export function lowerCaseHeaderNames(schema: SchemaObject): SchemaObject {
  const copy = lowerCaseIn(schema, false)
  // By its id, the compiler would find the shared schema again, with the names as they were.
  if (!/"\$ref":"[^#]/.test(JSON.stringify(copy))) delete copy.$id
  return copy
}

function lowerCaseIn(schema: SchemaObject, describesNames: boolean): SchemaObject {
  const copy = mapSubschemas(schema, (subschema, keyword) =>
    lowerCaseIn(subschema, describesNames || keyword === 'propertyNames')
  )
  for (const keyword of ['properties', 'dependencies', 'dependentSchemas', 'dependentRequired']) {
    const byName = copy[keyword]
    if (!isObject(byName)) continue
    const entries = Object.entries(byName).map(([name, value]) => [
      name.toLowerCase(),
      lowerCase(value)
    ])
    copy[keyword] = Object.fromEntries(entries)
  }
  for (const keyword of describesNames ? ['required', 'enum', 'const'] : ['required']) {
    if (keyword in copy) copy[keyword] = lowerCase(copy[keyword])
  }
  return copy
}

function lowerCase(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(lowerCase)
  return typeof value === 'string' ? value.toLowerCase() : value
}
