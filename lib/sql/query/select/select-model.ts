import type { Relation, Table } from '../../table.js'
import type { Query, Sql } from '../../untyped.js'
import type { Build } from '../build.js'
import { fieldValue } from '../fields.js'
import { linkTypeOf, selectLink } from '../links.js'
import { column } from '../names.js'
import type { Layout } from '../results/row-layout.js'
import type { SelectList } from '../results/select-list.js'
import type { RowSource } from './row-source.js'
import { inclusionsOf } from './inclusions.js'

export interface SelectedModel {
  /** With a join for each relation that is read in the same statement. */
  readonly query: Query
  readonly layout: Layout
  readonly joinedKeyFields: string[]
}

/** A join needs an alias for each column, so it needs their names. */
function canJoin(relation: Relation): boolean {
  return relation.isUnique && relation.target.columns !== undefined
}

/** Adds a table's columns to the select list, with all that the paths include. */
export function selectModel(
  build: Build,
  list: SelectList,
  rowSource: RowSource,
  root: Table,
  rootPaths: readonly string[]
): SelectedModel {
  let query = selectAllIfUnlisted(rowSource, root)
  const joinedKeyFields: string[] = []

  function layOut(table: Table, source: string, paths: readonly string[]): Layout {
    const isRoot = source === rowSource.source
    const { fields, relations } = inclusionsOf(table, paths)
    const layout: Layout = {
      hasAllColumns: table.columns === undefined,
      properties: list.addColumns(table, (name) => column(source, name), isRoot),
      joined: [],
      deferred: []
    }

    for (const field of fields) {
      const known = isRoot ? rowSource.computed.get(field.name) : undefined
      layout.properties.push(list.addField(field, known ?? fieldValue(build, field, source)))
    }

    for (const { relation, paths: innerPaths } of relations) {
      if (canJoin(relation)) {
        const alias = joinTo(relation, source)
        const inner = layOut(relation.target, alias, innerPaths)
        // A table's columns start with its key.
        const keyField = String(inner.properties[0]?.fields[0])
        joinedKeyFields.push(keyField)
        layout.joined.push({ name: relation.name, keyField, layout: inner })
      } else {
        const linkField = linkFieldOf(relation, layout, column(source, relation.from))
        layout.deferred.push({ relation, paths: innerPaths, linkField })
      }
    }
    return layout
  }

  function joinTo(relation: Relation, source: string): string {
    const alias = build.alias()
    const target = build.targetOf(relation, alias)
    query = query.leftJoin(target, `${alias}.${relation.to}`, `${source}.${relation.from}`)
    return alias
  }

  /** The linking column is selected once more only where the model does not have it as it is. */
  function linkFieldOf(relation: Relation, layout: Layout, link: Sql): string {
    if (linkTypeOf(relation) === undefined) {
      if (layout.hasAllColumns) return relation.from
      const property = layout.properties.find(({ name }) => name === relation.from)
      const field = property?.decode === undefined ? property?.fields[0] : undefined
      if (field !== undefined) return field
    }
    return list.add(selectLink(build.dialect, relation, link))
  }

  const layout = layOut(root, rowSource.source, rootPaths)
  return { query, layout, joinedKeyFields }
}

function selectAllIfUnlisted({ query, source }: RowSource, table: Table): Query {
  if (table.columns !== undefined) return query
  // SQLite has no `schema.table.*`. A bare `*` will do, as nothing is joined under the own name.
  return source === table.name ? query.selectAll() : query.selectAll(source)
}
