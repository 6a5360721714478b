import type { Expression, ExpressionBuilder, Insertable, Kysely, Updateable } from 'kysely'
import type { RowPage } from '../lib/sql/pages/listing.js'
import type { Criterion, Listed, OrderBy } from './definitions.js'
import type {
  ColumnName,
  DefinitionOf,
  IncludePath,
  LoadedRow,
  OpenRow,
  RowWith,
  Schema,
  SortPath,
  TableName,
  Written
} from './rows.js'

export type { Criterion, NarrowedQuery, SortBy, TableQuery } from './definitions.js'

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

type PathIn<R> = R extends Repository<infer S, infer Table> ? Listed<IncludePath<S, Table>> : never

/**
 * A repository's row with any of its relations and computed fields: the model for an output
 * contract. Those that `Names` lists are certain to be there.
 *
 * @example
 * type Post = Row<typeof repositories.post>
 * type TaggedPost = Row<typeof repositories.post, 'tags' | 'liked'>
 */
export type Row<R, Names extends PathIn<R> = never> =
  R extends Repository<infer S, infer Table>
    ? [Names] extends [never]
      ? OpenRow<S, Table>
      : RowWith<S, Table, Names>
    : never

interface WithOption<Path> {
  /** The relations, counts and computed fields to include. */
  with?: readonly Path[]
}

interface FindOptions<Path> extends WithOption<Path> {
  /** Keeps others from changing or locking the row until the transaction ends. */
  lock?: boolean
}

interface WhereOption<DB, Table extends keyof DB> {
  where: Criterion<DB, Table> | ReadonlyArray<Criterion<DB, Table>>
}

interface ReadOptions<
  DB,
  Table extends keyof DB,
  Sort extends string,
  Path
> extends WithOption<Path> {
  where?: Criterion<DB, Table> | ReadonlyArray<Criterion<DB, Table>>
  /** The key always breaks the last ties. */
  orderBy?: OrderBy<DB, Table, Sort>
}

type Reading<S extends Schema, Table extends TableName<S>, Path> = ReadOptions<
  S['db'],
  Table,
  Listed<SortPath<S, Table>>,
  Path
>

interface PageOptions {
  page?: number
  count?: number
  cursor?: string
  total?: boolean
}

/**
 * The same fields. The compiler's messages then list them, and not the generic type that gave them.
 */
type Flat<Fields> = { [Name in keyof Fields]: Fields[Name] } & {}

type Writable<S extends Schema, Table extends TableName<S>, Values> =
  DefinitionOf<S, Table> extends { fixedValues: (context: never) => infer Fixed }
    ? Flat<Omit<Written<S, Table, Values>, keyof Fixed>>
    : Flat<Written<S, Table, Values>>

type NewRow<S extends Schema, Table extends TableName<S>> = Writable<
  S,
  Table,
  Insertable<S['db'][Table]>
>
type Changes<S extends Schema, Table extends TableName<S>> = Writable<
  S,
  Table,
  Updateable<S['db'][Table]>
>

/** Each value may also be SQL, which is worked out for each row. */
type OrExpressions<DB, Table extends keyof DB, Values> = {
  [Name in keyof Values]:
    | Values[Name]
    | Expression<unknown>
    | ((builder: ExpressionBuilder<DB, Table>) => Expression<unknown>)
} & {}

/** A key as it comes, from a URL for one. One of the wrong form finds no row. */
type Key = string | number | bigint

type KeyColumns<S extends Schema, Table> =
  DefinitionOf<S, Table> extends { key: infer Columns extends readonly string[] } ? Columns : []
type KeyTuple<Columns> = { readonly [Index in keyof Columns]: Key }

/**
 * Where `S` is a type parameter, the first test makes this 'single', so generic code can pass a
 * plain key.
 */
type KeyKind<S extends Schema, Table> = S extends { definitions: object }
  ? KeyColumns<S, Table> extends readonly [string, string, ...string[]]
    ? 'composite'
    : 'single'
  : 'single'

type KeyOf<S extends Schema, Table> = {
  single: Key
  composite: KeyTuple<KeyColumns<S, Table>>
}[KeyKind<S, Table>]

type ManyToManyName<S extends Schema, Table> =
  DefinitionOf<S, Table> extends { relations: infer Relations }
    ? Listed<
        {
          [Name in keyof Relations]: Relations[Name] extends { manyToMany: string } ? Name : never
        }[keyof Relations]
      >
    : never

/** A repository on one database, as `using` gives it. Its scope holds in every method. */
export interface BoundRepository<S extends Schema, Table extends TableName<S>> {
  readonly db: Kysely<S['db']>
  readonly table: Table
  /** The name of the key column, or the names of a composite key's columns. */
  readonly key: { single: string; composite: KeyColumns<S, Table> }[KeyKind<S, Table>]
  /** The same repository and context on another database or inside a transaction. */
  using(db: Kysely<S['db']>): BoundRepository<S, Table>

