import type { FastifyRequest } from 'fastify'
import type { Token } from '../lib/versions/token.js'
import type {
  CheckInput,
  CheckOutput,
  GivenToOlder,
  Mistake,
  NothingChained
} from './definition-checks.js'
import type { AnySchema, Infer, Typed } from './schemas.js'

/** The second argument of `map`, `migrate` and `load`. */
export interface MapContext<Name extends string = string> {
  readonly version: Name
  /** Absent in `render` and `parse`, unless their caller passes it. */
  readonly request?: FastifyRequest
}

/**
 * The last argument of `render` and `parse`.
 *
 * @example
 * await OrderPaid.renderAsync(subscriber.version, order, { request })
 */
export interface ConvertOptions {
  /** What `load`, `map` and `migrate` get as their request. */
  readonly request?: FastifyRequest
}

/** A declared version, or a string that is only known at run time, such as an account's pin. */
export type VersionArgument<Given extends string, Name extends string> = string extends Given
  ? Given
  : Given extends Name
    ? Given
    : Name

type Defined = NonNullable<unknown>

type Literals = '' | 0 | boolean | [] | Literals[] | { [key: string]: Literals }

/**
 * Is `never` for every schema. TypeScript checks a function without parameters before it knows the
 * schema. Until then, this keeps the literals that the function returns from widening.
 */
type KeepLiterals<Schema> = Schema extends never ? Literals : never

/** What a function must return to fit a schema. */
export type Fitting<Schema> = NoInfer<Infer<Schema>> | KeepLiterals<Schema>

/** Gets the values that a `map` or `migrate` will get, and gives one result for each, in order. */
export type Load<Value, Name extends string, Loaded> = (
  values: Value[],
  context: MapContext<Name>
) => readonly Loaded[] | PromiseLike<readonly Loaded[]>

/** What an output changes around the body, where it is the whole reply. */
export interface ReplyOptions<Model, Name extends string, Headers = Record<string, AnySchema>> {
  /**
   * Reply headers that are made from the model. `undefined` sends none.
   *
   * @example
   * headers: { 'x-total-count': { schema: Type.Integer(), map: (result) => result.total } }
   */
  headers?: {
    [Header in keyof Headers]: {
      schema: Headers[Header]
      map: (model: Model, context: MapContext<Name>) => Fitting<Headers[Header]> | undefined
    }
  }
  /**
   * The status that this version sends in place of the handler's.
   *
   * @example
   * status: { 201: 200 }
   */
  status?: Readonly<Record<number, number>>
}

/** An output's definition that has a `map` and stands in no chain, such as an envelope. */
export interface MappedOutput<
  Model,
  Name extends string,
  Schema,
  Loaded = unknown,
  Headers = Record<string, AnySchema>
> extends ReplyOptions<Model, Name, Headers> {
  /** What a client of this version gets. */
  schema: Schema
  /** Fetches what `map` needs beside the model. Write it before `map`, which it types. */
  load?: Load<Model, Name, Loaded>
  /** Turns the model into the wire value. */
  map: (model: Model, context: MapContext<Name>, loaded: NoInfer<Loaded>) => Fitting<Schema>
}

interface InputDefinition<Model, Name extends string, Previous, Schema, Loaded> {
  /** What a client of this version sends. */
  schema: Schema
  /**
   * Fetches what `map` or `migrate` needs, in one call for many values. Write it before them.
   *
   * @example
   * load: (bodies) => idsOf(bodies.map((body) => body.email)),
   * map: (body, _context, id) => ({ customerId: id })
   */
  load?: Load<NoInfer<Infer<Schema>>, Name, Loaded>
  /** Turns the validated wire value into the model. */
  map?: (wire: NoInfer<Infer<Schema>>, context: MapContext<Name>, loaded: NoInfer<Loaded>) => Model
  /** Turns it into the wire value of the newer definition chained before. */
  migrate?: Previous extends AnySchema
    ? (
        wire: NoInfer<Infer<Schema>>,
        context: MapContext<Name>,
        loaded: NoInfer<Loaded>
      ) => Infer<Previous>
    : Mistake<NothingChained>
}

interface OutputDefinition<
  Model,
  Name extends string,
  Previous,
  Schema,
  Keys,
  Loaded,
  Headers
> extends ReplyOptions<Model, Name, Headers> {
  /** What a client of this version gets. */
  schema: Schema
  /**
   * Fetches what `map` or `migrate` needs, in one call for many values. Write it before them.
   *
   * @example
   * load: (orders) => namesOf(orders.map((order) => order.customerId)),
   * map: (order, _context, name) => ({ id: order.id, customer_name: name })
   */
  load?: Previous extends AnySchema
    ? Load<NoInfer<'migrate' extends Keys ? Infer<Previous> : Model>, Name, Loaded>
    : Load<Model, Name, Loaded>
  /** Turns the model into the wire value. */
  map?: (model: Model, context: MapContext<Name>, loaded: NoInfer<Loaded>) => Fitting<Schema>
  /** Makes the wire value from that of the newer definition chained before. */
  migrate?: Previous extends AnySchema
    ? (
        newer: Infer<Previous>,
        context: MapContext<Name>,
        loaded: NoInfer<Loaded>
      ) => Fitting<Schema>
    : Mistake<NothingChained>
}

