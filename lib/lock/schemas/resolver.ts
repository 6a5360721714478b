import { isObject, type JsonSchema, type SchemaObject } from '../../contracts/schema/json-schema.js'
import { canonical } from '../../openapi/canonical.js'
import { createExpander, type Alternative } from './alternatives.js'
import { typesAllowedBy } from './json-types.js'
import { valuesOf } from './keywords.js'
import { branchAllows } from './literals.js'
import { flatten } from './references.js'
import type { Branch, OneOf, ResolvedSchema, Resolver } from './resolved.js'

type Annotations = Pick<ResolvedSchema, 'default' | 'description' | 'isReadOnly' | 'isWriteOnly'>
type AllowedValues = Pick<
  ResolvedSchema,
  'branches' | 'literals' | 'uncheckedLiterals' | 'declaredTypes'
>

const LITERALS_OF_TYPE: Record<string, unknown[]> = { null: [null], boolean: [false, true] }

/** Since the same schemas give the same object, a walk can tell when a recursion closes. */
export function createResolver(document: object): Resolver {
  const ids = new Map<unknown, number>()
  const bySources = new Map<string, ResolvedSchema>()
  const byContent = new Map<string, ResolvedSchema>()
  const branches = new Map<string, Branch>()
  const expand = createExpander(document, keyOf)
  const resolver: Resolver = { document, resolve, branch }

  function keyOf(objects: readonly unknown[]): string {
    for (const object of objects) {
      if (!ids.has(object)) ids.set(object, ids.size)
    }
    return [...new Set(objects.map((object) => ids.get(object)))].sort().join()
  }

  function resolve(sources: readonly JsonSchema[]): ResolvedSchema {
    return remember(bySources, keyOf(sources), () => read(sources))
  }

  function branch(type: string, schemas: readonly SchemaObject[]): Branch {
    return remember(branches, `${type} ${keyOf(schemas)}`, () => ({ resolver, type, schemas }))
  }

  function read(sources: readonly JsonSchema[]): ResolvedSchema {
    const annotations = annotationsOf(document, sources)
    const oneOfs = oneOfsOf(document, sources)
    const common = { resolver, sources, oneOfs, ...annotations }
    const alternatives = expand(sources)
    if (alternatives === 'too many') {
      return { ...common, ...allowedValuesOf(resolver, []), isTooLarge: true }
    }

    // Two references to one component are two schemas, but allow the same values.
    const oneOfKey = keyOf(oneOfs.map(({ options }) => options))
    const key = canonical([annotations, oneOfKey, alternatives.map(keyOf)])
    return remember(byContent, key, () => ({
      ...common,
      ...allowedValuesOf(resolver, alternatives),
      isTooLarge: false
    }))
  }

  return resolver
}

/** Gives the value of a key, and makes it the first time. */
export function remember<Key, Value>(cache: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!cache.has(key)) cache.set(key, make())
  return cache.get(key) as Value
}

function annotationsOf(document: object, sources: readonly JsonSchema[]): Annotations {
  const outsideUnions = flatten(document, sources, () => [])
  const throughNullable = flatten(document, sources, onlyOptionBesideNull)
  return {
    default: valuesOf(outsideUnions, 'default')[0],
    description: valuesOf([...outsideUnions, ...throughNullable], 'description')[0],
    isReadOnly: valuesOf(outsideUnions, 'readOnly').includes(true),
    isWriteOnly: holdsWriteOnly(document, sources)
  }
}

/** As for the writer, the mark also counts on an option of a union and on the items of a list. */
function holdsWriteOnly(document: object, sources: readonly JsonSchema[]): boolean {
  const everyOption = (options: JsonSchema[]): JsonSchema[] => options
  const reached = new Set(flatten(document, sources, everyOption))
  for (const { writeOnly, items, prefixItems } of reached) {
    if (writeOnly === true) return true
    const itemSchemas = [items, prefixItems].flat().filter(isObject)
    for (const item of flatten(document, itemSchemas, everyOption)) reached.add(item)
  }
  return false
}

function oneOfsOf(document: object, sources: readonly JsonSchema[]): OneOf[] {
  const outsideUnions = new Set(flatten(document, sources, () => []))
  const unavoidable = new Set(flatten(document, sources, onlyOptionBesideNull))
  return flatten(document, sources, (options) => options)
    .filter((schema) => Array.isArray(schema.oneOf))
    .map((schema) => ({
      options: schema.oneOf as JsonSchema[],
      isUnavoidable: unavoidable.has(schema),
      isOutsideUnions: outsideUnions.has(schema)
    }))
}

function onlyOptionBesideNull(options: JsonSchema[]): JsonSchema[] {
  const others = options.filter((option) => !isObject(option) || option.type !== 'null')
  return others.length === 1 ? others : []
}

/** Sorts the alternatives into those that list their values and those that describe them. */
function allowedValuesOf(resolver: Resolver, alternatives: readonly Alternative[]): AllowedValues {
  const branches = new Set<Branch>()
  const literals = new Map<string, unknown>()
  const uncheckedLiterals = new Map<string, Branch>()
  const declaredTypes = new Set<string>()

  function addLiteral(branch: Branch, value: unknown): void {
    const text = canonical(value)
    const answer = branchAllows(branch, value)
    if (answer === 'no') return
    if (answer === 'yes') uncheckedLiterals.delete(text)
    else if (!literals.has(text)) uncheckedLiterals.set(text, branch)
    literals.set(text, value)
  }

  for (const schemas of alternatives) {
    for (const type of typesAllowedBy(schemas)) {
      declaredTypes.add(type)
      const branch = resolver.branch(type, schemas)
      const listed = listedValuesOf(schemas) ?? LITERALS_OF_TYPE[type]
      if (listed === undefined) branches.add(branch)
      else listed.forEach((value) => addLiteral(branch, value))
    }
  }
  return { branches: [...branches], literals, uncheckedLiterals, declaredTypes: [...declaredTypes] }
}

/** The values that every `const` and `enum` allows. Nothing if there is no such keyword. */
function listedValuesOf(schemas: Alternative): unknown[] | undefined {
  const [first, ...others] = [
    ...valuesOf(schemas, 'const').map((value) => [value]),
    ...valuesOf<unknown[]>(schemas, 'enum')
  ]
  const otherTexts = others.map((list) => new Set(list.map(canonical)))
  return first?.filter((value) => otherTexts.every((texts) => texts.has(canonical(value))))
}