  find<Path extends Listed<IncludePath<S, Table>> = never>(
    key: KeyOf<S, Table>,
    options?: FindOptions<Path>
  ): Promise<LoadedRow<S, Table, Path> | undefined>
  /** Throws `LNK_NOT_FOUND`, a 404. */
  findOrFail<Path extends Listed<IncludePath<S, Table>> = never>(
    key: KeyOf<S, Table>,
    options?: FindOptions<Path>
  ): Promise<LoadedRow<S, Table, Path>>
  first<Path extends Listed<IncludePath<S, Table>> = never>(
    options?: Reading<S, Table, Path>
  ): Promise<LoadedRow<S, Table, Path> | undefined>
  /** Throws `LNK_NOT_FOUND`, a 404. */
  firstOrFail<Path extends Listed<IncludePath<S, Table>> = never>(
    options?: Reading<S, Table, Path>
  ): Promise<LoadedRow<S, Table, Path>>
  list<Path extends Listed<IncludePath<S, Table>> = never>(
    options?: Reading<S, Table, Path> & { limit?: number; offset?: number }
  ): Promise<Array<LoadedRow<S, Table, Path>>>
  paginate<Path extends Listed<IncludePath<S, Table>> = never>(
    options?: Reading<S, Table, Path> & PageOptions
  ): Promise<RowPage<LoadedRow<S, Table, Path>>>
  /**
   * @example
   * const drafts = await posts.count({ where: (query) => query.where('score', 'is', null) })
   */
  count(options?: Partial<WhereOption<S['db'], Table>>): Promise<number>

  create<Path extends Listed<IncludePath<S, Table>> = never>(
    values: NewRow<S, Table>,
    options?: WithOption<Path>
  ): Promise<LoadedRow<S, Table, Path>>
  /**
   * Inserts any number of rows, all or none, and gives them back in order.
   *
   * @example
   * const [news, sport] = await tags.createMany([{ slug: 'news' }, { slug: 'sport' }])
   */
  createMany(rows: ReadonlyArray<NewRow<S, Table>>): Promise<Array<LoadedRow<S, Table, never>>>
  /**
   * Updates the row that has these values in the columns of `on`, or else creates it. Those columns
   * need a unique index. Throws `LNK_CONFLICT`, a 409, where the scope hides that row.
   *
   * @example
   * const post = await posts.upsert({ slug: 'hello', title: 'Hello' }, { on: ['slug'] })
   */
  upsert<Path extends Listed<IncludePath<S, Table>> = never>(
    values: NewRow<S, Table>,
    options: { on: ReadonlyArray<Listed<ColumnName<S['db'], Table>>> } & WithOption<Path>
  ): Promise<LoadedRow<S, Table, Path>>
  /** Gives the changed row, or nothing if there is none. */
  update<Path extends Listed<IncludePath<S, Table>> = never>(
    key: KeyOf<S, Table>,
    values: Changes<S, Table>,
    options?: WithOption<Path>
  ): Promise<LoadedRow<S, Table, Path> | undefined>
  /** Throws `LNK_NOT_FOUND`, a 404. */
  updateOrFail<Path extends Listed<IncludePath<S, Table>> = never>(
    key: KeyOf<S, Table>,
    values: Changes<S, Table>,
    options?: WithOption<Path>
  ): Promise<LoadedRow<S, Table, Path>>
  /**
   * Gives the number of rows that matched, changed or not.
   *
   * @example
   * await posts.updateMany({ score: 0 }, { where: (query) => query.where('score', '<', 0) })
   */
  updateMany(
    values: OrExpressions<S['db'], Table, Changes<S, Table>>,
    options: WhereOption<S['db'], Table>
  ): Promise<number>
  /** Tells whether there was a row. */
  delete(key: KeyOf<S, Table>): Promise<boolean>
  /**
   * Gives the number of rows that matched.
   *
   * @example
   * await posts.deleteMany({ where: (query) => query.where('author_id', '=', 7) })
   */
  deleteMany(options: WhereOption<S['db'], Table>): Promise<number>

  /**
   * Links a row to others through a many-to-many relation. A link that is there already stays as it
   * is. A missing row is `LNK_NOT_FOUND`, and a missing target `LNK_BROKEN_CONSTRAINT`.
   *
   * @example
   * await posts.attach(1, 'tags', ['news', 'sport'])
   */
  attach(
    key: KeyOf<S, Table>,
    relation: ManyToManyName<S, Table>,
    keys: readonly Key[]
  ): Promise<void>
  /**
   * Removes those of the links that exist.
   *
   * @example
   * await posts.detach(1, 'tags', ['sport'])
   */
  detach(
    key: KeyOf<S, Table>,
    relation: ManyToManyName<S, Table>,
    keys: readonly Key[]
  ): Promise<void>
  /**
   * Attaches these targets and detaches all others, except those that a scope hides.
   *
   * @example
   * await posts.sync(1, 'tags', ['news'])
   */
  sync(
    key: KeyOf<S, Table>,
    relation: ManyToManyName<S, Table>,
    keys: readonly Key[]
  ): Promise<void>
}
