import type { Ajv } from 'ajv'
import { InvalidOptions } from '../errors/core.js'
import { assertOneOf } from '../versions/options.js'
import type { Version, Versions } from '../versions/versions.js'
import { bundleSchema, bundleServes, type Bundle } from './schema/bundle.js'
import { findContract, type Direction } from './contract.js'
import { isObject, type JsonSchema, type SchemaObject } from './schema/json-schema.js'
import { createReader, type Reader } from './read/reader.js'
import type { SharedSchemas } from './schema/references.js'
import { createAjv } from './schema/validator.js'
import { createWriter, type ReplyCheck, type Writer } from './write/writer.js'

export interface CompilerOptions {
  /** How closely replies are checked against their schemas. Default: `'types'`. */
  replyCheck?: ReplyCheck
  /** Adds formats and keywords to the Ajv instance that validates this API. */
  ajv?: (ajv: Ajv) => void
  /** Schemas that contracts refer to by `$id`. Unlike those of `app.addSchema`, `render` and `parse` see them too. */
  schemas?: readonly object[]
}

/** Where a schema is used: what errors call it, and the schemas that its Fastify scope shares. */
export interface Site {
  owner: string
  shared?: SharedSchemas
}

type Variants<Compiled> = WeakMap<object, Array<{ bundle: Bundle; compiled: Compiled }>>

/** Compiles one API's schemas, each once per distinct set of definitions that its versions give it. */
export class Compiler {
  readonly #versions: Versions
  readonly #options: CompilerOptions
  readonly #schemas: Map<unknown, object>
  readonly #readers: Variants<Reader> = new WeakMap()
  readonly #writers: Variants<Writer> = new WeakMap()
  #ajv: Ajv | undefined

  constructor(versions: Versions, options: CompilerOptions) {
    const { replyCheck = 'types', ajv, schemas = [] } = options
    assertOneOf('replyCheck', replyCheck, ['types', 'full', 'off'])
    if (ajv !== undefined && typeof ajv !== 'function') {
      throw new InvalidOptions(
        'ajv must be a function that gets the Ajv instance, such as (ajv) => ajv.addFormat(…)'
      )
    }
    if (
      !Array.isArray(schemas) ||
      !schemas.every((schema) => isObject(schema) && typeof schema.$id === 'string')
    ) {
      throw new InvalidOptions('schemas must be a list of schemas, each with an $id')
    }
    this.#versions = versions
    this.#options = options
    this.#schemas = new Map(schemas.map((schema: SchemaObject) => [schema.$id, schema]))
  }

  get ajv(): Ajv {
    return (this.#ajv ??= createAjv(this.#options.ajv))
  }

  bundle(schema: JsonSchema, version: Version, direction: Direction, site: Site): Bundle {
    return bundleSchema(schema, {
      owner: site.owner,
      versions: this.#versions,
      version,
      direction,
      shared: this.sharedAt(site)
    })
  }

  reader(schema: JsonSchema, version: Version, site: Site): Reader {
    return this.#variant(this.#readers, schema, version, site, () => {
      const bundle = this.bundle(schema, version, 'input', site)
      return { bundle, compiled: createReader(bundle, this.ajv) }
    })
  }

  writer(schema: JsonSchema, version: Version, site: Site): Writer {
    return this.#variant(this.#writers, schema, version, site, () => {
      const bundle = this.bundle(schema, version, 'output', site)
      return {
        bundle,
        compiled: createWriter(bundle, this.#options.replyCheck ?? 'types', () => this.ajv)
      }
    })
  }

  /** What a `$ref` can reach: the schemas of its scope, then those of the API. */
  sharedAt(site: Pick<Site, 'shared'>): SharedSchemas {
    return (id) => site.shared?.(id) ?? this.#schemas.get(id)
  }

  #variant<Compiled>(
    cache: Variants<Compiled>,
    schema: JsonSchema,
    version: Version,
    site: Site,
    compile: () => { bundle: Bundle; compiled: Compiled }
  ): Compiled {
    const key = typeof schema === 'boolean' ? BOOLEAN_KEYS[Number(schema)]! : identityOf(schema)
    let variants = cache.get(key)
    if (variants === undefined) cache.set(key, (variants = []))
    const shared = this.sharedAt(site)
    // Versions are compiled in order, so the last variant is the likeliest to serve the next.
    let variant = variants.findLast(({ bundle }) => bundleServes(bundle, version, shared))
    if (variant === undefined) variants.push((variant = compile()))
    return variant.compiled
  }
}

const BOOLEAN_KEYS = [{}, {}]

/** All bare handles of a contract compile to the same thing. */
function identityOf(schema: SchemaObject): object {
  return (
    (Object.keys(schema).every((key) => key === '$ref' || key === '$defs')
      ? findContract(schema)
      : undefined) ?? schema
  )
}
