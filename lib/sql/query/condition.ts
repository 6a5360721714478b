import { sql } from 'kysely'
import { InvalidRepository } from '../../errors/sql.js'
import type { Relation, Table, UntypedCriterion } from '../table.js'
import type { Sql } from '../untyped.js'
import type { Build } from './build.js'
import { fingerprint, withParameters } from './cache/fingerprint.js'
import { hasRelatedRow } from './fields.js'
import { runCriterion } from './hooks.js'

/** A condition on a table's rows. Its values are apart from its SQL, which is compiled once. */
export interface Condition {
  /** Equal for two conditions only if they give the same SQL. */
  readonly shape: string
  readonly values: readonly unknown[]
  /** Whether it holds for a null, and so where a to-one relation on the way has no row. */
  readonly holdsForNull?: boolean
  /** `parameters` stand for `values`. */
  sql(build: Build, source: string, parameters: readonly Sql[]): Sql
}

/**
 * A value of a condition that came from the application, so that its refusal is no client's fault.
 */
export class ScopeValue {
  readonly value: unknown

  constructor(value: unknown) {
    this.value = value
  }
}

export function unwrap(value: unknown): unknown {
  return value instanceof ScopeValue ? value.value : value
}

export const ALWAYS: Condition = { shape: 'always', values: [], sql: () => sql`1 = 1` }
export const NEVER: Condition = { shape: 'never', values: [], sql: () => sql`1 = 0` }

/** Runs the criterion now. Its SQL is the condition's shape. */
export function fromCriterion(
  table: Table,
  criterion: UntypedCriterion,
  options?: { isScope: boolean }
): Condition {
  if (typeof criterion !== 'function') {
    const example = "(query) => query.where('id', '=', 1)"
    throw new InvalidRepository(table.name, `a criterion must be a function, such as ${example}`)
  }
  const node = runCriterion(table, (query) => criterion(query))
  const values: unknown[] = []
  const shape = fingerprint(node, values)
  return {
    shape,
    values: options?.isScope === true ? values.map((value) => new ScopeValue(value)) : values,
    sql: (build, source, parameters) =>
      build.criterion(table, withParameters(node, parameters), source)
  }
}

export function allOf(conditions: readonly Condition[]): Condition {
  if (conditions.length <= 1) return conditions[0] ?? ALWAYS
  const holdsForNull = conditions.every((condition) => condition.holdsForNull)
  return join(conditions, 'and', holdsForNull)
}

export function anyOf(conditions: readonly Condition[]): Condition {
  if (conditions.length <= 1) return conditions[0] ?? NEVER
  const holdsForNull = conditions.some((condition) => condition.holdsForNull)
  return join(conditions, 'or', holdsForNull)
}

function join(
  conditions: readonly Condition[],
  operator: 'and' | 'or',
  holdsForNull: boolean
): Condition {
  let shapes = ''
  const values: unknown[] = []
  for (const condition of conditions) {
    shapes += `${condition.shape},`
    for (const value of condition.values) values.push(value)
  }

  return {
    shape: `${operator}(${shapes})`,
    values,
    holdsForNull,
    sql(build, source, parameters) {
      const unused = [...parameters]
      const parts = conditions.map((condition) => {
        const own = unused.splice(0, condition.values.length)
        return condition.sql(build, source, own)
      })
      return sql`(${sql.join(parts, sql.raw(` ${operator} `))})`
    }
  }
}

/** As in SQL, neither a condition nor this holds where it compares a null. */
export function not(condition: Condition): Condition {
  return {
    shape: `not(${condition.shape})`,
    values: condition.values,
    sql: (...args) => sql`not (${condition.sql(...args)})`
  }
}

/** Holds wherever the condition does not, nulls included. */
function fails(condition: Condition): Condition {
  return {
    shape: `fails(${condition.shape})`,
    values: condition.values,
    sql: (...args) => sql`(${condition.sql(...args)}) is not true`
  }
}

function some(relation: Relation, condition: Condition): Condition {
  return {
    shape: `some(${relation.name},${condition.shape})`,
    values: condition.values,
    sql: (build, parent, parameters) =>
      hasRelatedRow(build, relation, parent, (source) => condition.sql(build, source, parameters))
  }
}

/** Holds where a related row meets the condition. A missing to-one row counts as a row of nulls. */
export function exists(relation: Relation, condition: Condition): Condition {
  const matching = some(relation, condition)
  if (relation.isMany || condition.holdsForNull !== true) return matching
  return { ...anyOf([matching, not(has(relation))]), holdsForNull: true }
}

export function has(relation: Relation): Condition {
  return some(relation, ALWAYS)
}

export function none(relation: Relation, condition: Condition): Condition {
  return not(some(relation, condition))
}

/** True of no rows. A row where the condition compares a null does not match. */
export function every(relation: Relation, condition: Condition): Condition {
  return none(relation, fails(condition))
}
