export type SchemaObject = Record<string, unknown>
export type JsonSchema = SchemaObject | boolean

/** The keywords whose value is a schema, or a list of schemas. */
const SCHEMA_KEYWORDS = new Set([
  'items',
  'prefixItems',
  'additionalItems',
  'unevaluatedItems',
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

/** The keywords whose value holds schemas by name. */
const NAMED_SCHEMA_KEYWORDS = new Set([
  'properties',
  'patternProperties',
  'dependencies',
  'dependentSchemas',
  'definitions',
  '$defs'
])

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** As `typeof`, but with `'null'` and `'array'`. */
export function jsonTypeOf(value: unknown): string {
  if (value === null) return 'null'
  return Array.isArray(value) ? 'array' : typeof value
}

/** Copies a schema's string keys, passing each direct subschema through `change`. */
export function mapSubschemas(
  schema: SchemaObject,
  change: (subschema: SchemaObject, keyword: string, key?: string | number) => JsonSchema
): SchemaObject {
  const copy: SchemaObject = {}
  for (const keyword of Object.keys(schema)) {
    const value = schema[keyword]
    const visit = (item: unknown, key?: string | number): unknown =>
      isObject(item) ? change(item, keyword, key) : item
    if (value === undefined) continue
    if (SCHEMA_KEYWORDS.has(keyword)) {
      copy[keyword] = Array.isArray(value) ? value.map(visit) : visit(value)
    } else if (NAMED_SCHEMA_KEYWORDS.has(keyword) && isObject(value)) {
      const named = {}
      for (const name of Object.keys(value)) setField(named, name, visit(value[name], name))
      copy[keyword] = named
    } else {
      copy[keyword] = value
    }
  }
  return copy
}

/** The direct subschemas of a schema, without `true` and `false`. */
export function subschemasOf(schema: SchemaObject): SchemaObject[] {
  const found: SchemaObject[] = []
  for (const keyword in schema) {
    for (const item of itemsUnder(keyword, schema[keyword])) {
      if (isObject(item)) found.push(item)
    }
  }
  return found
}

const NO_ITEMS: readonly unknown[] = []

function itemsUnder(keyword: string, value: unknown): readonly unknown[] {
  if (SCHEMA_KEYWORDS.has(keyword)) return Array.isArray(value) ? value : [value]
  return NAMED_SCHEMA_KEYWORDS.has(keyword) && isObject(value) ? Object.values(value) : NO_ITEMS
}

/** Whether a schema neither holds nor refers to another. */
export function isLeaf(schema: SchemaObject): boolean {
  for (const keyword in schema) {
    if (SCHEMA_KEYWORDS.has(keyword) || NAMED_SCHEMA_KEYWORDS.has(keyword)) return false
  }
  return schema.$ref === undefined && schema.$dynamicRef === undefined
}

/**
 * Reads a key that comes from outside: `constructor` and its like are not read off the prototype.
 */
export function getField(source: Record<string, unknown>, key: string): unknown {
  return key in Object.prototype && !Object.hasOwn(source, key) ? undefined : source[key]
}

/** `getField` as generated code. The name enters the code only as a JSON string. */
export function getFieldCode(source: string, key: string): string {
  const quoted = JSON.stringify(key)
  const read = `${source}[${quoted}]`
  return key in Object.prototype
    ? `(Object.hasOwn(${source}, ${quoted}) ? ${read} : undefined)`
    : read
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

/** TypeBox means every key by these, but as written they miss those with a line break. */
const ANY_KEY_PATTERNS = ['^(.*)$', '^.*$']

export function keyPattern(source: string): RegExp {
  return toRegExp(ANY_KEY_PATTERNS.includes(source) ? '^' : source)
}

export function toRegExp(source: string): RegExp {
  try {
    return new RegExp(source, 'u')
  } catch {
    // Unicode mode refuses needless escapes, such as `\_`, which are common in published schemas.
    return new RegExp(source)
  }
}

/** What `JSON.stringify` would write in a value's place. */
export function toJson(value: unknown): unknown {
  const convertible = value as { toJSON?: () => unknown } | null | undefined
  // An invalid Date would turn into null, and pass wherever null does.
  const converts = typeof convertible?.toJSON === 'function' && !isInvalidDate(value)
  return converts ? convertible.toJSON?.() : value
}

export function isInvalidDate(value: unknown): boolean {
  return value instanceof Date && Number.isNaN(value.getTime())
}

/** Whether an object keeps its content out of its keys, so that a copy of those would be empty. */
export function isOpaque(value: object): boolean {
  return value instanceof Map || value instanceof Set || value instanceof Promise
}
