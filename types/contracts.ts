import type { Static, TSchema, TUnsafe } from '@sinclair/typebox'
import type { FastifyRequest } from 'fastify'
import type { Token } from '../lib/versions/token.js'

/** The second argument of `map` and `migrate`. */
export interface MapContext<Name extends string = string> {
  readonly version: Name
  /** Absent in `render` and `parse`. */
  readonly request?: FastifyRequest
}

/** A declared version, or a string that is only known at run time, such as an account's pin. */
export type VersionArgument<Given extends string, Name extends string> = string extends Given
  ? Given
  : Given extends Name
    ? Given
    : Name

type Literals = '' | 0 | boolean | [] | Literals[] | { [key: string]: Literals }

/**
 * Comes to `never` for every schema. A function with no parameter left to infer is checked before the schema is known,
 * and this keeps its literals from widening meanwhile.
 */
type KeepLiterals<Schema> = Schema extends never ? Literals : never

/** Asks for a property that no object has, so that the compiler prints the sentence. */
type Mistake<Sentence extends string> = { [Key in Sentence]: never }

type NothingChained = 'migrate needs a newer definition chained before it'

/** The fields of `To` that `From` lacks, optional ones included: without a map nothing would ever fill them. */
type Unfilled<From, To> = [To] extends [readonly unknown[]]
  ? never
  : string extends keyof To
    ? never
    : [To] extends [object]
      ? Exclude<keyof To, From extends unknown ? keyof From : never> & string
      : never

type Unfit<From, To> = {
  [Key in keyof To & string]-?: Key extends keyof From
    ? From[Key] extends To[Key]
      ? never
      : Key
    : Key
}[keyof To & string]

type Fields<Names extends string> = [Names] extends [never] ? '' : `: see ${Names}`

type Unmapped<From, To, Missing extends string, Lacking extends string> = [From] extends [To]
  ? [Lacking] extends [never]
    ? unknown
    : Mistake<`${Missing}${Fields<Lacking>}`>
  : Mistake<`${Missing}${Fields<To extends object ? Unfit<From, To> : never>}`>

/** What is wrong with a definition that has these keys, if anything. */
type KeyCheck<Keys, From, To, Missing extends string, IsOutput = false> = [Keys] extends ['schema']
  ? Unmapped<From, To, Missing, IsOutput extends true ? Unfilled<From, To> : never>
  : [Keys] extends ['schema' | 'map']
    ? unknown
    : [Keys] extends ['schema' | 'migrate']
      ? unknown
      : Mistake<'a definition has a schema, either map or migrate, and nothing else'>

interface InputDefinition<Model, Name extends string, Previous, Schema extends TSchema> {
  /** What a client of this version sends. */
  schema: Schema
  /** Turns the validated wire value into the model. */
  map?: (wire: NoInfer<Static<Schema>>, context: MapContext<Name>) => Model
  /** Turns it into the wire value of the newer definition chained before. */
  migrate?: Previous extends TSchema
    ? (wire: NoInfer<Static<Schema>>, context: MapContext<Name>) => Static<Previous>
    : Mistake<NothingChained>
}

interface OutputDefinition<Model, Name extends string, Previous, Schema extends TSchema> {
  /** What a client of this version gets. */
  schema: Schema
  /** Turns the model into the wire value. */
  map?: (model: Model, context: MapContext<Name>) => NoInfer<Static<Schema>> | KeepLiterals<Schema>
  /** Makes the wire value from that of the newer definition chained before. */
  migrate?: Previous extends TSchema
    ? (
        newer: Static<Previous>,
        context: MapContext<Name>
      ) => NoInfer<Static<Schema>> | KeepLiterals<Schema>
    : Mistake<NothingChained>
}

/** What `request.resolve(input)` gives: the input in the request's version. */
export interface VersionInput<Model> {
  /** The wire schema, as self-contained JSON Schema. */
  readonly schema: Record<string, unknown>
  parse(value: unknown): Model
}

/** What `request.resolve(output)` gives: the output in the request's version. */
export interface VersionOutput<Model> {
  /** The wire schema, as self-contained JSON Schema. */
  readonly schema: Record<string, unknown>
  render(model: Model): unknown
}

/** A request part that each version sends in its own shape, and that the handler gets as one `Model`. */
export interface Input<Model, Name extends string = string, Previous = unknown>
  extends TUnsafe<Model>, Token<VersionInput<Model>> {
  /** Defines a version: its schema, and `map` to the model or `migrate` to the newer shape chained before it. */
  version<Schema extends TSchema, Keys extends PropertyKey = 'schema'>(
    version: Name,
    definition: InputDefinition<Model, Name, Previous, Schema> &
      Record<Keys, object> &
      NoInfer<
        KeyCheck<
          Keys,
          Static<Schema>,
          Model,
          'this schema does not give the model as it stands, so add map or migrate'
        >
      >
  ): Input<Model, Name, Schema>
  /** Validates a wire value of that version and gives its model. Throws `LNK_INVALID_INPUT`. */
  parse<Given extends string>(version: VersionArgument<Given, Name>, value: unknown): Model
  /** Only an output renders. */
  readonly render?: never
}

/** A reply that the handler gives as one `Model`, and that each version gets in its own shape. */
export interface Output<Model, Name extends string = string, Previous = unknown>
  extends TUnsafe<Model>, Token<VersionOutput<Model>> {
  /** Defines a version: its schema, and `map` from the model or `migrate` from the newer shape chained before it. */
  version<Schema extends TSchema, Keys extends PropertyKey = 'schema'>(
    version: Name,
    definition: OutputDefinition<Model, Name, Previous, Schema> &
      Record<Keys, object> &
      NoInfer<
        KeyCheck<
          Keys,
          Model,
          Static<Schema>,
          'the model does not fit this schema as it stands, so add map or migrate',
          true
        >
      >
  ): Output<Model, Name, Schema>
  /** Gives the wire value of a model in that version. Throws `LNK_INVALID_REPLY`. */
  render<Given extends string>(version: VersionArgument<Given, Name>, model: Model): unknown
  /** Only an input parses. */
  readonly parse?: never
}
