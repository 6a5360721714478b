import { DEFINITIONS, type Bundle } from '../contracts/schema/bundle.js'
import { isObject, mapSubschemas, type JsonSchema } from '../contracts/schema/json-schema.js'
import { toOpenApiSchema } from './schemas/dialect.js'

const COMPONENTS = '#/components/schemas/'

// Who keeps a name that several schemas want.
const RANKS = { output: 0, input: 1, shared: 2, builtIn: 3 }

interface Component {
  readonly wish: string
  readonly kind: keyof typeof RANKS
  /** Stands in references until all components are known and can be named. */
  readonly placeholder: string
  schema: JsonSchema
}

/** The named schemas of one document, gathered from many bundles whose keys may collide. */
export class Components {
  readonly #bySignature = new Map<string, Component>()
  readonly #byBundle = new Map<Bundle, Map<string, Component>>()

  /** Converts a schema of a bundle, and adds what it refers to. */
  convert(bundle: Bundle, schema: JsonSchema = bundle.root): JsonSchema {
    return toOpenApiSchema(
      schema,
      (reference) => this.#definition(bundle, reference.slice(DEFINITIONS.length)).placeholder
    )
  }

  /** Adds a schema of the package's own, and gives a reference to it. */
  builtIn(name: string, schema: JsonSchema): JsonSchema {
    const component = this.#bySignature.get(name) ?? this.#add(name, name, 'builtIn')
    component.schema = schema
    return { $ref: component.placeholder }
  }

  /** Gives `build`'s result as plain JSON of its own, with the final names in all references. */
  finish<Result>(build: (schemas: Record<string, JsonSchema>) => Result): Result {
    const named = nameAll([...this.#bySignature.values()])
    const references = new Map(
      named.map(([name, { placeholder }]) => [placeholder, COMPONENTS + name])
    )
    const result = build(Object.fromEntries(named.map(([name, { schema }]) => [name, schema])))
    return JSON.parse(
      JSON.stringify(result, (key, value) => {
        if (typeof value === 'bigint') return Number(value)
        return key === '$ref' ? (references.get(value) ?? value) : value
      })
    )
  }

  #definition(bundle: Bundle, key: string): Component {
    const known = this.#byBundle.get(bundle) ?? new Map<string, Component>()
    this.#byBundle.set(bundle, known)
    if (known.has(key)) return known.get(key)!

    const signature = signatureOf(bundle, key)
    const twin = this.#bySignature.get(signature)
    const component =
      twin ??
      this.#add(
        signature,
        wishOf(bundle, key),
        bundle.contracts.get(key)?.contract.direction ?? 'shared'
      )
    known.set(key, component)
    if (twin === undefined) component.schema = this.convert(bundle, bundle.definitions[key])
    return component
  }

  #add(signature: string, wish: string, kind: Component['kind']): Component {
    const component = { wish, kind, placeholder: `\0${this.#bySignature.size}`, schema: true }
    this.#bySignature.set(signature, component)
    return component
  }
}

function wishOf(bundle: Bundle, key: string): string {
  return bundle.contracts.get(key)?.contract.name.replace(/[^\w.-]+/g, '_') ?? key
}

/** Equal for two definitions exactly if they, and all that they reach, have the same names and keywords. */
export function signatureOf(bundle: Bundle, start: string): string {
  const reached = [start]
  const numbered = (schema: JsonSchema): JsonSchema => {
    if (!isObject(schema)) return schema
    const copy = mapSubschemas(schema, numbered)
    if (typeof copy.$ref !== 'string') return copy
    const key = copy.$ref.slice(DEFINITIONS.length)
    if (!reached.includes(key)) reached.push(key)
    return { ...copy, $ref: reached.indexOf(key) }
  }
  const parts: unknown[] = []
  for (const key of reached) {
    parts.push(
      wishOf(bundle, key),
      bundle.contracts.get(key)?.contract.direction,
      numbered(bundle.definitions[key]!)
    )
  }
  return JSON.stringify(parts, (_key, value) => (typeof value === 'bigint' ? String(value) : value))
}

function nameAll(components: Component[]): Array<[string, Component]> {
  const ranked = components.toSorted((a, b) => RANKS[a.kind] - RANKS[b.kind])
  const named = new Map<string, Component>()
  for (const component of ranked) {
    if (!named.has(component.wish)) named.set(component.wish, component)
  }
  for (const component of ranked.filter((component) => named.get(component.wish) !== component)) {
    const isInputTwin = component.kind === 'input' && named.get(component.wish)!.kind === 'output'
    named.set(freeName(isInputTwin ? `${component.wish}Input` : component.wish, named), component)
  }
  return [...named].sort(([a], [b]) => (a < b ? -1 : 1))
}

export function freeName(wish: string, taken: { has(name: string): boolean }): string {
  let name = wish
  for (let suffix = 2; taken.has(name); suffix++) name = `${wish}${suffix}`
  return name
}
