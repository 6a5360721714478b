import type { Static, TSchema, TUnsafe } from '@sinclair/typebox'
import type { FastifyRequest } from 'fastify'
import type { Kysely } from 'kysely'
import type { Token } from '../lib/versions/token.js'
import type { MapContext } from './contracts.js'
import type {
  BoundRepository,
  Criterion,
  NarrowedQuery,
  Repository,
  SortBy,
  TableQuery
} from './repositories.js'
import type {
  ColumnPath,
  IncludePath,
  OpenRow,
  RelatedTable,
  RelationName,
  Schema,
  SortPath,
  TableName
} from './rows.js'

declare const TABLE: unique symbol

/** A query parameter and what it does to the rows of one table. It gets its public name from a resource. */
export interface Filter<Table extends string = string> {
  readonly [TABLE]: Table
}

export type Operator =
  'ne' | 'gt' | 'gte' | 'lt' | 'lte' | 'in' | 'null' | 'contains' | 'starts_with'

interface FilterOptions<Value> {
  /** Applies when the request does not name the filter. */
  default?: Value
  /** For OpenAPI documents. */
  description?: string
}

export interface FilterContext {
  /** The values of all filters that run, by parameter name. */
  readonly values: Readonly<Record<string, unknown>>
  readonly request: FastifyRequest
}

/** Makes the filters of one repository. A path is a column, or a column behind relations: `album.artist_id`. */
export interface Filters<S extends Schema, Table extends TableName<S>> {
  /** `album_id=1` */
  exact<Value extends TSchema>(
    path: ColumnPath<S, Table>,
    schema: Value,
    options?: FilterOptions<Static<Value>>
  ): Filter<Table>
  /** `genre_id=1,2`, where `schema` describes one item. */
  list<Value extends TSchema>(
    path: ColumnPath<S, Table>,
    schema: Value,
    options?: FilterOptions<ReadonlyArray<Static<Value>>>
  ): Filter<Table>
  /** `published=true` */
  boolean(path: ColumnPath<S, Table>, options?: FilterOptions<boolean>): Filter<Table>
  /** `search=love`: any of the columns holds the text, in any case. */
  search(paths: ReadonlyArray<ColumnPath<S, Table>>, options?: FilterOptions<string>): Filter<Table>
  /** `duration_ms=1000` and `duration_ms[gte]=1000`, with every operator that suits the schema, or `only` some. */
  operators<Value extends TSchema>(
    path: ColumnPath<S, Table>,
    schema: Value,
    options?: FilterOptions<Static<Value>> & { only?: readonly Operator[] }
  ): Filter<Table>
  /** Keeps the rows of which some related row passes that repository's filter. */
  through<Name extends RelationName<S, Table>>(
    relation: Name,
    filter: Filter<RelatedTable<S, Table, Name>>
  ): Filter<Table>
  /** A hook on the query builder. An array schema makes it a list. */
  custom<Value extends TSchema>(
    schema: Value,
    apply: (
      query: TableQuery<S['db'], Table>,
      value: Static<Value>,
      context: FilterContext
    ) => NarrowedQuery,
    options?: FilterOptions<Static<Value>>
  ): Filter<Table>
}

/** One page of a resource. Without an envelope, this is also its shape on the wire. */
export interface Page<Model> {
  data: Model[]
  /** After a cursor there is no `page`, `total` or `pages`. */
  meta: {
    page?: number
    per_page: number
    total?: number
    pages?: number
    next_cursor: string | null
  }
  links: { prev: string | null; next: string | null }
}

/** What can be set for a whole resource, and again for one version. */
export interface ListOptions<S extends Schema, Table extends TableName<S>> {
  /** Narrows this resource's own rows. What must also hold where they are included belongs in the repository's scope. */
  scope?: (query: TableQuery<S['db'], Table>, request: FastifyRequest) => NarrowedQuery
  /** By path parameter, the filter that it feeds on routes that have it: `post` in `/posts/:post/comments`. */
  parents?: Record<string, Filter<Table>>
  /** The size of a page. Default: 15, and at most 100. */
  count?: { default?: number; max?: number }
  /** With `false`, pages have no `total` and `pages`, and nothing is counted. */
  total?: boolean
  /** Other names for the parameters. `id` is the item's path parameter. */
  parameters?: {
    page?: string
    count?: string
    cursor?: string
    orderBy?: string
    with?: string
    id?: string
  }
  /** What to do with an unknown filter, sorter or inclusion. Default: `'refuse'`. */
  unknown?: 'refuse' | 'ignore'
  /** Defaults: 100 items in a list filter, 5 sort keys, 200 characters to search for, 10,000 rows in a whole list. */
  limits?: { listItems?: number; sortKeys?: number; searchLength?: number; rows?: number }
  /** The error for an item that does not exist. */
  notFound?: (request: FastifyRequest) => Error
}

