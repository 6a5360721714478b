import { isObject, type JsonSchema, type SchemaObject } from '../../contracts/schema/json-schema.js'

const PROSE = new Set([
  'title',
  'description',
  'example',
  'examples',
  'deprecated',
  'externalDocs',
  'xml',
  'errorMessage',
  '$comment',
  '$id',
  '$schema'
])
const ONE_OR_LIST = new Set([
  'items',
  'prefixItems',
  'contains',
  'unevaluatedItems',
  'additionalProperties',
  'propertyNames',
  'unevaluatedProperties',
  'allOf',
  'anyOf',
  'oneOf',
  'not',
  'if',
  'then',
  'else',
  'contentSchema'
])
const BY_NAME = new Set(['properties', 'patternProperties', 'dependentSchemas'])

/** Whether a keyword says nothing about which values fit. */
export function isProse(keyword: string): boolean {
  return PROSE.has(keyword) || keyword.startsWith('x-')
}

/** Copies a JSON Schema 2020-12 without its own prose, passing each direct subschema through `change`. */
export function withoutProse(
  schema: SchemaObject,
  change: (subschema: JsonSchema) => unknown
): SchemaObject {
  return Object.fromEntries(
    Object.entries(schema)
      .filter(([keyword]) => !isProse(keyword))
      .sort(byKey)
      .map(([keyword, value]) => {
        if (ONE_OR_LIST.has(keyword)) {
          return [
            keyword,
            Array.isArray(value) ? value.map((item) => change(item)) : change(value as JsonSchema)
          ]
        }
        if (!BY_NAME.has(keyword)) {
          return [
            keyword,
            keyword === 'required' && Array.isArray(value) ? value.toSorted() : value
          ]
        }
        return [
          keyword,
          Object.fromEntries(
            Object.entries(value as Record<string, JsonSchema>)
              .sort(byKey)
              .map(([name, item]) => [name, change(item)])
          )
        ]
      })
  )
}

/** JSON that is the same for equal values, whatever the order of their keys. */
export function canonical(value: unknown): string {
  return JSON.stringify(value, (_key, item) =>
    isObject(item) ? Object.fromEntries(Object.entries(item).sort(byKey)) : item
  )
}

export function byKey([a]: [string, unknown], [b]: [string, unknown]): number {
  return a < b ? -1 : 1
}

export function collect<Value>(schemas: readonly SchemaObject[], keyword: string): Value[] {
  return schemas
    .filter((schema) => Object.hasOwn(schema, keyword))
    .map((schema) => schema[keyword] as Value)
}

/** The keys of both maps, each with what it was and what it is. */
export function align<Value>(
  before: ReadonlyMap<string, Value>,
  after: ReadonlyMap<string, Value>
): Array<[string, Value | undefined, Value | undefined]> {
  return [...new Set([...before.keys(), ...after.keys()])].map((key) => [
    key,
    before.get(key),
    after.get(key)
  ])
}
