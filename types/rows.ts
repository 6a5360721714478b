import type { Selectable } from 'kysely'

/** What the types know of a set of repositories: the database, and the definitions as they were written. */
export interface Schema<DB = unknown, Definitions = unknown, Context = unknown> {
  db: DB
  definitions: Definitions
  context: Context
}

type Get<Source, Key> = Key extends keyof Source ? Source[Key] : never

export type TableName<S extends Schema> = keyof S['db'] & string
export type ColumnName<DB, Table> = keyof Get<DB, Table> & string
export type DefinitionOf<S extends Schema, Table> = Get<S['definitions'], Table>
export type AllColumns<S extends Schema, Table> = Selectable<Get<S['db'], Table>>

type Relations<S extends Schema, Table> =
  DefinitionOf<S, Table> extends { relations: infer Declared } ? Declared : Record<never, never>
type Target<Relation> = Extract<
  Get<Relation, 'belongsTo' | 'hasOne' | 'hasMany' | 'manyToMany'>,
  string
>
type ToMany = { hasMany: string } | { manyToMany: string }

export type RelationName<S extends Schema, Table> = keyof Relations<S, Table> & string
export type RelatedTable<S extends Schema, Table, Name> = Target<Get<Relations<S, Table>, Name>>
type ManyName<S extends Schema, Table> = {
  [Name in RelationName<S, Table>]: Relations<S, Table>[Name] extends ToMany ? Name : never
}[RelationName<S, Table>]
type OneName<S extends Schema, Table> = Exclude<RelationName<S, Table>, ManyName<S, Table>>
type CountName<S extends Schema, Table> = `${ManyName<S, Table>}_count`

/** The columns that a repository reads. */
export type Columns<S extends Schema, Table> =
  DefinitionOf<S, Table> extends { key: infer Key; columns: ReadonlyArray<infer Name> }
    ? Pick<AllColumns<S, Table>, (Key | Name) & keyof AllColumns<S, Table>>
    : AllColumns<S, Table>

type Holding<S extends Schema, Table, Name, Model> =
  Name extends ManyName<S, Table> ? Model[] : Model | null

/** A row that may hold any of its relations. */
export type OpenRow<S extends Schema, Table> = Columns<S, Table> & {
  [Name in RelationName<S, Table>]?: Holding<
    S,
    Table,
    Name,
    OpenRow<S, RelatedTable<S, Table, Name>>
  >
} & { [Name in CountName<S, Table>]?: number }

type Head<Path> = Path extends `${infer First}.${string}` ? First : Path
type Tail<Path, Name extends string> = Path extends `${Name}.${infer Rest}` ? Rest : never

/** A row that holds exactly the relations of `Path`. */
export type LoadedRow<S extends Schema, Table, Path> = [Path] extends [never]
  ? Columns<S, Table>
  : Columns<S, Table> & {
      [Name in Head<Path> & RelationName<S, Table>]: Holding<
        S,
        Table,
        Name,
        LoadedRow<S, RelatedTable<S, Table, Name>, Tail<Path, Name>>
      >
    } & { [Name in Path & CountName<S, Table>]: number }

// Relations form cycles, so the paths are listed to a depth.
type Less = [never, 0, 1, 2, 3]

/** `album`, `album.artist`, `tracks_count`: up to four names. */
export type IncludePath<S extends Schema, Table, Depth extends number = 3> =
  | RelationName<S, Table>
  | CountName<S, Table>
  | (Depth extends 0
      ? never
      : {
          [
            Name in RelationName<S, Table>
          ]: `${Name}.${IncludePath<S, RelatedTable<S, Table, Name>, Less[Depth]>}`
        }[RelationName<S, Table>])

/** `name`, `playlists.name`: a column, behind up to two relations. */
export type ColumnPath<S extends Schema, Table, Depth extends number = 2> =
  | ColumnName<S['db'], Table>
  | (Depth extends 0
      ? never
      : {
          [
            Name in RelationName<S, Table>
          ]: `${Name}.${ColumnPath<S, RelatedTable<S, Table, Name>, Less[Depth]>}`
        }[RelationName<S, Table>])

/** `name`, `album.title`, `tracks_count`: a column or a count, behind up to three to-one relations. */
export type SortPath<S extends Schema, Table, Depth extends number = 3> =
  | ColumnName<S['db'], Table>
  | CountName<S, Table>
  | (Depth extends 0
      ? never
      : {
          [
            Name in OneName<S, Table>
          ]: `${Name}.${SortPath<S, RelatedTable<S, Table, Name>, Less[Depth]>}`
        }[OneName<S, Table>])

export type NotNullColumn<DB, Table> = {
  [Name in ColumnName<DB, Table>]: null extends Get<Selectable<Get<DB, Table>>, Name> ? never : Name
}[ColumnName<DB, Table>]
