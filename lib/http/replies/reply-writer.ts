import type { Site } from '../../contracts/compiler.js'
import { loadOutput } from '../../contracts/load/output.js'
import type { JsonSchema } from '../../contracts/schema/json-schema.js'
import { selectFields } from '../../contracts/write/selection.js'
import type { FieldSelection } from '../../contracts/write/field-selection.js'
import { warnOfShortReplySchema } from '../../errors/payloads.js'
import type { Version } from '../../versions/versions.js'
import type { MapContext } from '../../../types/contracts.js'
import type { AppCompilers, SerializerCompiler } from '../compat/app-compilers.js'
import { selfContained, type PlainSchema } from '../compat/inline.js'
import { pruneJson } from '../compat/prune-json.js'
import { holdsContract, isLibrarySchema, needsPlugin, splitSchema } from '../compat/split.js'
import { isCompat } from '../payloads/options.js'
import { expandShortForm } from '../route-schemas.js'
import type { Route, Runtime } from '../runtime.js'
import { compileReplyOptions, type ReplyOptions } from './reply-options.js'

/** What Fastify gives a serializer compiler. */
export type ReplyDefinition = Parameters<SerializerCompiler>[0]

type Serialize = (value: unknown) => string

/** Writes one of a route's declared replies, in one version. */
export interface ReplyWriter {
  write(model: unknown, context: MapContext): string
  /** Gives what `reply.serializer` gets in place of the model, since it knows no schema. */
  toWire(model: unknown, context: MapContext): unknown
  /** Runs the version's loads. Its result takes the place of the model in the two above. */
  readonly load: ((model: unknown, context: MapContext) => Promise<unknown>) | undefined
  readonly options: ReplyOptions | undefined
}

/** Compiles the schema of one reply for each version, with the compiler that the version uses. */
export class ReplyCompiler {
  readonly #runtime: Runtime
  readonly #route: Route
  readonly #app: AppCompilers
  readonly #definition: ReplyDefinition
  readonly #schema: unknown
  readonly #site: Site
  /**
   * Versions that write alike must share a `ReplyWriter`, so that `reply.serialize` needs no
   * version.
   */
  readonly #writers = new Map<unknown, ReplyWriter>()
  #asDeclared: Serialize | undefined

  constructor(runtime: Runtime, route: Route, app: AppCompilers, definition: ReplyDefinition) {
    const expanded = expandShortForm(definition.schema)
    this.#runtime = runtime
    this.#route = route
    this.#app = app
    this.#definition = definition
    // Fastify ignores a short form and sends every field, which clients may rely on by now.
    const isIgnored = expanded !== definition.schema && !holdsContract(expanded, route)
    this.#schema = isIgnored ? definition.schema : expanded
    const owner = `The ${definition.httpStatus ?? ''} reply schema of ${route.label}`
    this.#site = { owner, shared: route.shared }
  }

  /** Whether the app has chosen a compiler for this schema, which then serves every version. */
  get belongsToApp(): boolean {
    if (isLibrarySchema(this.#schema) && this.#app.hasCustomSerializer) return true
    return this.#app.ownSerializer !== undefined && !this.#holdsContract
  }

  /** What the schema compiles to without the plugin. */
  compileAsDeclared(): Serialize {
    this.#asDeclared ??= this.#compileWithApp({ schema: this.#schema, shared: undefined })
    return this.#asDeclared
  }

  compile(version: Version): ReplyWriter {
    const usesApp =
      isCompat(this.#runtime, version) &&
      !needsPlugin(this.#schema, version, this.#app.hasCustomSerializer)
    if (usesApp) return this.#compileCompat(version)
    if (!this.belongsToApp) return this.#compileWriter(version)
    const write = this.compileAsDeclared()
    return this.#share('app', () => ({
      ...parsingWriter((model) => write(model)),
      load: undefined,
      options: undefined
    }))
  }

  get #holdsContract(): boolean {
    return holdsContract(this.#schema, this.#route)
  }

  #compileWriter(version: Version): ReplyWriter {
    const isShortForm = expandShortForm(this.#schema) !== this.#schema
    const schema = isShortForm ? ANY_VALUE : (this.#schema as JsonSchema)
    const write = this.#runtime.api.compiler.writer(schema, version, this.#site)
    return this.#share(write, () => {
      if (isShortForm && !this.#route.isGenerated) warnOfShortReplySchema(this.#site.owner)
      return {
        ...parsingWriter(write),
        load: write.loads ? (model, context) => loadOutput(write, model, context) : undefined,
        options: this.#compileOptions(version)
      }
    })
  }

  #compileCompat(version: Version): ReplyWriter {
    if (!this.#holdsContract) {
      const serialize = this.compileAsDeclared()
      return this.#share('compat', () => ({
        write: (model) => serialize(model),
        toWire: (model) => model,
        load: undefined,
        options: undefined
      }))
    }

    const { plain, mapper } = splitSchema(this.#runtime, this.#route, this.#schema, {
      version,
      direction: 'output',
      site: this.#site,
      isCustomCompiler: this.#app.hasCustomSerializer
    })
    const serialize = this.#compileWithApp(plain)
    const toWire: ReplyWriter['toWire'] = mapper?.map ?? ((model) => model)
    const write: ReplyWriter['write'] = (model, context) => {
      const text = serialize(toWire(model, context))
      const { fields } = context as { fields?: FieldSelection }
      return fields === undefined ? text : this.#keepSelected(text, fields, version)
    }
    return {
      write,
      toWire,
      load: mapper?.loads ? (model, context) => loadOutput(mapper, model, context) : undefined,
      options: this.#compileOptions(version)
    }
  }

  /** Applies a resource's `?fields=`, of which the app's serializer knows nothing. */
  #keepSelected(text: string, fields: FieldSelection, version: Version): string {
    const { compiler } = this.#runtime.api
    const shape = compiler.shape(this.#schema as JsonSchema, version, 'output', this.#site)
    return pruneJson(text, (wire) => selectFields(wire, shape, fields))
  }

  #compileWithApp(plain: PlainSchema): Serialize {
    const schema = this.#app.canShareWithSerializer ? plain.schema : selfContained(plain)
    return this.#app.serializer(plain.shared)({ ...this.#definition, schema })
  }

  #compileOptions(version: Version): ReplyOptions | undefined {
    return compileReplyOptions(this.#runtime.api.compiler, this.#schema, version, this.#site)
  }

  #share(key: unknown, create: () => ReplyWriter): ReplyWriter {
    const writer = this.#writers.get(key) ?? create()
    this.#writers.set(key, writer)
    return writer
  }
}

const ANY_VALUE = {}

function parsingWriter(write: ReplyWriter['write']): Pick<ReplyWriter, 'write' | 'toWire'> {
  return { write, toWire: (model, context) => JSON.parse(write(model, context)) }
}
