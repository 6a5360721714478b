import { sql } from 'kysely'
import { columnOf } from '../table.js'
import type {
  AggregateField,
  ColumnType,
  ExpressionField,
  Field,
  Order,
  Relation,
  SortQueryField,
  Table
} from '../table.js'
import { eb, type Query, type Sql } from '../untyped.js'
import type { Build } from './build.js'
import { aliasOf, column } from './names.js'

/** Gives a value, or a condition, for the current row of a source. */
export type ValueIn = (source: string) => Sql

/** The value of a field for the current row of `source`. */
export function fieldValue(build: Build, field: Field, source: string): Sql {
  switch (field.kind) {
    case 'column':
      return column(source, field.name)
    case 'expression':
      return expressionValue(build, field, source)
    case 'query':
      return sortQueryValue(build, field, source)
    case 'count':
      return aggregate(build, field.relations, source, () => sql`*`, countOf(build))
    case 'exists':
      return sql`(${reachesRow(build, field.relations, source)})`
    case 'sum':
      return sql`coalesce(${sumOf(build, field, source)}, 0)`
    case 'avg':
      return averageOf(build, field, source)
    case 'min':
    case 'max':
      return extremeOf(build, field, field.relations, source)
  }
}

/** The value that an order sorts the current row of `source` by. */
export function orderValue(build: Build, order: Order, source: string): Sql {
  const { field, relations } = order
  let valueIn: ValueIn = (end) => fieldValue(build, field, end)
  for (const relation of relations.toReversed()) {
    const valueInTarget = valueIn
    valueIn = (parent) => valueOfOneRow(build, relation, parent, valueInTarget)
  }
  return valueIn(source)
}

/** The terms of an ORDER BY. */
export function orderTerms(
  { dialect }: Build,
  orders: readonly Order[],
  valueOf: (order: Order) => Sql
): Sql[] {
  return orders.flatMap((order) => {
    const value = dialect.comparable(valueOf(order), order.field.type)
    return dialect.orderBy(value, order.descending, order.nulls)
  })
}

export function sortedBy(query: Query, terms: readonly Sql[]): Query {
  return terms.reduce<Query>((sorted, term) => sorted.orderBy(term), query)
}

function firstRowBy(query: Query, terms: readonly Sql[]): Query {
  return sortedBy(query, terms).limit(sql.lit(1))
}

/** Whether a related row meets a condition. EXISTS never doubles the parent, as a join would. */
export function hasRelatedRow(
  build: Build,
  relation: Relation,
  parent: string,
  conditionIn: ValueIn
): Sql {
  const { query, source } = build.related(relation, parent)
  let matching = build.selectValue(query, sql.lit(1)).where(conditionIn(source))

  // Of several rows, a has-one relation gives only the first.
  if (!relation.isMany && !relation.isUnique) {
    for (const name of relation.target.keyColumns) {
      const key = columnOf(relation.target, name)
      const firstKey = valueOfOneRow(build, relation, parent, (row) => fieldValue(build, key, row))
      matching = matching.where(column(source, name), '=', firstKey)
    }
  }
  return sql`exists ${matching}`
}

/** A value of the one row that a to-one relation gives. */
function valueOfOneRow(build: Build, relation: Relation, parent: string, valueIn: ValueIn): Sql {
  const { query, source } = build.related(relation, parent)
  const selected = build.selectValue(query, valueIn(source))
  if (relation.isUnique) return selected

  const terms = orderTerms(build, relation.orders, (order) => orderValue(build, order, source))
  return firstRowBy(selected, terms)
}

function reachesRow(build: Build, relations: readonly Relation[], parent: string): Sql {
  const [relation, ...further] = relations
  if (relation === undefined) return sql`1 = 1`
  return hasRelatedRow(build, relation, parent, (source) => reachesRow(build, further, source))
}

/** Makes one value of those that a select, with nothing selected yet, has in its rows. */
type Combine = (rows: Query, value: Sql) => Sql