type ContextOption<Context> = undefined extends Context
  ? { context?: (request: FastifyRequest) => Context | Promise<Context> }
  : { context: (request: FastifyRequest) => Context | Promise<Context> }

type MaybePromise<Value> = Value | Promise<Value>

/** `context` gives what the repositories' scopes need. */
export type ResourceOptions<S extends Schema, Table extends TableName<S>, Model> = NoInfer<
  ListOptions<S, Table> &
    ContextOption<S['context']> & {
      /** A service token, or a function that picks the database for each request. */
      database:
        | Token<MaybePromise<Kysely<S['db']>>>
        | ((request: FastifyRequest) => MaybePromise<Kysely<S['db']>>)
    }
> & {
  repository: Repository<S, Table>
  /** The output that writes one row. */
  output: TUnsafe<Model> &
    NoInfer<
      OpenRow<S, Table> extends Model
        ? unknown
        : 'The model of this output is not a row of this repository'
    >
}

export interface ResourceDefinition<
  S extends Schema,
  Table extends TableName<S>,
  Sorter extends string,
  Inclusion extends string,
  Envelope extends TSchema
> extends ListOptions<S, Table> {
  /** By query parameter. */
  filters?: Record<string, Filter<Table>>
  /** By the name that `order_by` takes. */
  sorters?: Record<
    Sorter,
    SortPath<S, Table> | SortBy<S['db'], Table, SortPath<S, Table>, [request: FastifyRequest]>
  >
  /** Sorters, as in `order_by`. Default: the key. */
  defaultOrder?: NoInfer<ReadonlyArray<Sorter | `-${Sorter}`>>
  /** By the name that `with` takes: the relations that it loads. */
  inclusions?: Record<Inclusion, IncludePath<S, Table> | ReadonlyArray<IncludePath<S, Table>>>
  /** Inclusions that load when the request asks for none. */
  defaultInclusions?: NoInfer<readonly Inclusion[]>
  /** Relations that always load. */
  globalInclusions?: ReadonlyArray<IncludePath<S, Table>>
  /** Finds an item by the value of its path parameter. Default: by the repository's key. */
  item?: Filter<Table>
  /** This version's own shape for a page. */
  envelope?: {
    schema: Envelope
    map: (page: Page<OpenRow<S, Table>>, context: MapContext) => NoInfer<Static<Envelope>>
  }
}

/** What `request.resolve(resource)` gives. A criterion narrows the rows further. */
export interface ResourceRequest<S extends Schema, Table extends TableName<S>> {
  page(criterion?: Criterion<S['db'], Table>): Promise<Page<OpenRow<S, Table>>>
  list(criterion?: Criterion<S['db'], Table>): Promise<Array<OpenRow<S, Table>>>
  /** Rejects with a 404 if there is none. */
  item(criterion?: Criterion<S['db'], Table>): Promise<OpenRow<S, Table>>
  /** The repository on this request's database and with its context, for writes. */
  repository(): Promise<BoundRepository<S, Table>>
  /** The item that the resource's `loadItem` hook has loaded. */
  readonly loaded: OpenRow<S, Table>
}

/** What a list and its items offer, version by version. */
export interface Resource<
  S extends Schema,
  Table extends TableName<S>,
  Name extends string = string
> extends Token<ResourceRequest<S, Table>> {
  /** Defines a version in full: nothing is merged in from another. */
  version<
    Sorter extends string = never,
    Inclusion extends string = never,
    Envelope extends TSchema = TSchema
  >(
    version: Name,
    definition: ResourceDefinition<S, Table, Sorter, Inclusion, Envelope>
  ): Resource<S, Table, Name>
  /** The route schema that goes with each of `page()`, `list()` and `item()`. */
  readonly schemas: {
    readonly page: {
      querystring: TUnsafe<unknown>
      response: { 200: TUnsafe<Page<OpenRow<S, Table>>> }
    }
    readonly list: {
      querystring: TUnsafe<unknown>
      response: { 200: TUnsafe<Array<OpenRow<S, Table>>> }
    }
    readonly item: {
      params: TUnsafe<Record<string, string>>
      querystring: TUnsafe<unknown>
      response: { 200: TUnsafe<OpenRow<S, Table>> }
    }
  }
  /** A `preHandler` hook that loads the item, or answers 404, before the handler runs. */
  readonly loadItem: (request: FastifyRequest) => Promise<void>
}
