import { sql } from 'kysely'
import { column, named, type Build } from './build.js'
import { through } from './order.js'
import type { Relation, Table, UntypedCriterion } from '../table.js'
import type { Sql } from '../untyped.js'

/** A condition on a table's rows, with its values apart from its SQL so that the SQL can be compiled once. */
export interface Condition {
  /** Equal for two conditions exactly when they give the same SQL. */
  readonly shape: string
  readonly values: readonly unknown[]
  /** Whether it holds where the column is null, and so where a to-one relation that leads to the column is missing. */
  readonly holdsForNull?: boolean
  /** `parameters` stand for `values`. */
  sql(build: Build, source: string, parameters: readonly Sql[]): Sql
}

export const NEVER: Condition = { shape: 'never', values: [], sql: () => sql`1 = 0` }

export function fromCriterion(table: Table, criterion: UntypedCriterion): Condition {
  return {
    shape: '?',
    values: [],
    sql: (build, source) => build.criterion(table, criterion, source)
  }
}

export function allOf(conditions: readonly Condition[]): Condition {
  return combine(
    conditions,
    'and',
    conditions.every((condition) => condition.holdsForNull)
  )
}

export function anyOf(conditions: readonly Condition[]): Condition {
  return conditions.length === 0
    ? NEVER
    : combine(
        conditions,
        'or',
        conditions.some((condition) => condition.holdsForNull)
      )
}

function combine(
  conditions: readonly Condition[],
  operator: 'and' | 'or',
  holdsForNull: boolean
): Condition {
  if (conditions.length === 1) return conditions[0]!
  return {
    shape: `${operator}(${conditions.map((condition) => condition.shape).join(',')})`,
    values: conditions.flatMap((condition) => condition.values),
    holdsForNull,
    sql(build, source, parameters) {
      const unused = [...parameters]
      const parts = conditions.map((condition) =>
        condition.sql(build, source, unused.splice(0, condition.values.length))
      )
      return parts.length === 0 ? sql`1 = 1` : sql`(${sql.join(parts, sql.raw(` ${operator} `))})`
    }
  }
}

export function not(condition: Condition): Condition {
  return {
    shape: `not(${condition.shape})`,
    values: condition.values,
    sql: (...args) => sql`not (${condition.sql(...args)})`
  }
}

/** Holds where some related row meets the condition. EXISTS never doubles a row, as a join would. */
export function exists(relation: Relation, condition: Condition): Condition {
  const some: Condition = {
    shape: `exists(${relation.name},${condition.shape})`,
    values: condition.values,
    sql(build, parent, parameters) {
      const { query, source } = build.related(relation, parent)
      const matching = query
        .select(named(sql.lit(1), build.alias()))
        .where(condition.sql(build, source, parameters))
      if (relation.isMany || relation.isUnique) return sql`exists ${matching}`
      // Of several rows, a has-one relation gives only the first.
      const keyOf = (_build: Build, source: string): Sql => column(source, relation.target.key)
      return sql`exists ${matching.where(keyOf(build, source), '=', through(keyOf, relation)(build, parent))}`
    }
  }
  if (relation.isMany || condition.holdsForNull !== true) return some
  return {
    ...anyOf([some, not(exists(relation, { ...allOf([]), holdsForNull: false }))]),
    holdsForNull: true
  }
}
