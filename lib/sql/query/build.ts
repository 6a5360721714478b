import { ExpressionWrapper, ParensNode, SelectQueryNode, sql, WhereNode } from 'kysely'
import type { AliasedExpression, OperationNode } from 'kysely'
import type { Dialect } from '../dialects/dialect.js'
import type { Hook, Relation, Table } from '../table.js'
import { eb, type Query, type Sql } from '../untyped.js'
import { cutsRows, selectKey } from './hooks.js'
import { aliasOf, column, named } from './names.js'

/** A select with nothing selected yet, and the name that its table has in it. */
export interface Subquery {
  readonly query: Query
  readonly source: string
}

/**
 * The building of one statement. Every table is read through here, so its scope holds everywhere.
 *
 * A `source` is the name under which a table's rows are found: the table's own, or an alias.
 * The application's functions use the table's own name, so they need a subquery beside an alias.
 */
export class Build {
  readonly dialect: Dialect
  readonly #runHook: (hook: Hook) => OperationNode
  #aliasCount = 0

  constructor(dialect: Dialect, runHook: (hook: Hook) => OperationNode) {
    this.dialect = dialect
    this.#runHook = runHook
  }

  alias(): string {
    return aliasOf(this.#aliasCount++)
  }

  sqlOf(hook: Hook): ExpressionWrapper<unknown, never, unknown> {
    return new ExpressionWrapper(this.#runHook(hook))
  }

  /** What `runCriterion` gave, as a condition on the rows of `source`. */
  criterion(table: Table, node: OperationNode, source: string): Sql {
    const needsScope = table.scope !== undefined && SelectQueryNode.is(node) && cutsRows(node)
    return this.#asCondition(table, needsScope ? this.#withinScope(table, node) : node, source)
  }

  /** Hidden rows must not use up a criterion's limit, or count towards its offset. */
  #withinScope(table: Table, select: SelectQueryNode): SelectQueryNode {
    // Beside a joined table, the bare names in a scope could be ambiguous.
    const isVisible =
      select.joins === undefined
        ? eb.and(this.scoped(table))
        : this.#hasKeyIn(table, table.name, selectKey(this.visibleRows(table), table))
    const own = select.where && new ExpressionWrapper(ParensNode.create(select.where.where))
    const where = own === undefined ? isVisible : sql`${own} and ${isVisible}`
    return { ...select, where: WhereNode.create(where.toOperationNode()) }
  }

  #asCondition(table: Table, node: OperationNode, source: string): Sql {
    const given = new ExpressionWrapper<unknown, never, never>(node)
    if (SelectQueryNode.is(node)) return this.#hasKeyIn(table, source, given)
    if (source === table.name) return given
    return this.#hasKeyIn(table, source, selectKey(this.visibleRows(table).where(given), table))
  }

  #hasKeyIn(table: Table, source: string, keys: Sql): Sql {
    const alias = this.alias()
    const ownKey = table.keyColumns.map((name) => column(source, name))
    // The extra select drops other columns, and lets MySQL take a LIMIT or the updated table.
    const matchingKeys = eb
      .selectFrom(named(keys, alias))
      .select(table.keyColumns.map((_name, index) => `${alias}.${aliasOf(index)}`))
    return sql`(${sql.join(ownKey)}) in ${matchingKeys}`
  }

  /** A table's scope and then the `criteria`, as conditions on the table under its own name. */
  scoped(table: Table, criteria: readonly Hook[] = []): Sql[] {
    const conditions: Sql[] = []
    if (table.scope !== undefined) {
      conditions.push(this.#asCondition(table, this.#runHook(table.scope), table.name))
    }
    for (const hook of criteria) {
      conditions.push(this.criterion(table, this.#runHook(hook), table.name))
    }
    return conditions
  }

  /** A select from a table under its own name, of the rows that its scope shows. */
  visibleRows(table: Table, criteria: readonly Hook[] = []): Query {
    const conditions = this.scoped(table, criteria)
    const query = eb.selectFrom(table.name)
    return conditions.length === 0 ? query : query.where(eb.and(conditions))
  }

  /** The rows that a relation can reach, under an alias, for a FROM or a JOIN. */
  targetOf(relation: Relation, alias: string): AliasedExpression<unknown, string> {
    const { target, criteria } = relation
    if (target.scope === undefined && criteria.length === 0) return eb.table(target.name).as(alias)
    return this.visibleRows(target, criteria).selectAll().as(alias)
  }

  /**
   * Joins a relation's pivot table, if it has one. `link` is the value that equals the parent's.
   */
  joinPivot(query: Query, relation: Relation, source: string): { query: Query; link: Sql } {
    const { pivot, to } = relation
    if (pivot === undefined) return { query, link: column(source, to) }

    // The pivot's columns are renamed, so that the bare names in a criterion stay unambiguous.
    const alias = this.alias()
    const ownerField = this.alias()
    const targetField = this.alias()
    const rows =
      pivot.table === undefined ? eb.selectFrom(pivot.name) : this.visibleRows(pivot.table)
    const pairs = rows.select([
      named(column(pivot.name, pivot.from), ownerField),
      named(column(pivot.name, pivot.to), targetField)
    ])
    return {
      query: query.innerJoin(pairs.as(alias), `${alias}.${targetField}`, `${source}.${to}`),
      link: column(alias, ownerField)
    }
  }

  /** The rows that are related to the current row of `parentSource`. */
  related(relation: Relation, parentSource: string): Subquery {
    const source = this.alias()
    const targets = eb.selectFrom(this.targetOf(relation, source))
    const { query, link } = this.joinPivot(targets, relation, source)
    return { query: query.where(link, '=', column(parentSource, relation.from)), source }
  }

  /** Makes a subquery give one value. */
  selectValue(query: Query, value: Sql): Query {
    return query.select(named(value, this.alias()))
  }
}