function countOf(build: Build): Combine {
  return (rows, value) => build.selectValue(rows, sql`count(${value})`)
}

function totalOf(build: Build, type: ColumnType | undefined): Combine {
  const { sum, decimalSum } = build.dialect
  if (type === 'decimal' && decimalSum !== undefined) {
    return (rows, value) => decimalSum(build.selectValue(rows, value))
  }
  return (rows, value) => build.selectValue(rows, sum(value, type))
}

/** Follows the relations to a value, and combines the values at each to-many relation. */
function aggregate(
  build: Build,
  relations: readonly Relation[],
  parent: string,
  valueIn: ValueIn,
  combine: Combine
): Sql {
  const [relation, ...further] = relations
  if (relation === undefined) return valueIn(parent)

  const innerValueIn: ValueIn = (source) => aggregate(build, further, source, valueIn, combine)
  if (!relation.isMany) return valueOfOneRow(build, relation, parent, innerValueIn)

  const { query, source } = build.related(relation, parent)
  return combine(query, innerValueIn(source))
}

function sumOf(build: Build, field: AggregateField, parent: string): Sql {
  const valueIn: ValueIn = (source) => fieldValue(build, field.of, source)
  const sum = totalOf(build, field.of.type ?? field.type)
  const total = aggregate(build, field.relations, parent, valueIn, sum)
  // SQLite's sum of decimals is text, which would not compare as the number that was asked for.
  return field.type === 'decimal' ? total : sql`(${total} + 0)`
}

/** A sum divided by a count. Over two to-many relations, an average of averages would be wrong. */
function averageOf(build: Build, field: AggregateField, parent: string): Sql {
  const oneIfPresent: ValueIn = (source) =>
    sql`case when ${fieldValue(build, field.of, source)} is not null then 1 end`
  const count = aggregate(build, field.relations, parent, oneIfPresent, totalOf(build, undefined))
  return build.dialect.average(sumOf(build, field, parent), count, field.type)
}

/** The first value in order. Unlike min() and max(), this takes any type that can be sorted. */
function extremeOf(
  build: Build,
  field: AggregateField,
  relations: readonly Relation[],
  parent: string
): Sql {
  const [relation, ...further] = relations
  if (relation === undefined) return fieldValue(build, field.of, parent)

  const valueIn: ValueIn = (source) => extremeOf(build, field, further, source)
  if (!relation.isMany) return valueOfOneRow(build, relation, parent, valueIn)

  const { query, source } = build.related(relation, parent)
  const value = valueIn(source)
  const present = build.selectValue(query, value).where(value, 'is not', null)
  const comparable = build.dialect.comparable(value, field.type)
  return firstRowBy(present, build.dialect.orderBy(comparable, field.kind === 'max', 'never'))
}

function hasSameKey(
  table: Table,
  source: string,
  keyAt: (name: string, index: number) => Sql
): Sql {
  return eb.and(
    table.keyColumns.map((name, index) => eb(keyAt(name, index), '=', column(source, name)))
  )
}

function expressionValue(build: Build, { table, hook }: ExpressionField, source: string): Sql {
  const expression = build.sqlOf(hook)
  if (source === table.name) return expression

  const isSameRow = hasSameKey(table, source, (name) => column(table.name, name))
  return build.selectValue(build.visibleRows(table).where(isSameRow), expression)
}

function sortQueryValue(build: Build, field: SortQueryField, source: string): Sql {
  const values = build.alias()
  const isSameRow = hasSameKey(field.table, source, (_name, index) =>
    column(values, aliasOf(index))
  )
  const ownValues = eb
    .selectFrom(build.sqlOf(field.hook).as(values))
    .select(`${values}.value`)
    .where(isSameRow)
  const terms = build.dialect.orderBy(column(values, 'value'), field.takesLargest, 'last')
  return firstRowBy(ownValues, terms)
}
