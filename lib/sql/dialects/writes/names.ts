import { sql, type ColumnNode, type ReferenceNode, type TableNode } from 'kysely'
import type { Database, Sql } from '../../untyped.js'
import type { StoredNames } from './write-dialect.js'

/** Lets the plugins of `db` rewrite a select, and reads the names from the result. */
export function storedNames(db: Database, table: string, columns: readonly string[]): StoredNames {
  const select = db.selectFrom(table).select(columns).toOperationNode()
  const { schema, identifier } = (select.from?.froms[0] as TableNode).table
  const storedColumns = (select.selections ?? []).map(({ selection }) => {
    const column = (selection as ReferenceNode).column as ColumnNode
    return column.column.name
  })
  return { schema: schema?.name, table: identifier.name, columns: storedColumns }
}

export function qualifiedName({ schema, table }: StoredNames): Sql {
  return schema === undefined ? sql.id(table) : sql.id(schema, table)
}

/**
 * A column has many names: SQLite and MySQL ignore case and accents, and CamelCasePlugin adds
 * underscores.
 */
export function looseName(name: string): string {
  const unaccented = name.normalize('NFKD').replace(/\p{M}|_/gu, '')
  return unaccented.toUpperCase().toLowerCase().trimEnd()
}

/** Gathers the rows of a catalog, one for each column of each index, by index. */
export function groupByIndex(rows: ReadonlyArray<{ name: unknown; part: unknown }>): string[][] {
  const indexes = new Map<unknown, string[]>()
  for (const { name, part } of rows) {
    // A part that is an expression has no name, and so equals no column.
    indexes.set(name, [...(indexes.get(name) ?? []), String(part ?? '')])
  }
  return [...indexes.values()]
}
