import type { JsonSchema, SchemaObject } from '../../contracts/schema/json-schema.js'

/**
 * The values that a schema allows, however it is spelt. References, intersections and unions are
 * resolved at the top level. Fields and items are resolved when they are asked for.
 *
 * `{ anyOf: [{ $ref: 'User' }, { enum: ['none', null] }] }` has one branch and two literals.
 */
export interface ResolvedSchema {
  readonly resolver: Resolver
  /** The schemas as they were written. A value fits all of them. */
  readonly sources: readonly JsonSchema[]
  readonly branches: readonly Branch[]
  /**
   * The values that are listed one by one, by their canonical JSON. Booleans and null always are.
   */
  readonly literals: ReadonlyMap<string, unknown>
  /** The literals that must also pass a keyword that is not evaluated here, such as `format`. */
  readonly uncheckedLiterals: ReadonlyMap<string, Branch>
  /** In the order in which a parameter's text is tried against them. */
  readonly declaredTypes: readonly string[]
  readonly default: unknown
  readonly description: unknown
  readonly isReadOnly: boolean
  readonly isWriteOnly: boolean
  /** The options of each `oneOf`. A value that fits two of them is refused. */
  readonly oneOfs: readonly OneOf[]
  /** Whether there are too many branches to list. `branches` and `literals` are then empty. */
  readonly isTooLarge: boolean
}

/** One alternative of a union, or the whole of a schema that is no union. */
export interface Branch {
  readonly resolver: Resolver
  /** `object`, `array`, `string`, `number`, `integer` or `any`. */
  readonly type: string
  /** A value of the branch fits all of these. */
  readonly schemas: readonly SchemaObject[]
}

export interface OneOf {
  readonly options: readonly JsonSchema[]
  /** Whether every value but null must pass it. Inside another union, a value may go around it. */
  readonly isUnavoidable: boolean
  /** Whether null must pass it too. */
  readonly isOutsideUnions: boolean
}

/** Reads the schemas of one document. The same schemas always give the same object. */
export interface Resolver {
  readonly document: object
  resolve(schemas: readonly JsonSchema[]): ResolvedSchema
  branch(type: string, schemas: readonly SchemaObject[]): Branch
}
