import type { Expression, Selectable } from 'kysely'
import type { ColumnType } from '../lib/sql/table.js'

export type { ColumnType }

/** What the types know of a set of repositories: the database, and the definitions as written. */
export interface Schema<DB = unknown, Definitions = unknown, Context = unknown> {
  db: DB
  definitions: Definitions
  context: Context
}

type Get<Source, Key> = Key extends keyof Source ? Source[Key] : never
type Empty = Record<never, never>

export type TableName<S extends Schema> = keyof S['db'] & string
export type ColumnName<DB, Table> = keyof Get<DB, Table> & string
export type DefinitionOf<S extends Schema, Table> = Get<S['definitions'], Table>

type Relations<S extends Schema, Table> =
  DefinitionOf<S, Table> extends { relations: infer Declared } ? Declared : Empty
type Types<S extends Schema, Table> =
  DefinitionOf<S, Table> extends { types: infer Declared } ? Declared : Empty
type Computed<S extends Schema, Table> =
  DefinitionOf<S, Table> extends { computed: infer Declared } ? Declared : Empty

// Columns

/** What a row holds for each entry in `types`. */
interface TypedValues<Declared> {
  // A column that Kysely knows as text holds JSON of which nothing more is known.
  json: [string] extends [Declared] ? unknown : Declared
  boolean: boolean
  date: string
  timestamp: Date
  'epoch-ms': Date
  'epoch-s': Date
  bigint: string
  decimal: string
}

/** What a write takes for each entry in `types`. */
interface WrittenValues<Declared> extends Omit<
  TypedValues<Declared>,
  'json' | 'bigint' | 'decimal'
> {
  // The text of settings, from `toColumn`, is JSON already. Any other string would be encoded.
  json: TypedValues<Declared>['json'] | (string & { readonly '~settings': true })
  bigint: string | number | bigint
  decimal: string | number
}

/** An expression that states no type, such as a bare `sql` tag, is taken as not null. */
type NullOf<Declared> = Extract<Declared, null>

/** The value of a column that Kysely knows as `Declared`, under an entry in `types`. */
type TypedValue<Type, Declared> = Get<TypedValues<Declared>, Type> | NullOf<Declared>

type Selected<S extends Schema, Table> = Selectable<Get<S['db'], Table>>

type WithTypes<Row, ColumnTypes> = [keyof ColumnTypes] extends [never]
  ? Row
  : {
      [Name in keyof Row]: Name extends keyof ColumnTypes
        ? TypedValue<ColumnTypes[Name], Row[Name]>
        : Row[Name]
    }

export type AllColumns<S extends Schema, Table> = WithTypes<Selected<S, Table>, Types<S, Table>>

type KeyColumn<Key> = Key extends ReadonlyArray<infer Name> ? Name : Key

/** The columns that a repository reads. */
export type Columns<S extends Schema, Table> =
  DefinitionOf<S, Table> extends { key: infer Key; columns: ReadonlyArray<infer Name> }
    ? Pick<AllColumns<S, Table>, (KeyColumn<Key> | Name) & keyof AllColumns<S, Table>>
    : AllColumns<S, Table>

/** The values of an insert or an update, with each typed column as a row holds it. */
export type Written<S extends Schema, Table, Values> = [keyof Types<S, Table>] extends [never]
  ? Values
  : {
      [Name in keyof Values]: Name extends keyof Types<S, Table>
        ? | Get<WrittenValues<Get<Selected<S, Table>, Name>>, Types<S, Table>[Name]>
          | Extract<Values[Name], null | undefined>
        : Values[Name]
    }

export type NotNullColumn<DB, Table> = {
  [Name in ColumnName<DB, Table>]: null extends Get<Selectable<Get<DB, Table>>, Name> ? never : Name
}[ColumnName<DB, Table>]

// Relations

type RelationKind = 'belongsTo' | 'hasOne' | 'hasMany' | 'manyToMany'
type ToMany = { hasMany: string } | { manyToMany: string }

export type RelationName<S extends Schema, Table> = keyof Relations<S, Table> & string
export type RelatedTable<S extends Schema, Table, Name> = Extract<
  Get<Get<Relations<S, Table>, Name>, RelationKind>,
  string
>

type ToManyName<S extends Schema, Table> = {
  [Name in RelationName<S, Table>]: Relations<S, Table>[Name] extends ToMany ? Name : never
}[RelationName<S, Table>]
type ToOneName<S extends Schema, Table> = Exclude<RelationName<S, Table>, ToManyName<S, Table>>

/** What a row holds under a relation's name. */
type RelatedValue<S extends Schema, Table, Name, Model> =
  Name extends ToManyName<S, Table> ? Model[] : Model | null

// Counts and computed fields

type CountName<S extends Schema, Table> = `${ToManyName<S, Table>}_count`
export type ComputedName<S extends Schema, Table> = keyof Computed<S, Table> & string
type DerivedName<S extends Schema, Table> = CountName<S, Table> | ComputedName<S, Table>

/** The value of the column at the end of `likes.stars`. */
type ColumnAt<S extends Schema, Table, Path> = Path extends `${infer Name}.${infer Rest}`
  ? ColumnAt<S, RelatedTable<S, Table, Name>, Rest>
  : Get<AllColumns<S, Table>, Path>

