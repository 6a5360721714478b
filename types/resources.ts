import type { FastifyRequest } from 'fastify'
import type { Kysely } from 'kysely'
import type { Token } from '../lib/versions/token.js'
import type { MappedOutput } from './contracts.js'
import type { Filter } from './filters.js'
import type { PageOf, Paging } from './pages.js'
import type {
  BoundRepository,
  Criterion,
  NarrowedQuery,
  Repository,
  SortBy,
  TableQuery
} from './repositories.js'
import type {
  FirstName,
  IncludePath,
  RequiredInclusion,
  RowWith,
  Schema,
  SortPath,
  TableName
} from './rows.js'
import type { AnySchema, Infer, Typed } from './schemas.js'

/** What can be set for a whole resource, and again for one version. */
export interface ListOptions<S extends Schema, Table extends TableName<S>> {
  /**
   * Narrows this resource's own rows. What must also hold where they are included belongs in the
   * repository's scope.
   */
  scope?: (query: TableQuery<S['db'], Table>, request: FastifyRequest) => NarrowedQuery
  /** The filter that each path parameter feeds, such as `post` in `/posts/:post/comments`. */
  parents?: Record<string, Filter<Table>>
  /** The size of a page. Default: 15, and at most 100. */
  count?: { default?: number; max?: number }
  /** With `false`, pages have no `total` and `pages`, and nothing is counted. */
  total?: boolean
  /** Lets a client choose the fields of each item: `?fields=id,album.title`. */
  fields?: boolean
  /** Lets a client give filters of which one must hold: `?any[genre_id]=1&any[name]=x`. */
  any?: boolean
  /** Other names for the parameters. `id` is the item's path parameter. */
  parameters?: {
    page?: string
    count?: string
    cursor?: string
    offset?: string
    orderBy?: string
    with?: string
    fields?: string
    any?: string
    id?: string
  }
  /** What to do with an unknown filter, sorter, inclusion or field. Default: `'refuse'`. */
  unknown?: 'refuse' | 'ignore'
  limits?: {
    /** Items in a list filter. Default: 100. */
    listItems?: number
    /** Keys in `order_by`. Default: 5. */
    sortKeys?: number
    /** Characters to search for. Default: 200. */
    searchLength?: number
    /** Rows in a whole list. Default: 10,000. */
    rows?: number
    /** Rows in one reply, those of its inclusions counted. Default: 250,000. */
    totalRows?: number
    /** Paths in `fields`. Default: 100. */
    fields?: number
    /** Filters in `any`. Default: 20. */
    anyFilters?: number
  }
  /** The error for an item that does not exist. */
  notFound?: (request: FastifyRequest) => Error
}

/** The schemas of an envelope's headers, by name. */
export type HeaderSchemas = Record<string, AnySchema>

interface ItemEnvelopeOption<Row, Name extends string, Wire, Loaded, Headers> {
  /**
   * The shape of the reply that holds one item.
   *
   * @example
   * itemEnvelope: { schema: Type.Object({ track: Track }), map: (track) => ({ track }) }
   */
  itemEnvelope?: MappedOutput<NoInfer<Row>, NoInfer<Name>, Wire, Loaded, Headers>
}

interface ListEnvelopeOption<Row, Name extends string, Wire, Loaded, Headers> {
  /**
   * The shape of the reply that holds a whole list.
   *
   * @example
   * listEnvelope: { schema: Type.Object({ data: Type.Array(Track) }), map: (data) => ({ data }) }
   */
  listEnvelope?: MappedOutput<NoInfer<Row[]>, NoInfer<Name>, Wire, Loaded, Headers>
}

interface PagingOption<Kind extends Paging> {
  /** How the list is divided into pages. Default: `'page'`. */
  paging?: Kind
}

type MaybePromise<Value> = Value | Promise<Value>

type ContextOption<Context> = undefined extends Context
  ? { context?: (request: FastifyRequest) => MaybePromise<Context> }
  : { context: (request: FastifyRequest) => MaybePromise<Context> }

/** A schema of TypeBox 1, which has no `static` to name its model. */
export interface PlainOutput {
  '~kind': string
  static?: undefined
}

/** `context` gives what the repositories' scopes need. */
export type ResourceOptions<S extends Schema, Table extends TableName<S>, Model, Plain> = NoInfer<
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
  output: ({ static: Model } | Plain) &
    NoInfer<
      RowWith<S, Table, RequiredInclusion<S, Table, Model>> extends Model &
        ([Plain] extends [never] ? unknown : Infer<Plain>)
        ? unknown
        : 'The model of this output is not a row of this repository'
    >
}

/** The options that decide the shapes of replies, for a whole resource or for one version. */
export type ReplyShapeOptions<
  Row,
  Name extends string,
  Kind extends Paging,
  Item,
  ItemLoaded,
  ItemHeaders,
  List,
  ListLoaded,
  ListHeaders
