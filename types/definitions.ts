import type {
  Expression,
  ExpressionBuilder,
  Insertable,
  SelectQueryBuilder,
  Selectable
} from 'kysely'
import type { ColumnName, ColumnType, NotNullColumn, Schema, Written } from './rows.js'

/** The same names as a new union, which the compiler's messages list in place of the generic type that gave it. */
export type Listed<Names> = [Names & string] extends [infer All extends string]
  ? { [Name in All]: Name }[All]
  : never

/** The builder that hooks get: a select from one table, with nothing selected yet. */
export type TableQuery<DB, Table extends keyof DB> = SelectQueryBuilder<
  DB,
  Table,
  Record<never, never>
>

/** Any select builder. A hook may join, which changes its builder's type. */
export interface NarrowedQuery {
  readonly isSelectQueryBuilder: true
}

/** Narrows a table's rows. It may join, and use OR: the result is only ever fewer rows. */
export type Criterion<DB, Table extends keyof DB> = (query: TableQuery<DB, Table>) => NarrowedQuery

/** What to sort by. `Extra` are the further arguments of its functions. */
export type SortBy<DB, Table extends keyof DB, Path, Extra extends unknown[] = []> =
  | {
      by: Path | ((builder: ExpressionBuilder<DB, Table>, ...extra: Extra) => Expression<unknown>)
      query?: undefined
      nulls?: 'first' | 'last'
    }
  | { by: NotNullColumn<DB, Table>; query?: undefined; nulls: 'never' }
  | {
      query: (
        query: TableQuery<DB, Table>,
        ...extra: Extra
      ) => NarrowedQuery & Expression<{ value: unknown }>
      by?: undefined
      nulls?: 'first' | 'last'
    }

export type OrderBy<DB, Table extends keyof DB, Path extends string> = ReadonlyArray<
  Path | `-${Path}` | (SortBy<DB, Table, Path> & { direction?: 'asc' | 'desc' })
>

type RelationKind = 'belongsTo' | 'hasOne' | 'hasMany' | 'manyToMany'

/** Names the target under one kind, and rules out the other kinds. */
type Targeting<Kind extends RelationKind, Target> = { [Name in Kind]: Target } & {
  [Name in Exclude<RelationKind, Kind>]?: undefined
}

interface RelationOptions<DB, Target extends keyof DB, Context> {
  /** The column that refers: of this table for `belongsTo`, of the pivot table for `manyToMany`, and else of the target. */
  foreignKey: string
  /** The column that it refers to, if that is not the key. */
  references?: string
  /** The pivot table of a `manyToMany` relation. */
  through?: string
  /** The pivot table's column that refers to the target. */
  otherKey?: string
  /** Only these rows are related. */
  where?: Criterion<DB, Target>
  /** As `where`, for a criterion that needs the context, such as the viewer. */
  scope?: (query: TableQuery<DB, Target>, context: Context) => NarrowedQuery
}

interface OrderedOptions<DB, Target extends keyof DB, Context> extends RelationOptions<
  DB,
  Target,
  Context
> {
  orderBy?: OrderBy<DB, Target, ColumnName<DB, Target>>
}

interface ToManyOptions<DB, Target extends keyof DB, Context> extends OrderedOptions<
  DB,
  Target,
  Context
> {
  /** Includes only the first so many rows of each parent. */
  limit?: number
  /** Without a limit, a parent with more rows than this is an error. Default: 1000. */
  max?: number
}

/** Gives a relation's functions their parameter types. `RelationNames` checks its names. */
type RelationHooks<DB, Context> = {
  [Target in keyof DB & string]:
    | (Targeting<'belongsTo', Target> & RelationOptions<DB, Target, Context>)
    | (Targeting<'hasOne', Target> & OrderedOptions<DB, Target, Context>)
    | (Targeting<'hasMany', Target> & ToManyOptions<DB, Target, Context>)
    | (Targeting<'manyToMany', Target> & ToManyOptions<DB, Target, Context>)
}[keyof DB & string]

type Field<Source, Name> = Name extends keyof Source ? Source[Name] : unknown
type TargetOf<Relation> = Extract<Relation[RelationKind & keyof Relation], string>

/** The columns of a table, or any name while the table itself is wrong. */
type ColumnIn<DB, Table> = Table extends keyof DB ? ColumnName<DB, Table> : string

type RelationNames<DB, Table, Given> = Given extends { belongsTo: infer Target }
  ? { foreignKey: ColumnName<DB, Table>; references?: ColumnIn<DB, Target> }
  : Given extends { manyToMany: unknown }
    ? {
        through: Listed<keyof DB>
        foreignKey: ColumnIn<DB, Field<Given, 'through'>>
        otherKey: ColumnIn<DB, Field<Given, 'through'>>
        references?: ColumnName<DB, Table>
      }
    : { foreignKey: ColumnIn<DB, TargetOf<Given>>; references?: ColumnName<DB, Table> }

