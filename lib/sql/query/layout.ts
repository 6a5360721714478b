import type { AliasedExpression } from 'kysely'
import { column, named, type Build } from './build.js'
import { countedBy, relationOf, type Relation, type Table } from '../table.js'
import type { Query, Sql } from '../untyped.js'

/** A relation that takes a query of its own, once its parents are known. */
export interface Deferred {
  readonly relation: Relation
  readonly paths: readonly string[]
  /** The result field that holds the parent's linking value. */
  readonly field: string
}

/** Where the parts of a model are in a result row. Each pair is a property and its field. */
export interface Layout {
  /** Nothing where all of the table's columns are selected. */
  readonly columns: ReadonlyArray<readonly [string, string]> | undefined
  readonly counts: Array<readonly [string, string]>
  readonly joined: Array<{ name: string; keyField: string; layout: Layout }>
  readonly deferred: Deferred[]
}

/** Groups `album`, `album.artist` and `genre` by their first name. */
export function branchesOf(
  table: Table,
  paths: readonly string[]
): Array<{ name: string; relation: Relation; isCount: boolean; rest: string[] }> {
  const groups = new Map<string, string[]>()
  for (const path of paths) {
    const [name = '', ...rest] = path.split('.')
    groups.set(name, [...(groups.get(name) ?? []), ...(rest.length > 0 ? [rest.join('.')] : [])])
  }
  return [...groups].map(([name, rest]) => {
    const counted =
      table.relations.has(name) || rest.length > 0 ? undefined : countedBy(table, name)
    return {
      name,
      relation: counted ?? relationOf(table, name),
      isCount: counted !== undefined,
      rest
    }
  })
}

/** Throws if a path leads through a relation that does not exist. */
export function assertPaths(table: Table, paths: readonly string[]): void {
  for (const { relation, rest } of branchesOf(table, paths)) assertPaths(relation.target, rest)
}

/** Selects a table's columns and included relations from `source`, which holds its rows. */
export function selectModel(
  build: Build,
  start: Query,
  table: Table,
  source: string,
  paths: readonly string[]
): { query: Query; layout: Layout } {
  // SQLite has no `schema.table.*`, and nothing is joined to a table that is read under its own name.
  let query =
    table.columns !== undefined
      ? start
      : source === table.name
        ? start.selectAll()
        : start.selectAll(source)
  const selections: Array<AliasedExpression<unknown, string>> = []
  const select = (value: Sql, field = build.alias()): string => {
    selections.push(named(value, field))
    return field
  }

  function lay(table: Table, source: string, paths: readonly string[], isRoot: boolean): Layout {
    const columns = table.columns?.map(
      (name) => [name, select(column(source, name), isRoot ? name : undefined)] as const
    )
    const layout: Layout = { columns, counts: [], joined: [], deferred: [] }
    for (const { name, relation, isCount, rest } of branchesOf(table, paths)) {
      const { target, from } = relation
      if (isCount) {
        layout.counts.push([name, select(build.count(relation, source))])
      } else if (relation.isUnique && target.columns !== undefined) {
        const alias = build.alias()
        query = query.leftJoin(
          build.source(target, alias, relation.where) as string,
          `${alias}.${relation.to}`,
          `${source}.${from}`
        )
        const inner = lay(target, alias, rest, false)
        layout.joined.push({ name, keyField: inner.columns![0]![1], layout: inner })
      } else {
        const field =
          columns === undefined
            ? from
            : (columns.find(([name]) => name === from)?.[1] ?? select(column(source, from)))
        layout.deferred.push({ relation, paths: rest, field })
      }
    }
    return layout
  }

  const layout = lay(table, source, paths, true)
  return { query: query.select(selections), layout }
}
