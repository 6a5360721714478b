import { computedOf, relationOf, type Field, type Relation, type Table } from '../../table.js'

export interface IncludedRelation {
  readonly relation: Relation
  /** What to include in its rows. */
  readonly paths: string[]
}

/** What a list of paths includes in a table's own rows. */
export interface Inclusions {
  /** Counts and computed fields. */
  readonly fields: Field[]
  readonly relations: IncludedRelation[]
}

/** Groups paths such as `album`, `album.artist` and `tracks_count` by their first name. */
export function inclusionsOf(table: Table, paths: readonly string[]): Inclusions {
  const fields = new Map<string, Field>()
  const relations = new Map<string, IncludedRelation>()

  for (const path of paths) {
    const field = table.relations.has(path) ? undefined : computedOf(table, path)
    if (field !== undefined) {
      fields.set(path, field)
      continue
    }
    const [name = '', ...rest] = path.split('.')
    const included = relations.get(name) ?? { relation: relationOf(table, name), paths: [] }
    if (rest.length > 0) included.paths.push(rest.join('.'))
    relations.set(name, included)
  }
  return { fields: [...fields.values()], relations: [...relations.values()] }
}

/** The relations that the paths lead through, at any depth. */
export function relationsOn(table: Table, paths: readonly string[]): Relation[] {
  return inclusionsOf(table, paths).relations.flatMap(({ relation, paths }) => [
    relation,
    ...relationsOn(relation.target, paths)
  ])
}

/** Throws if a path names something that does not exist. */
export function assertPaths(table: Table, paths: readonly string[]): void {
  relationsOn(table, paths)
}