/** What `request.resolve(input)` gives: the input in the request's version. */
export interface VersionInput<Model> {
  /** The wire schema, as self-contained JSON Schema. */
  readonly schema: Record<string, unknown>
  parse(value: unknown): Model
  /** As `parse`, and also where the version has a `load`. */
  parseAsync(value: unknown): Promise<Model>
}

/** What `request.resolve(output)` gives: the output in the request's version. */
export interface VersionOutput<Model> {
  /** The wire schema, as self-contained JSON Schema. */
  readonly schema: Record<string, unknown>
  render(model: Model): unknown
  /** As `render`, and also where the version has a `load`. */
  renderAsync(model: Model): Promise<unknown>
}

/**
 * A request part that each version sends in its own shape, and that the handler gets as one
 * `Model`.
 */
export interface Input<Model, Name extends string = string, Previous = unknown>
  extends Typed<Model>, Token<VersionInput<Model>> {
  /**
   * Defines a version: its schema, and `map` to the model or `migrate` to the newer shape chained
   * before it.
   */
  version<const Schema extends AnySchema, Keys extends PropertyKey = 'schema', Loaded = undefined>(
    version: Name,
    definition: InputDefinition<Model, Name, Previous, Schema, Loaded> &
      Record<Keys, Defined> &
      NoInfer<CheckInput<Keys, Schema, Model>>
  ): Input<Model, Name, Schema>
  /**
   * Names a model, and what each version sends for it. The lock holds the versions to it.
   *
   * @example
   * NewPrice.example('lamp', { cents: 1999 }, { v1: { dollars: 19.99 }, v2: { cents: 1999 } })
   */
  example(
    name: string,
    model: Model,
    sent: { readonly [Version in Name]?: unknown }
  ): Input<Model, Name, Previous>
  /** Validates a wire value of that version and gives its model. Throws `LNK_INVALID_INPUT`. */
  parse<Given extends string>(
    version: VersionArgument<Given, Name>,
    value: unknown,
    options?: ConvertOptions
  ): Model
  /**
   * As `parse`, and also where the version has a `load`.
   *
   * @example
   * const draft = await NewOrder.parseAsync('v1', message)
   */
  parseAsync<Given extends string>(
    version: VersionArgument<Given, Name>,
    value: unknown,
    options?: ConvertOptions
  ): Promise<Model>
  /** Only an output renders. */
  readonly render?: never
}

/** A reply that the handler gives as one `Model`, and that each version gets in its own shape. */
export interface Output<Model, Name extends string = string, Previous = unknown>
  extends Typed<Model>, Token<VersionOutput<Model>> {
  /**
   * Defines a version: its schema, and `map` from the model or `migrate` from the newer shape
   * chained before it.
   */
  version<
    const Schema extends AnySchema,
    Keys extends PropertyKey = 'schema',
    Loaded = undefined,
    const Headers = Record<string, AnySchema>
  >(
    version: Name,
    definition: OutputDefinition<Model, Name, Previous, Schema, Keys, Loaded, Headers> &
      Record<Keys, Defined> &
      NoInfer<CheckOutput<Keys, Schema, Model>>
  ): Output<Model, Name, GivenToOlder<Keys, Schema, Model>>
  /**
   * Names a model. The documents show what each version makes of it, and the lock holds them to it.
   *
   * @example
   * Price.example('lamp', { cents: 1999 })
   */
  example(name: string, model: Model): Output<Model, Name, Previous>
  /** Gives the wire value of a model in that version. Throws `LNK_INVALID_REPLY`. */
  render<Given extends string>(
    version: VersionArgument<Given, Name>,
    model: Model,
    options?: ConvertOptions
  ): unknown
  /**
   * As `render`, and also where the version has a `load`.
   *
   * @example
   * const payload = await Order.renderAsync('v1', row)
   */
  renderAsync<Given extends string>(
    version: VersionArgument<Given, Name>,
    model: Model,
    options?: ConvertOptions
  ): Promise<unknown>
  /** Only an input parses. */
  readonly parse?: never
}

/**
 * An event that the API sends to its clients, each in the shape of its own version.
 *
 * @example
 * const OrderPaid: Webhook<OrderRow> = api.webhook('order.paid', Order)
 * const body = JSON.stringify(OrderPaid.render(subscriber.version, row))
 */
export interface Webhook<Model, Name extends string = string> {
  readonly name: string
  /** The versions that have this webhook, oldest first. Retired ones are left out. */
  readonly versions: readonly Name[]
  /**
   * Gives the payload for a subscriber of that version. Throws where the version has no such
   * webhook.
   */
  render<Given extends string>(
    version: VersionArgument<Given, Name>,
    model: Model,
    options?: ConvertOptions
  ): unknown
  /** As `render`, and also where the version has a `load`. */
  renderAsync<Given extends string>(
    version: VersionArgument<Given, Name>,
    model: Model,
    options?: ConvertOptions
  ): Promise<unknown>
}
