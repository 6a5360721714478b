import type { SchemaObject } from '../../contracts/schema/json-schema.js'
import type { Dialect } from '../../sql/dialects/dialect.js'
import type { Condition } from '../../sql/query/condition.js'
import type { Table } from '../../sql/table.js'
import type { FilterContext, Operator } from '../../../types/filters.js'
import type { Limits } from '../definition/limits.js'
import type { ValueCheck } from './declared-schema.js'

/** The operator of a parameter without brackets, such as `score=1`. */
export const BARE = ''

export type ParameterOperator = Operator | typeof BARE

/** What a request gives to one of a filter's parameters. */
export interface FilterValue {
  readonly operator: ParameterOperator
  readonly value: unknown
}

/** What stands behind the opaque `Filter` that users hold. */
export interface FilterCore {
  readonly table: Table
  readonly default: unknown
  readonly description: string | undefined
  /** The schema of the parameter without brackets. */
  schema(limits: Limits): SchemaObject
  /** The schemas of the parameters with brackets, if it has any. */
  operators?(limits: Limits): ReadonlyMap<Operator, SchemaObject>
  /** What one of its parameters must pass beside its schema. */
  checkOf?(operator: ParameterOperator): ValueCheck | undefined
  /** Holds where all of the values do. */
  condition(values: readonly FilterValue[], dialect: Dialect, context: FilterContext): Condition
}
