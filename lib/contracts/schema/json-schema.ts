export type SchemaObject = Record<string, unknown>
export type JsonSchema = SchemaObject | boolean

const ONE_OR_LIST = new Set([
  'items',
  'additionalItems',
  'contains',
  'additionalProperties',
  'propertyNames',
  'unevaluatedProperties',
  'allOf',
  'anyOf',
  'oneOf',
  'not',
  'if',
  'then',
  'else'
])
const BY_NAME = new Set(['properties', 'patternProperties', 'dependencies', 'definitions', '$defs'])

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** Copies a schema's string keys, passing each direct subschema through `change`. */
export function mapSubschemas(
  schema: SchemaObject,
  change: (subschema: SchemaObject, keyword: string) => JsonSchema
): SchemaObject {
  const copy: SchemaObject = {}
  for (const [keyword, value] of Object.entries(schema)) {
    const visit = (item: unknown): unknown => (isObject(item) ? change(item, keyword) : item)
    if (ONE_OR_LIST.has(keyword)) {
      copy[keyword] = Array.isArray(value) ? value.map(visit) : visit(value)
    } else if (BY_NAME.has(keyword) && isObject(value)) {
      copy[keyword] = Object.fromEntries(
        Object.entries(value).map(([name, item]) => [name, visit(item)])
      )
    } else if (value !== undefined) {
      copy[keyword] = value
    }
  }
  return copy
}

export function subschemasOf(schema: SchemaObject): SchemaObject[] {
  const found: SchemaObject[] = []
  mapSubschemas(schema, (subschema) => found.push(subschema) > 0)
  return found
}

/** Assigns a key that comes from outside: `__proto__` becomes a field like any other. */
export function setField(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key === '__proto__') {
    Object.defineProperty(target, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true
    })
  } else target[key] = value
}

export function toPointer(path: ReadonlyArray<string | number>): string {
  return path.map((key) => `/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`).join('')
}

export function fromPointer(pointer: string): string[] {
  return pointer
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'))
}

export function followPointer(root: unknown, pointer: string): unknown {
  return fromPointer(pointer).reduce<unknown>(
    (node, key) => (node as Record<string, unknown> | null | undefined)?.[key],
    root
  )
}

/** The pattern of `Type.Record(Type.String(), …)` means every key, but as written it misses those with a line break. */
export function keyPattern(source: string): string {
  return source === '^(.*)$' ? '^' : source
}
