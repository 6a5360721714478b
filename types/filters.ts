import type { FastifyRequest } from 'fastify'
import type { NarrowedQuery, TableQuery } from './repositories.js'
import type { ColumnPath, RelatedTable, RelationName, Schema, TableName } from './rows.js'
import type { AnySchema, Infer } from './schemas.js'

declare const TABLE: unique symbol

/** A query parameter and what it does to the rows of one table. A resource gives it its name. */
export interface Filter<Table extends string = string> {
  readonly [TABLE]: Table
}

export type Operator =
  'ne' | 'gt' | 'gte' | 'lt' | 'lte' | 'in' | 'nin' | 'null' | 'contains' | 'starts_with'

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

/**
 * Makes the filters of one repository. A path is a column or a computed field, which may lie behind
 * relations: `album.artist_id`.
 */
export interface Filters<S extends Schema, Table extends TableName<S>> {
  /** `album_id=1` */
  exact<const Value extends AnySchema>(
    path: ColumnPath<S, Table>,
    schema: Value,
    options?: FilterOptions<Infer<Value>>
  ): Filter<Table>
  /** `genre_id=1,2`, where `schema` describes one item. */
  list<const Value extends AnySchema>(
    path: ColumnPath<S, Table>,
    schema: Value,
    options?: FilterOptions<ReadonlyArray<Infer<Value>>>
  ): Filter<Table>
  /** `published=true` */
  boolean(path: ColumnPath<S, Table>, options?: FilterOptions<boolean>): Filter<Table>
  /** `search=love`: any of the columns holds the text, in any case. */
  search(paths: ReadonlyArray<ColumnPath<S, Table>>, options?: FilterOptions<string>): Filter<Table>
  /**
   * `duration_ms=1000` and `duration_ms[gte]=1000`, with the operators that suit the schema, or
   * `only` some. `nin` is offered only where `only` lists it.
   */
  operators<const Value extends AnySchema>(
    path: ColumnPath<S, Table>,
    schema: Value,
    options?: FilterOptions<Infer<Value>> & { only?: readonly Operator[] }
  ): Filter<Table>
  /** Keeps the rows of which some related row passes that repository's filter. */
  through<Name extends RelationName<S, Table>>(
    relation: Name,
    filter: Filter<RelatedTable<S, Table, Name>>
  ): Filter<Table>
  /**
   * A boolean: `true` keeps the rows that have a related row, and `false` those that have none.
   *
   * @example
   * filters: { has_tracks: filter.has('tracks') }
   */
  has(relation: RelationName<S, Table>, options?: FilterOptions<boolean>): Filter<Table>
  /**
   * Keeps the rows of which no related row passes that repository's filter.
   *
   * @example
   * filters: { without_genre: filter.none('tracks', trackFilter.list('genre_id', Type.Integer())) }
   */
  none<Name extends RelationName<S, Table>>(
    relation: Name,
    filter: Filter<RelatedTable<S, Table, Name>>
  ): Filter<Table>
  /**
   * Keeps the rows of which each related row passes that repository's filter, and those that have
   * no related row. A null does not pass.
   *
   * @example
   * filters: { only_genre: filter.every('tracks', trackFilter.list('genre_id', Type.Integer())) }
   */
  every<Name extends RelationName<S, Table>>(
    relation: Name,
    filter: Filter<RelatedTable<S, Table, Name>>
  ): Filter<Table>
  /** A hook on the query builder. An array schema makes it a list. */
  custom<const Value extends AnySchema>(
    schema: Value,
    apply: (
      query: TableQuery<S['db'], Table>,
      value: Infer<Value>,
      context: FilterContext
    ) => NarrowedQuery,
    options?: FilterOptions<Infer<Value>>
  ): Filter<Table>
}
