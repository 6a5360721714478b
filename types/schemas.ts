import type { Kind, SchemaOptions } from '@sinclair/typebox'
/** @ts-ignore `typebox` is optional. A JSDoc comment, since only those reach the declarations. */
import type { Static as TypeBox1Static } from 'typebox'

/** A schema of TypeBox 0.34 or 1.x, a JSON Schema literal, or a Standard JSON Schema. */
export type AnySchema = object | boolean

/** Without the index signature of `SchemaOptions`, which TypeBox 1 would read as "optional". */
type Annotations = {
  [Key in keyof SchemaOptions as string extends Key ? never : Key]: SchemaOptions[Key]
}

/**
 * A schema whose static type is `Model`, in both TypeBox packages and their type providers.
 * Its public name is `TypedSchema`.
 *
 * @example
 * const itemSchema: TypedSchema<TrackRow> = Tracks.schemas.item.response[200]
 */
export interface Typed<Model> extends Annotations {
  [Kind]: string
  params: unknown[]
  static: Model
  '~unsafe': Model
  // Early releases of TypeBox 1 read these two.
  '~kind': 'Unsafe'
  '~hint': Model
  $ref?: string
}

type LibraryOf<Schema> = Schema extends { [Kind]: string }
  ? 'typebox0'
  : Schema extends { '~standard': unknown }
    ? 'standard'
    : Schema extends { '~kind': string } | { '~unsafe': unknown }
      ? 'typebox1'
      : 'literal'

/**
 * The static type of a schema's values. A lookup, unlike a conditional type, also resolves in a
 * generic function whose schema is only known to be a `TSchema`.
 */
export type Infer<Schema> = {
  typebox0: (Schema & { params: []; [key: string]: unknown })['static']
  typebox1: Schema extends object ? TypeBox1Static<Schema> : never
  standard: StandardOutput<Schema>
  literal: FromLiteral<Schema>
}[LibraryOf<Schema>]

/** Whether a schema is a literal that tells the compiler nothing, as one without `as const`. */
export type IsUntyped<Schema> =
  LibraryOf<Schema> extends 'literal' ? (unknown extends Infer<Schema> ? true : false) : false

type StandardOutput<Schema> = Schema extends {
  '~standard': { types?: { output: infer Output } | undefined }
}
  ? Output
  : unknown

type FromLiteral<Schema> = Schema extends false
  ? never
  : Schema extends { nullable: true }
    ? FromKeywords<Schema> | null
    : FromKeywords<Schema>

type FromKeywords<Schema> = Schema extends { const: infer Value }
  ? Value
  : Schema extends { enum: ReadonlyArray<infer Value> }
    ? Value
    : FromType<Schema> & FromUnion<Schema> & FromIntersection<Schema>

type FromUnion<Schema> = Schema extends
  { anyOf: ReadonlyArray<infer Branch> } | { oneOf: ReadonlyArray<infer Branch> }
  ? InferEach<Branch>
  : unknown

type InferEach<Schema> = Schema extends unknown ? Infer<Schema> : never

type FromIntersection<Schema> = Schema extends { allOf: infer Parts } ? InferAll<Parts> : unknown

type InferAll<Parts> = Parts extends readonly [infer First, ...infer Rest]
  ? Infer<First> & InferAll<Rest>
  : unknown

type FromType<Schema> = Schema extends { type: infer Type }
  ? FromTypeName<Type extends ReadonlyArray<infer Name> ? Name : Type, Schema>
  : Schema extends { properties: object }
    ? FromObject<Schema>
    : unknown

interface Scalars {
  string: string
  number: number
  integer: number
  boolean: boolean
  null: null
}

type FromTypeName<Name, Schema> = Name extends keyof Scalars
  ? Scalars[Name]
  : Name extends 'object'
    ? FromObject<Schema>
    : Name extends 'array'
      ? FromArray<Schema>
      : unknown

type FromArray<Schema> = Schema extends { prefixItems: infer Items extends readonly unknown[] }
  ? FromTuple<Items>
  : Schema extends { items: infer Items }
    ? Items extends readonly unknown[]
      ? FromTuple<Items>
      : Array<Infer<Items>>
    : unknown[]

type FromTuple<Items> = { -readonly [Index in keyof Items]: Infer<Items[Index]> }

type FromObject<Schema> = Schema extends { properties: infer Properties }
  ? FromProperties<Properties, RequiredNames<Schema>>
  : Record<string, Schema extends { additionalProperties: infer Extra } ? Infer<Extra> : unknown>

type RequiredNames<Schema> = Schema extends { required: ReadonlyArray<infer Name> } ? Name : never

type FromProperties<Properties, Required> = Flatten<
  { [Name in keyof Properties & Required]: Infer<Properties[Name]> } & {
    [Name in Exclude<keyof Properties, Required>]?: Infer<Properties[Name]>
  }
>

type Flatten<Fields> = { [Name in keyof Fields]: Fields[Name] } & {}
