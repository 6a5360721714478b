import type { Ajv } from 'ajv'
import { InvalidOptions } from '../errors/core.js'
import { BareSchema, UnsupportedSchema } from '../errors/schemas.js'
import { assertOneOf } from '../versions/options.js'
import type { Version, Versions } from '../versions/versions.js'
import { findContract, type Contract, type Direction } from './contract.js'
import { isStandardSchema } from './libraries/standard.js'
import { createTransformWarning } from './libraries/transforms.js'
import { createMapper, type Mapper } from './mapper.js'
import { findFilledDefault } from './read/filled-default.js'
import { createReader, type Reader } from './read/reader.js'
import { toBundle, type Bundle } from './schema/bundle.js'
import { memoize, reachedFrom } from './schema/graph.js'
import { isObject, subschemasOf, type JsonSchema, type SchemaObject } from './schema/json-schema.js'
import { schemaNeedsMapping, shapeNeedsMapping } from './schema/mapping.js'
import { Resolver } from './schema/resolve/resolver.js'
import type { SharedSchemas } from './schema/resolve/shared-schemas.js'
import type { ResolvedObject, ResolvedSchema } from './schema/resolved.js'
import { innerShapesOf, type Shape } from './schema/shape.js'
import { ShapeBuilder } from './schema/shapes/builder.js'
import { assertUnambiguous } from './schema/shapes/union.js'
import { createAjv } from './schema/validate/ajv.js'
import { SchemaChecks } from './schema/validate/schema-checks.js'
import { Validators } from './schema/validate/validators.js'
import { Writers, type ReplyCheck, type Writer } from './write/writer.js'

export interface CompilerOptions {
  /** How closely replies are checked against their schemas. Default: `'types'`. */
  replyCheck?: ReplyCheck
  /** Adds formats and keywords to the Ajv instance that validates this API. */
  ajv?: (ajv: Ajv) => void
  /**
   * Schemas that contracts refer to by `$id`. Unlike those of `app.addSchema`, `render` and `parse`
   * see them too.
   */
  schemas?: readonly object[]
}

/** Where a schema is used: what errors call it, and the schemas that its Fastify scope shares. */
export interface Site {
  owner: string
  shared?: SharedSchemas
}

/** What is known of one API's inputs, or of its outputs. Each stage remembers its results. */
interface Stages {
  readonly resolver: Resolver
  readonly shapes: ShapeBuilder
  readonly validators: Validators
  readonly checks: SchemaChecks
  readonly writers: Writers
  readonly checkedShapes: WeakSet<Shape>
}

/** A root schema as one version sees it. */
interface Root {
  readonly resolved: ResolvedSchema
  readonly owner: string
  readonly stages: Stages
}

/** What has been made for each root schema, by the owner that its errors name. */
type Cache<Made> = WeakMap<ResolvedObject, Map<string, Made>>

/** Stand for `false` and `true` where a key has to be an object. */
const BOOLEAN_KEYS: [ResolvedObject, ResolvedObject] = [{}, {}]

/**
 * Compiles one API's schemas: it resolves a schema for a version, works out its shape, and makes a
 * reader or a writer. Routes and versions share all that they have in common.
 */