type KeyType = 'integer' | 'bigint' | 'uuid' | 'text'
type ValueOf<DB, Table extends keyof DB, Name> = Name extends keyof Selectable<DB[Table]>
  ? Selectable<DB[Table]>[Name]
  : never

/** Only a key of numbers may leave out its type. */
type KeyTypeOption<DB, Table extends keyof DB, Key> = Key extends readonly unknown[]
  ? [ValueOf<DB, Table, Key[number]>] extends [number]
    ? { keyType?: { readonly [Index in keyof Key]: 'integer' | 'bigint' } }
    : { keyType: { readonly [Index in keyof Key]: KeyType } }
  : Key extends string
    ? [ValueOf<DB, Table, Key>] extends [number]
      ? { keyType?: 'integer' | 'bigint' }
      : { keyType: KeyType }
    : unknown

/** `likes.stars`: a column of a relation. */
type RelatedColumn<DB, Relations> = {
  [Name in keyof Relations & string]: `${Name}.${ColumnName<DB, TargetOf<Relations[Name]>>}`
}[keyof Relations & string]

interface Aggregate<Relation, Path> {
  /** Whether the relation has a row. */
  exists?: Relation
  /** Over no rows, this is 0 and the others are null. */
  sum?: Path
  min?: Path
  max?: Path
  avg?: Path
}

type RelationIn<Given> = Listed<keyof Field<Given, 'relations'>>

/** The names past the first relation of a longer path are checked at boot. */
type AggregateOf<DB, Given> = unknown extends Given
  ? Aggregate<string, string>
  : Aggregate<
      RelationIn<Given> | `${RelationIn<Given>}.${string}`,
      | Listed<RelatedColumn<DB, Field<Given, 'relations'>>>
      | `${RelationIn<Given>}.${string}.${string}`
    >

type ColumnTypes<DB, Table extends string, Given> = {
  [Name in ColumnName<DB, Table>]?: ColumnType
} & {
  [
    Name in Exclude<keyof Field<Given, 'types'>, ColumnName<DB, Table>> & string
  ]: Name extends keyof Field<Given, 'computed'>
    ? ColumnType
    : `${Table} has no column or computed field ${Name}`
}

type TypesOnly<DB, Table extends string, Given> = Schema<
  DB,
  { [Name in Table]: { types: Field<Given, 'types'> } }
>

/** While the definitions are still being inferred, a fixed value may be anything. */
type FixedValues<DB, Table extends keyof DB & string, Given> = unknown extends Given
  ? { [Name in ColumnName<DB, Table>]?: unknown } | Partial<Insertable<DB[Table]>>
  : Partial<Written<TypesOnly<DB, Table, Given>, Table, Insertable<DB[Table]>>>

/** `Given` is the definition as it was written, against which its own names are checked. */
interface TableDefinition<DB, Table extends keyof DB & string, Context, Given> {
  /** The column that identifies a row, or a list of the columns that do so together. */
  key: ColumnName<DB, Table> | ReadonlyArray<ColumnName<DB, Table>>
  /** The columns to read; by default all. A belongs-to relation to a repository that lists them costs a join, not a query. */
  columns?: ReadonlyArray<ColumnName<DB, Table>>
  /** Makes these columns and computed fields read and write alike on every database and driver. */
  types?: ColumnTypes<DB, Table, Given>
  /** Holds wherever this table is read, updated or deleted from. */
  scope?: (query: TableQuery<DB, Table>, context: Context) => NarrowedQuery
  /** Values that every new row gets and no update changes, such as its tenant. */
  fixedValues?: (context: Context) => FixedValues<DB, Table, Given>
  relations?: Record<string, RelationHooks<DB, Context>>
  /** Fields that are included, filtered and sorted by name, as a count is. */
  computed?: Record<
    string,
    | AggregateOf<DB, Given>
    | ((builder: ExpressionBuilder<DB, Table>, context: Context) => Expression<unknown>)
  >
}

/** The options that `RelationHooks` has too, repeated so that a mistake is reported at its own option. */
type OptionsFor<DB, Context, Given> = {
  [Kind in RelationKind & keyof Given]: Listed<keyof DB>
} & (TargetOf<Given> extends keyof DB ? ToManyOptions<DB, TargetOf<Given>, Context> : unknown)

interface CheckedRelations<DB, Table, Context, Relations> {
  relations?: {
    [Name in keyof Relations]: RelationNames<DB, Table, Relations[Name]> &
      OptionsFor<DB, Context, Relations[Name]>
  }
}

/** What `defineRepositories` takes. `Given` is what it was given. */
export type RepositoryDefinitions<DB, Context, Given = unknown> = {
  [Table in keyof DB & string]?: TableDefinition<DB, Table, Context, Field<Given, Table>> &
    KeyTypeOption<DB, Table, Field<Field<Given, Table>, 'key'>> &
    CheckedRelations<DB, Table, Context, Field<Field<Given, Table>, 'relations'>>
}