/** The value of a computed field that has no entry in `types`. */
type UntypedResult<S extends Schema, Table, Definition> = Definition extends { exists: string }
  ? boolean
  : Definition extends { sum: string }
    ? number
    : Definition extends { avg: string }
      ? number | null
      : Definition extends (...args: never[]) => Expression<infer Result>
        ? Result
        : ColumnAt<S, Table, Get<Definition, 'min' | 'max'>> | null

type ComputedValue<S extends Schema, Table, Name> = Name extends keyof Types<S, Table>
  ? TypedValue<Types<S, Table>[Name], UntypedResult<S, Table, Get<Computed<S, Table>, Name>>>
  : UntypedResult<S, Table, Get<Computed<S, Table>, Name>>

type DerivedValue<S extends Schema, Table, Name> =
  Name extends ComputedName<S, Table> ? ComputedValue<S, Table, Name> : number

// Rows

/** A row that may hold any of its relations, counts and computed fields. */
export type OpenRow<S extends Schema, Table> = Columns<S, Table> & {
  [Name in RelationName<S, Table>]?: RelatedValue<
    S,
    Table,
    Name,
    OpenRow<S, RelatedTable<S, Table, Name>>
  >
} & { [Name in DerivedName<S, Table>]?: DerivedValue<S, Table, Name> }

/** The relations, counts and computed fields that a model cannot do without. */
export type RequiredInclusion<S extends Schema, Table, Model> = unknown extends Model
  ? never
  : OpenRow<S, Table> extends Model
    ? never
    : KeysPresentIn<Model, RelationName<S, Table> | DerivedName<S, Table>>

type KeysPresentIn<Model, Name extends string> = Name extends unknown
  ? Model extends Record<Name, unknown>
    ? Name
    : never
  : never

export type FirstName<Path> = Path extends `${infer First}.${string}` ? First : Path
type PathAfter<Path, Name extends string> = Path extends `${Name}.${infer Rest}` ? Rest : never

/** A row that holds exactly what `Path` includes. */
export type LoadedRow<S extends Schema, Table, Path> = [Path] extends [never]
  ? Columns<S, Table>
  : Columns<S, Table> & {
      [Name in FirstName<Path> & RelationName<S, Table>]: RelatedValue<
        S,
        Table,
        Name,
        LoadedRow<S, RelatedTable<S, Table, Name>, PathAfter<Path, Name>>
      >
    } & { [Name in Path & DerivedName<S, Table>]: DerivedValue<S, Table, Name> }

/** A row that holds what `Path` includes, and may hold anything else. */
export type RowWith<S extends Schema, Table, Path> = [Path] extends [never]
  ? OpenRow<S, Table>
  : Columns<S, Table> & {
      [Name in FirstName<Path> & RelationName<S, Table>]: RelatedValue<
        S,
        Table,
        Name,
        RowWith<S, RelatedTable<S, Table, Name>, PathAfter<Path, Name>>
      >
    } & { [Name in Path & DerivedName<S, Table>]: DerivedValue<S, Table, Name> } & Omit<
        OpenRow<S, Table>,
        (FirstName<Path> & string) | keyof Columns<S, Table>
      >

// Paths. Relations form cycles, so they are listed only to a depth.

/** The same names. The compiler's messages then show them, and not the type that gave them. */
type Spelled<Names> = [Names] extends [string] ? keyof { [Name in Names]: unknown } & string : never

type OneLess = [never, 0, 1, 2, 3]

/** `album`, `album.artist`, `tracks_count`, `liked`: up to four names. */
export type IncludePath<S extends Schema, Table> = Spelled<IncludePaths<S, Table, 3>>

type IncludePaths<S extends Schema, Table, Depth extends number> =
  | RelationName<S, Table>
  | DerivedName<S, Table>
  | (Depth extends 0
      ? never
      : {
          [
            Name in RelationName<S, Table>
          ]: `${Name}.${IncludePaths<S, RelatedTable<S, Table, Name>, OneLess[Depth]>}`
        }[RelationName<S, Table>])

/** `name`, `playlists.name`: a column, a count or a computed field, behind up to two relations. */
export type ColumnPath<S extends Schema, Table> = Spelled<ColumnPaths<S, Table, 2>>

type ColumnPaths<S extends Schema, Table, Depth extends number> =
  | ColumnName<S['db'], Table>
  | DerivedName<S, Table>
  | (Depth extends 0
      ? never
      : {
          [
            Name in RelationName<S, Table>
          ]: `${Name}.${ColumnPaths<S, RelatedTable<S, Table, Name>, OneLess[Depth]>}`
        }[RelationName<S, Table>])

/**
 * `name`, `album.title`, `tracks_count`: as a `ColumnPath`, behind up to three to-one relations.
 */
export type SortPath<S extends Schema, Table> = Spelled<SortPaths<S, Table, 3>>

type SortPaths<S extends Schema, Table, Depth extends number> =
  | ColumnName<S['db'], Table>
  | DerivedName<S, Table>
  | (Depth extends 0
      ? never
      : {
          [
            Name in ToOneName<S, Table>
          ]: `${Name}.${SortPaths<S, RelatedTable<S, Table, Name>, OneLess[Depth]>}`
        }[ToOneName<S, Table>])
