import { DEFINITIONS, type Bundle } from '../contracts/schema/bundle.js'
import { isObject, type JsonSchema } from '../contracts/schema/json-schema.js'
import { withSortedKeys } from './canonical.js'
import type { Examples } from './examples.js'
import { nullableEnumValuesIn, toOpenApiSchema, withoutReferenceFields } from './schemas/dialect.js'
import { nameComponents, placeholderAt, type Component } from './schemas/naming.js'
import { identityOf, preferredNameOf } from './schemas/signature.js'

const COMPONENTS = '#/components/schemas/'

interface Entry extends Component {
  readonly placeholder: string
  references: Entry[]
  /** Where its schema is, until that has been converted. */
  source: { bundle: Bundle; key: string } | undefined
}

interface Options {
  /** A document for the lock describes values alone, and is not read by other tools. */
  isForLock: boolean
  examples: Examples
}

/** The named schemas of one document, gathered from many bundles whose keys may collide. */
export class Components {
  /** Gathered for the lock alone, since release 0.1 locked such enums without their null. */
  readonly nullableEnumValues = new Set<unknown>()
  readonly #options: Options
  readonly #byIdentity = new Map<object | string, Entry>()
  /** In the order in which a reader of the document meets them, which decides their numbers. */
  readonly #converted: Entry[] = []

  constructor(options: Options) {
    this.#options = options
  }

  /** Converts a schema of a bundle, and adds what it refers to. */
  convert(bundle: Bundle, schema: JsonSchema = bundle.root): JsonSchema {
    const { converted, references } = this.#convertOne(bundle, schema)
    // A chain of references can be longer than the call stack, so this keeps a stack of its own.
    const pending = references.toReversed()
    for (let entry = pending.pop(); entry !== undefined; entry = pending.pop()) {
      if (entry.source === undefined) continue
      this.#fill(entry, entry.source.bundle, entry.source.key)
      pending.push(...entry.references.toReversed())
    }
    return converted
  }

  /** Adds a schema of the package's own, and gives a reference to it. */
  builtIn(name: string, schema: JsonSchema): JsonSchema {
    let entry = this.#byIdentity.get(name)
    if (entry === undefined) {
      entry = this.#add(name, name, 'builtIn')
      entry.schema = schema
      this.#converted.push(entry)
    }
    return { $ref: entry.placeholder }
  }

  /** Gives `build`'s result as plain JSON of its own, with the final names in all references. */
  finish<Result>(build: (schemas: Record<string, JsonSchema>) => Result): Result {
    const names = nameComponents(this.#converted)
    const schemas = new Map<string, JsonSchema>()
    const references = new Map<unknown, string>()
    for (const entry of this.#converted) {
      const name = names.get(entry) ?? entry.preferredName
      schemas.set(name, entry.schema)
      references.set(entry.placeholder, COMPONENTS + name)
    }

    const result = build(withSortedKeys(Object.fromEntries(schemas)))
    const text = JSON.stringify(result, (key, value) => {
      if (typeof value === 'bigint') return Number(value)
      return key === '$ref' ? (references.get(value) ?? value) : value
    })
    return JSON.parse(text)
  }

  #convertOne(bundle: Bundle, schema: JsonSchema): { converted: JsonSchema; references: Entry[] } {
    const references: Entry[] = []
    const converted = toOpenApiSchema(schema, (reference) => {
      const entry = this.#entryFor(bundle, reference.slice(DEFINITIONS.length))
      references.push(entry)
      return entry.placeholder
    })
    if (!this.#options.isForLock) {
      return { converted: withoutReferenceFields(converted), references }
    }
    for (const value of nullableEnumValuesIn(schema)) this.nullableEnumValues.add(value)
    return { converted, references }
  }

  #entryFor(bundle: Bundle, key: string): Entry {
    const identity = identityOf(bundle, key)
    let entry = this.#byIdentity.get(identity)
    if (entry === undefined) {
      const kind = bundle.contracts.get(key)?.contract.direction ?? 'shared'
      entry = this.#add(identity, preferredNameOf(bundle, key), kind)
      entry.source = { bundle, key }
    }
    return entry
  }

  #add(identity: object | string, preferredName: string, kind: Entry['kind']): Entry {
    const placeholder = placeholderAt(this.#byIdentity.size)
    const entry: Entry = {
      preferredName,
      kind,
      placeholder,
      schema: true,
      references: [],
      source: undefined
    }
    this.#byIdentity.set(identity, entry)
    return entry
  }

  #fill(entry: Entry, bundle: Bundle, key: string): void {
    const { converted, references } = this.#convertOne(bundle, bundle.definitions[key] ?? true)
    const examples = Object.values(this.examplesOf(bundle, key) ?? {}).map(({ value }) => value)
    entry.schema = withExamples(converted, examples)
    entry.references = references
    entry.source = undefined
    this.#converted.push(entry)
  }

  /** The examples of the contract that a key of the bundle stands for, by their names. */
  examplesOf(bundle: Bundle, key: string): ReturnType<Examples> {
    const contract = bundle.contracts.get(key)?.contract
    if (contract === undefined || this.#options.isForLock) return undefined
    return this.#options.examples(contract)
  }
}

function withExamples(schema: JsonSchema, examples: unknown[]): JsonSchema {
  if (!isObject(schema) || examples.length === 0) return schema
  const own: unknown[] = Array.isArray(schema.examples) ? schema.examples : []
  return { ...schema, examples: [...examples, ...own] }
}
