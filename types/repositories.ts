import type {
  Expression,
  ExpressionBuilder,
  Insertable,
  Kysely,
  SelectQueryBuilder,
  Selectable,
  Updateable
} from 'kysely'
import type { RowPage } from '../lib/sql/pages/paginate.js'
import type {
  ColumnName,
  DefinitionOf,
  IncludePath,
  LoadedRow,
  NotNullColumn,
  OpenRow,
  Schema,
  SortPath,
  TableName
} from './rows.js'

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

type OrderBy<DB, Table extends keyof DB, Path extends string> = ReadonlyArray<
  Path | `-${Path}` | (SortBy<DB, Table, Path> & { direction?: 'asc' | 'desc' })
>

type Kind = 'belongsTo' | 'hasOne' | 'hasMany' | 'manyToMany'
type Leading<Own extends Kind, Target> = { [Name in Own]: Target } & {
  [Name in Exclude<Kind, Own>]?: undefined
}

interface Narrowing<DB, Target extends keyof DB> {
  /** Only these rows are related. */
  where?: Criterion<DB, Target>
}

interface Ordering<DB, Target extends keyof DB> extends Narrowing<DB, Target> {
  orderBy?: OrderBy<DB, Target, ColumnName<DB, Target>>
}

interface Bounding<DB, Target extends keyof DB> extends Ordering<DB, Target> {
  /** Includes only the first so many rows of each parent. */
  limit?: number
  /** Without a limit, a parent with more rows than this is an error. Default: 1000. */
  max?: number
}

type Pivot<DB> = {
  [Through in keyof DB & string]: {
    through: Through
    foreignKey: ColumnName<DB, Through>
    otherKey: ColumnName<DB, Through>
  }
}[keyof DB & string]

type RelationDefinition<DB, Table> = {
  [Target in keyof DB & string]:
    | (Leading<'belongsTo', Target> &
        Narrowing<DB, Target> & {
          foreignKey: ColumnName<DB, Table>
          references?: ColumnName<DB, Target>
        })
    | (Leading<'hasOne', Target> &
        Ordering<DB, Target> & {
          foreignKey: ColumnName<DB, Target>
          references?: ColumnName<DB, Table>
        })
    | (Leading<'hasMany', Target> &
        Bounding<DB, Target> & {
          foreignKey: ColumnName<DB, Target>
          references?: ColumnName<DB, Table>
        })
    | (Leading<'manyToMany', Target> &
        Bounding<DB, Target> &
        Pivot<DB> & { references?: ColumnName<DB, Table> })
}[keyof DB & string]

type KeyDefinition<DB, Table extends keyof DB> = {
  [Name in keyof Selectable<DB[Table]>]: { key: Name } & (Selectable<DB[Table]>[Name] extends number
    ? { keyType?: 'integer' | 'bigint' }
    : { keyType: 'integer' | 'bigint' | 'uuid' | 'text' })
}[keyof Selectable<DB[Table]>]

export type RepositoryDefinitions<DB, Context> = {
  [Table in keyof DB & string]?: KeyDefinition<DB, Table> & {
    /** The columns to read; by default all. A belongs-to relation to a repository that lists them costs a join, not a query. */
    columns?: ReadonlyArray<ColumnName<DB, Table>>
    /** Holds wherever this table is read, updated or deleted from. */
    scope?: (query: TableQuery<DB, Table>, context: Context) => NarrowedQuery
    /** Values that every new row gets and no update changes, such as its tenant. */
    fixedValues?: (context: Context) => Partial<Insertable<DB[Table]>>
    relations?: Record<string, RelationDefinition<DB, Table>>
  }
}

/** What `defineRepositories` gives: a repository for each table. */
export type Repositories<DB, Definitions, Context> = {
  readonly [Table in keyof Definitions & keyof DB & string]: Repository<
    Schema<DB, Definitions, Context>,
    Table
  >
}

/** One table's key, scope and relations. It holds no connection. */
export interface Repository<S extends Schema, Table extends TableName<S>> {
  readonly table: Table
  /** The repository on a database or inside a transaction, with the context that scopes get. */
  using(db: Kysely<S['db']>, context: S['context']): BoundRepository<S, Table>
}

/** A repository's row with any of its relations: the model for an output contract. */
export type Row<R> = R extends Repository<infer S, infer Table> ? OpenRow<S, Table> : never

interface Including<Path> {
  with?: readonly Path[]
}

interface Reading<S extends Schema, Table extends TableName<S>, Path> extends Including<Path> {
  where?: Criterion<S['db'], Table> | ReadonlyArray<Criterion<S['db'], Table>>
  /** The key always breaks the last ties. */
  orderBy?: OrderBy<S['db'], Table, SortPath<S, Table>>
}

type Writable<S extends Schema, Table, Values> =
  DefinitionOf<S, Table> extends { fixedValues: (context: never) => infer Fixed }
    ? Omit<Values, keyof Fixed>
    : Values

interface Paging {
  page?: number
  count?: number
  cursor?: string
  total?: boolean
}

/** A key as it comes, from a URL for one. One of the wrong form finds no row. */
type Key = string | number | bigint

/** A repository on one database, as `using` gives it. */
export interface BoundRepository<S extends Schema, Table extends TableName<S>> {
  readonly db: Kysely<S['db']>
  readonly table: Table
  readonly key: string
  /** The same repository and context on another database or inside a transaction. */
  using(db: Kysely<S['db']>): BoundRepository<S, Table>
  create<Path extends IncludePath<S, Table> = never>(
    values: Writable<S, Table, Insertable<S['db'][Table]>>,
    options?: Including<Path>
  ): Promise<LoadedRow<S, Table, Path>>
  /** Gives the changed row, or nothing if there is none. */
  update<Path extends IncludePath<S, Table> = never>(
    key: Key,
    values: Writable<S, Table, Updateable<S['db'][Table]>>,
    options?: Including<Path>
  ): Promise<LoadedRow<S, Table, Path> | undefined>
  /** Throws `LNK_NOT_FOUND`, a 404. */
  updateOrFail<Path extends IncludePath<S, Table> = never>(
    key: Key,
    values: Writable<S, Table, Updateable<S['db'][Table]>>,
    options?: Including<Path>
  ): Promise<LoadedRow<S, Table, Path>>
  /** Tells whether there was a row. */
  delete(key: Key): Promise<boolean>
  find<Path extends IncludePath<S, Table> = never>(
    key: Key,
    options?: Including<Path>
  ): Promise<LoadedRow<S, Table, Path> | undefined>
  /** Throws `LNK_NOT_FOUND`, a 404. */
  findOrFail<Path extends IncludePath<S, Table> = never>(
    key: Key,
    options?: Including<Path>
  ): Promise<LoadedRow<S, Table, Path>>
  first<Path extends IncludePath<S, Table> = never>(
    options?: Reading<S, Table, Path>
  ): Promise<LoadedRow<S, Table, Path> | undefined>
  /** Throws `LNK_NOT_FOUND`, a 404. */
  firstOrFail<Path extends IncludePath<S, Table> = never>(
    options?: Reading<S, Table, Path>
  ): Promise<LoadedRow<S, Table, Path>>
  list<Path extends IncludePath<S, Table> = never>(
    options?: Reading<S, Table, Path> & { limit?: number }
  ): Promise<Array<LoadedRow<S, Table, Path>>>
  paginate<Path extends IncludePath<S, Table> = never>(
    options?: Reading<S, Table, Path> & Paging
  ): Promise<RowPage<LoadedRow<S, Table, Path>>>
}
