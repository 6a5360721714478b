import { ParensNode, sql, type OperationNode, type SelectQueryNode } from 'kysely'
import { CriterionWithLimit } from '../../errors/sql.js'
import type { Hook, Table } from '../table.js'
import { eb, type Query, type Sql } from '../untyped.js'
import { aliasOf, column, named } from './names.js'

// The application's functions run here, each on a builder of its own. So their ORs, joins and
// clearWhere() can neither widen a result nor double a row.

export type UntypedScope = (query: Query, context: unknown) => Query
export type UntypedExpression = (builder: typeof eb, context: unknown) => Sql

type KeyedTable = Pick<Table, 'name' | 'keyColumns'>

const ALL_ROWS = sql`1 = 1`.toOperationNode()

// A builder never changes, so one for each table serves every request.
const builders = new WeakMap<KeyedTable, Query>()

function builderOf(table: KeyedTable): Query {
  let builder = builders.get(table)
  if (builder === undefined) {
    builder = eb.selectFrom(table.name)
    builders.set(table, builder)
  }
  return builder
}

/** Selects the nth column of the key under the name `aliasOf(n)`. */
export function selectKey(query: Query, table: KeyedTable): Query {
  return query.select(
    table.keyColumns.map((name, index) => named(column(table.name, name), aliasOf(index)))
  )
}

const warnedTables = new WeakSet<KeyedTable>()

function warnOfLimit(table: KeyedTable): void {
  if (warnedTables.has(table)) return
  warnedTables.add(table)
  CriterionWithLimit(table.name)
}

function hasOnlyWhere(node: SelectQueryNode): boolean {
  for (const clause in node) {
    if (clause === 'kind' || clause === 'from' || clause === 'where') continue
    if (node[clause as keyof SelectQueryNode] !== undefined) return false
  }
  return true
}

export function cutsRows({ limit, offset, fetch }: SelectQueryNode): boolean {
  return (limit ?? offset ?? fetch) !== undefined
}

/**
 * Gives the criterion's WHERE if that is all it has, and otherwise a select of the matching keys.
 */
export function runCriterion(
  table: KeyedTable,
  criterion: UntypedScope,
  context?: unknown
): OperationNode {
  const query = criterion(builderOf(table), context)
  const node = query.toOperationNode()
  if (hasOnlyWhere(node)) {
    return node.where === undefined ? ALL_ROWS : ParensNode.create(node.where.where)
  }

  if (cutsRows(node) && node.orderBy === undefined) warnOfLimit(table)
  return selectKey(query, table).toOperationNode()
}

export function criterionHook(table: KeyedTable, criterion: UntypedScope): Hook {
  return { isShared: true, run: (context) => runCriterion(table, criterion, context) }
}

export function expressionHook(expression: UntypedExpression, isShared: boolean): Hook {
  return { isShared, run: (context) => sql`(${expression(eb, context)})`.toOperationNode() }
}

/** A sorter's query selects a `value`. The key is added, to find the row that it belongs to. */
export function sortQueryHook(
  table: KeyedTable,
  query: (query: Query) => Query,
  isShared: boolean
): Hook {
  return { isShared, run: () => selectKey(query(builderOf(table)), table).toOperationNode() }
}