export class Compiler {
  readonly #versions: Versions
  readonly #options: CompilerOptions
  readonly #apiSchemas: SharedSchemas
  readonly #stages = new Map<Direction, Stages>()
  readonly #readers: Cache<Reader> = new WeakMap()
  readonly #writers: Cache<Writer> = new WeakMap()
  readonly #mappers: Record<Direction, Cache<Mapper>> = {
    input: new WeakMap(),
    output: new WeakMap()
  }
  readonly #warnOfTransform = createTransformWarning()
  #ajv: Ajv | undefined

  readonly #withApiSchemas = memoize(
    (shared: SharedSchemas): SharedSchemas =>
      (id) =>
        shared(id) ?? this.#apiSchemas(id)
  )

  constructor(versions: Versions, options: CompilerOptions) {
    assertValidOptions(options)
    const schemas = new Map(
      options.schemas?.map((schema) => [(schema as SchemaObject).$id, schema])
    )
    this.#versions = versions
    this.#options = options
    this.#apiSchemas = (id) => schemas.get(id)
  }

  get ajv(): Ajv {
    return (this.#ajv ??= createAjv(this.#options.ajv))
  }

  /** What a `$ref` can reach: the schemas of its scope, then those of the API. */
  sharedAt({ shared }: Pick<Site, 'shared'>): SharedSchemas {
    return shared === undefined ? this.#apiSchemas : this.#withApiSchemas(shared)
  }

  /** The schema as plain JSON Schema, for documents. */
  bundle(schema: JsonSchema, version: Version, direction: Direction, site: Site): Bundle {
    return this.#compile({ schema, version, direction, site }, ({ resolved, owner }) =>
      toBundle(resolved, owner)
    )
  }

  shape(schema: JsonSchema, version: Version, direction: Direction, site: Site): Shape {
    return this.#compile({ schema, version, direction, site }, shapeOf)
  }

  reader(schema: JsonSchema, version: Version, site: Site): Reader {
    assertJsonSchema(schema, site.owner)
    const request = { schema, version, direction: 'input', site, isForReading: true } as const
    return this.#compile(request, (root) =>
      once(this.#readers, root, () => {
        const { resolved, owner, stages } = root
        const shape = checkedShapeOf(root, 'input')
        stages.checks.assertUsable(resolved, owner)
        return createReader(resolved, shape, stages.validators)
      })
    )
  }

  writer(schema: JsonSchema, version: Version, site: Site): Writer {
    return this.#compile({ schema, version, direction: 'output', site }, (root) =>
      once(this.#writers, root, () => {
        const { resolved, owner, stages } = root
        if (isStandardSchema(schema)) BareSchema(owner, schema['~standard'].vendor)
        const shape = checkedShapeOf(root, 'output')
        return stages.writers.create({ schema: resolved, shape, owner })
      })
    )
  }

  /** Nothing where the model and the wire value are the same. */
  mapper(
    schema: JsonSchema,
    version: Version,
    direction: Direction,
    site: Site
  ): Mapper | undefined {
    return this.#compile({ schema, version, direction, site }, (root) => {
      if (!schemaNeedsMapping(root.resolved)) return undefined
      return once(this.#mappers[direction], root, () => {
        const shape = shapeOf(root)
        const mappedIn = (outer: Shape): Shape[] => innerShapesOf(outer).filter(shapeNeedsMapping)
        for (const inner of reachedFrom([shape], mappedIn)) {
          if (inner.kind === 'union') assertUnambiguous(inner, direction, root.owner)
        }
        return createMapper(shape, direction, root.owner)
      })
    })
  }

  /** The path of an optional field of an input that gets a default when it is left out. */
  filledDefault(schema: JsonSchema, version: Version, site: Site): string | undefined {
    return findFilledDefault(this.shape(schema, version, 'input', site))
  }

  /**
   * A contract that no route uses is compiled only when it is called, which is too late to warn.
   */
  warnOfTransforms({ name, definitions }: Contract): void {
    const roots = definitions.own.map((version) => definitions.get(version).schema)
    for (const schema of reachedFrom(roots, subschemasOf)) this.#warnOfTransform(schema, name)
  }

  #compile<Result>(request: CompileRequest, build: (root: Root) => Result): Result {
    const { schema, version, direction, site, isForReading = false } = request
    const stages = this.#stages.get(direction) ?? this.#createStages(direction)
    const owner = findContract(schema)?.name ?? site.owner
    const options = { version, owner, isForReading, shared: this.sharedAt(site) }
    try {
      return build({ resolved: stages.resolver.resolve(schema, options), owner, stages })
    } catch (error) {
      // The stages hold half-made results, which the next schema must not build on.
      this.#stages.delete(direction)
      throw error
    }
  }

  #createStages(direction: Direction): Stages {
    const validators = new Validators(direction, () => this.ajv)
    const checks = new SchemaChecks(validators)
    const stages = {
      resolver: new Resolver(this.#versions, direction, this.#warnOfTransform),
      shapes: new ShapeBuilder(direction),
      validators,
      checks,
      writers: new Writers(this.#options.replyCheck ?? 'types', validators, checks),
      checkedShapes: new WeakSet<Shape>()
    }
    this.#stages.set(direction, stages)
    return stages
  }
}

interface CompileRequest {
  readonly schema: JsonSchema
  readonly version: Version
  readonly direction: Direction
  readonly site: Site
  readonly isForReading?: boolean
}

function once<Made>(cache: Cache<Made>, { resolved, owner }: Root, make: () => Made): Made {
  const key = typeof resolved === 'boolean' ? BOOLEAN_KEYS[resolved ? 1 : 0] : resolved
  const byOwner = cache.get(key) ?? new Map<string, Made>()
  const made = byOwner.get(owner) ?? make()
  cache.set(key, byOwner.set(owner, made))
  return made
}

function shapeOf({ resolved, owner, stages }: Root): Shape {
  return stages.shapes.shapeOfRoot(resolved, owner)
}

/** Also refuses, at boot, any shape within that could not be read or written. */
function checkedShapeOf(root: Root, direction: Direction): Shape {
  const { owner, stages } = root
  const shape = shapeOf(root)
  const isNew = (inner: Shape): boolean => !stages.checkedShapes.has(inner)
  for (const inner of reachedFrom([shape], (one) => innerShapesOf(one).filter(isNew))) {
    if (inner.kind === 'union') assertUnambiguous(inner, direction, owner)
    if (direction === 'output') stages.writers.assertWritable(inner, owner)
    stages.checkedShapes.add(inner)
  }
  return shape
}

/** Read as JSON Schema, another library's schema would be refused for its unknown keywords. */
function assertJsonSchema(schema: unknown, owner: string): void {
  if (!isStandardSchema(schema)) return
  throw new UnsupportedSchema(
    owner,
    `a schema of ${schema['~standard'].vendor} is read only inside a contract. Make it the schema of an api.input(), or give the app a validator compiler for it`
  )
}

function assertValidOptions({ replyCheck = 'types', ajv, schemas = [] }: CompilerOptions): void {
  assertOneOf('replyCheck', replyCheck, ['types', 'full', 'off'])
  if (ajv !== undefined && typeof ajv !== 'function') {
    throw new InvalidOptions(
      'ajv must be a function that gets the Ajv instance, such as (ajv) => ajv.addFormat(…)'
    )
  }
  const hasId = (schema: unknown): boolean => isObject(schema) && typeof schema.$id === 'string'
  if (!Array.isArray(schemas) || !schemas.every(hasId)) {
    throw new InvalidOptions('schemas must be a list of schemas, each with an $id')
  }
}
