// Each check is `unknown` for a sound definition, and a `Mistake` for one that is not.
import type { Infer, IsUntyped, Typed } from './schemas.js'

/** Asks for a property that no object has, so that the compiler prints the sentence. */
export type Mistake<Sentence extends string> = { [Key in Sentence]: never }

export type NothingChained = 'migrate needs a newer definition chained before it'
type InputNeedsMap = 'this schema does not give the model as it stands, so add map or migrate'
type OutputNeedsMap = 'the model does not fit this schema as it stands, so add map or migrate'
type OnlyKnownKeys = 'a definition has a schema, either map or migrate, and nothing else'

/** Checks an input's definition, which has these keys. */
export type CheckInput<Keys, Schema, Model> = [Keys] extends ['schema']
  ? IsUntyped<Schema> extends true
    ? unknown
    : CheckFit<Infer<Schema>, Model, InputNeedsMap, never>
  : CheckStep<Keys, `${OnlyKnownKeys} but load`>

/** Checks an output's definition, which has these keys. */
export type CheckOutput<Keys, Schema, Model> = [Keys] extends ['schema' | 'headers' | 'status']
  ? CheckFit<
      AsWritten<Model, Infer<Schema>>,
      Infer<Schema>,
      OutputNeedsMap,
      UnfilledFields<Model, Infer<Schema>>
    >
  : CheckStep<Exclude<Keys, 'headers' | 'status'>, `${OnlyKnownKeys} but load, headers and status`>

/** The writer turns a field that holds a `Date` into text, where the schema asks for that. */
type AsWritten<Model, Wire> = [Model] extends [Wire]
  ? Model
  : {
      [Key in keyof Model]: Key extends keyof Wire ? DateAsText<Model[Key], Wire[Key]> : Model[Key]
    }

type DateAsText<Value, Wire> = Value extends Wire ? Value : Value extends Date ? string : Value

/**
 * The schema that types what an older `migrate` gets from an output's definition. Without a step,
 * that is the model itself, whose dates are not text yet.
 */
export type GivenToOlder<Keys, Schema, Model> = [Keys] extends ['schema' | 'headers' | 'status']
  ? [Model] extends [Infer<Schema>]
    ? Schema
    : Typed<Model>
  : Schema

type CheckStep<Keys, Sentence extends string> = [Keys] extends ['schema' | 'load']
  ? Mistake<'load needs a map or migrate, which gets its results'>
  : [Keys] extends ['schema' | 'load' | 'map']
    ? unknown
    : [Keys] extends ['schema' | 'load' | 'migrate']
      ? unknown
      : Mistake<Sentence>

/** Without a step, a value must be a `To` as it stands. */
type CheckFit<From, To, Sentence extends string, Unfilled extends string> = [From] extends [To]
  ? [Unfilled] extends [never]
    ? unknown
    : Mistake<`${Sentence}${See<Unfilled>}`>
  : Mistake<`${Sentence}${See<To extends object ? UnfitFields<From, To> : never>}`>

type See<Names extends string> = [Names] extends [never] ? '' : `: see ${Names}`

/** The fields of `To` that `From` lacks. Optional ones count: without a map nothing fills them. */
type UnfilledFields<From, To> = [To] extends [readonly unknown[]]
  ? never
  : string extends keyof To
    ? never
    : [To] extends [object]
      ? Exclude<keyof To, From extends unknown ? keyof From : never> & string
      : never

/** The fields of `To` that `From` lacks, or has with another type. */
type UnfitFields<From, To> = {
  [Key in keyof To & string]-?: Key extends keyof From
    ? From[Key] extends To[Key]
      ? never
      : Key
    : Key
}[keyof To & string]
