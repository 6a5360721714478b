import { ExpressionWrapper, ParensNode, sql, type AliasedExpression } from 'kysely'
import type { Dialect } from '../dialects/dialect.js'
import type { Relation, Table, UntypedCriterion } from '../table.js'
import { eb, type Query, type Sql } from '../untyped.js'

/** Starts every name that the package makes up in a statement. */
export const ALIAS_PREFIX = 'lnk'

export function column(source: string, name: string): Sql {
  return sql.ref(`${source}.${name}`)
}

export function named(value: Sql, alias: string): AliasedExpression<unknown, string> {
  return sql`${value}`.as(alias)
}

/** The writing of one statement. Every table is read through here, which is how its scope holds everywhere. */
export class Build {
  readonly dialect: Dialect
  /** False once a function of the user's has run: it can put one request's values into the statement. */
  isReusable = true
  readonly #context: unknown
  #aliases = 0

  constructor(dialect: Dialect, context: unknown) {
    this.dialect = dialect
    this.#context = context
  }

  alias(): string {
    return `${ALIAS_PREFIX}${this.#aliases++}`
  }

  /**
   * A criterion as a condition on the rows of `source`. It runs on a builder of its own,
   * so that its ORs, joins and clearWhere() can neither widen the result nor double a row.
   */
  criterion(table: Table, criterion: UntypedCriterion, source = table.name): Sql {
    this.isReusable = false
    const query = criterion(eb.selectFrom(table.name))
    const { kind, from, where, ...rest } = query.toOperationNode()
    if (source === table.name && Object.values(rest).every((clause) => clause === undefined)) {
      return where === undefined
        ? sql`1 = 1`
        : new ExpressionWrapper(ParensNode.create(where.where))
    }
    const [keys, key] = [this.alias(), this.alias()]
    const matching = query.select(named(column(table.name, table.key), key)).as(keys)
    return sql`${column(source, table.key)} in ${eb.selectFrom(matching).select(`${keys}.${key}`)}`
  }

  /** The conditions that hold wherever a table is read under its own name. */
  scoped(table: Table, where?: UntypedCriterion): Sql[] {
    const { scope } = table
    const criteria = [scope && ((query: Query) => scope(query, this.#context)), where]
    return criteria.flatMap((criterion) =>
      criterion === undefined ? [] : [this.criterion(table, criterion)]
    )
  }

  /** A table's visible rows, under another name. */
  source(
    table: Table,
    alias: string,
    where?: UntypedCriterion
  ): AliasedExpression<unknown, string> | string {
    const conditions = this.scoped(table, where)
    return conditions.length === 0
      ? `${table.name} as ${alias}`
      : eb.selectFrom(table.name).selectAll().where(eb.and(conditions)).as(alias)
  }

  /** Joins the pivot table of a relation, if it has one, and gives the value that equals the parent's. */
  link(query: Query, { pivot, to }: Relation, source: string): { query: Query; parent: Sql } {
    if (pivot === undefined) return { query, parent: column(source, to) }
    // Its columns are renamed, so that the unqualified names in a criterion stay unambiguous.
    const [alias, near, far] = [this.alias(), this.alias(), this.alias()]
    let pairs = eb
      .selectFrom(pivot.name)
      .select([
        named(column(pivot.name, pivot.from), near),
        named(column(pivot.name, pivot.to), far)
      ])
    for (const condition of pivot.table === undefined ? [] : this.scoped(pivot.table)) {
      pairs = pairs.where(condition)
    }
    return {
      query: query.innerJoin(pairs.as(alias), `${alias}.${far}`, `${source}.${to}`),
      parent: column(alias, near)
    }
  }

  /** A subquery, with nothing selected yet, of the rows that are related to the current row of `parentSource`. */
  related(relation: Relation, parentSource: string): { query: Query; source: string } {
    const source = this.alias()
    const { query, parent } = this.link(
      eb.selectFrom(this.source(relation.target, source, relation.where) as string),
      relation,
      source
    )
    return { query: query.where(parent, '=', column(parentSource, relation.from)), source }
  }

  count(relation: Relation, parentSource: string): Sql {
    return this.related(relation, parentSource).query.select(named(sql`count(*)`, this.alias()))
  }
}