> = PagingOption<Kind> &
  ItemEnvelopeOption<Row, Name, Item, ItemLoaded, ItemHeaders> &
  ListEnvelopeOption<Row, Name, List, ListLoaded, ListHeaders>

export interface ResourceDefinition<
  S extends Schema,
  Table extends TableName<S>,
  Sorter extends string,
  Inclusion extends string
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
}

interface PageEnvelopeOption<ServedPage, Name extends string, Wire, Loaded, Headers> {
  /**
   * This version's own shape for a page.
   *
   * @example
   * envelope: {
   *   schema: Type.Array(Track),
   *   map: (page) => page.data,
   *   headers: { 'x-total-count': { schema: Type.Integer(), map: (page) => page.meta.total } }
   * }
   */
  envelope?: MappedOutput<NoInfer<ServedPage>, Name, Wire, Loaded, Headers>
}

/** What `request.resolve(resource)` gives. A criterion narrows the rows further. */
export interface ResourceRequest<
  S extends Schema,
  Table extends TableName<S>,
  Kind extends Paging = 'page',
  Included = never
> {
  page(criterion?: Criterion<S['db'], Table>): Promise<PageOf<Kind, RowWith<S, Table, Included>>>
  list(criterion?: Criterion<S['db'], Table>): Promise<Array<RowWith<S, Table, Included>>>
  /** Rejects with a 404 if there is none. */
  item(criterion?: Criterion<S['db'], Table>): Promise<RowWith<S, Table, Included>>
  /** The repository on this request's database and with its context, for writes. */
  repository(): Promise<BoundRepository<S, Table>>
  /** The item that the resource's `loadItem` hook has loaded. */
  readonly loaded: RowWith<S, Table, Included>
}

/** Each version must load what the output's model requires. */
type AlwaysIncluding<Included, Global extends string> = [Included] extends [never]
  ? unknown
  : { globalInclusions: readonly Global[] } & NoInfer<
      [Included] extends [FirstName<Global>]
        ? unknown
        : `The output needs ${Exclude<Included, FirstName<Global>> & string} in globalInclusions`
    >

type Served<Kinds extends Paging, DefaultKind> = [Kinds] extends [never] ? DefaultKind : Kinds

/**
 * What a list and its items offer, version by version. `DefaultKind` is the resource's `paging`,
 * and `Kinds` are those of the versions that have been chained to it. `Included` names the
 * inclusions that the output's model requires.
 */
export interface Resource<
  S extends Schema,
  Table extends TableName<S>,
  Name extends string = string,
  DefaultKind extends Paging = 'page',
  Kinds extends Paging = DefaultKind,
  Included = never
> extends Token<ResourceRequest<S, Table, Served<Kinds, DefaultKind>, Included>> {
  /** Defines a version in full: nothing is merged in from another. */
  version<
    Sorter extends string = never,
    Inclusion extends string = never,
    const Envelope extends AnySchema = AnySchema,
    Kind extends Paging = DefaultKind,
    Loaded = undefined,
    const Headers = HeaderSchemas,
    const Item extends AnySchema = AnySchema,
    ItemLoaded = undefined,
    const ItemHeaders = HeaderSchemas,
    const List extends AnySchema = AnySchema,
    ListLoaded = undefined,
    const ListHeaders = HeaderSchemas,
    Global extends string = never
  >(
    version: Name,
    definition: ResourceDefinition<S, Table, Sorter, Inclusion> &
      AlwaysIncluding<Included, Global> &
      PageEnvelopeOption<
        PageOf<Kind, RowWith<S, Table, Included>>,
        Name,
        Envelope,
        Loaded,
        Headers
      > &
      ReplyShapeOptions<
        RowWith<S, Table, Included>,
        Name,
        Kind,
        Item,
        ItemLoaded,
        ItemHeaders,
        List,
        ListLoaded,
        ListHeaders
      >
  ): Resource<S, Table, Name, DefaultKind, Kinds | NoInfer<Kind>, Included>
  /** The route schema that goes with each of `page()`, `list()` and `item()`. */
  readonly schemas: {
    readonly page: {
      querystring: Typed<unknown>
      response: { 200: Typed<PageOf<Served<Kinds, DefaultKind>, RowWith<S, Table, Included>>> }
    }
    readonly list: {
      querystring: Typed<unknown>
      response: { 200: Typed<Array<RowWith<S, Table, Included>>> }
    }
    readonly item: {
      params: Typed<Record<string, string>>
      querystring: Typed<unknown>
      response: { 200: Typed<RowWith<S, Table, Included>> }
    }
  }
  /** A `preHandler` hook that loads the item, or answers 404, before the handler runs. */
  readonly loadItem: (request: FastifyRequest) => Promise<void>
}
