import { InvalidOptions } from '../errors/core.js'
import { InvalidPage, NotFound } from '../errors/sql.js'
import { assertKnownOptions } from '../versions/options.js'
import type { RepositoryDefinitions, Repositories } from '../../types/repositories.js'
import { fromCriterion } from './query/condition.js'
import { loadRows } from './query/load.js'
import { toOrders, type UntypedOrder } from './query/order.js'
import { pageByCursor, pageByNumber, type Listing, type RowPage } from './pages/paginate.js'
import { openSession, type Session } from './query/statement.js'
import { linkTables, type TableOptions } from './definitions/link-tables.js'
import type { Table, UntypedCriterion } from './table.js'
import type { Database, Row } from './untyped.js'
import { atomically, deleteRow, findRow, insertRow, keyNotFound, updateRow } from './write/rows.js'

export const DEFAULT_COUNT = 15
const TABLE = Symbol.for('fastify-laniakea.table')

interface Including {
  with?: readonly string[]
}

interface ReadOptions extends Including {
  where?: UntypedCriterion | readonly UntypedCriterion[]
  orderBy?: readonly UntypedOrder[]
}

/** A repository on one database. The public `BoundRepository` type describes it. */
export class BoundTable {
  readonly #table: Table
  readonly #session: Session

  constructor(table: Table, db: Database, context: unknown) {
    this.#table = table
    this.#session = openSession(db, context)
  }

  get db(): Database {
    return this.#session.db
  }
  get table(): string {
    return this.#table.name
  }
  get key(): string {
    return this.#table.key
  }
  get [TABLE](): Table {
    return this.#table
  }
  get session(): Session {
    return this.#session
  }

  using(db: Database): BoundTable {
    return new BoundTable(this.#table, db, this.#session.context)
  }

  async create(values: Row, options?: Including): Promise<Row> {
    const paths = pathsIn('create', options)
    return atomically(this.#session, paths.length > 0, (session) =>
      insertRow(session, this.#table, values, paths)
    )
  }

  async update(key: unknown, values: Row, options?: Including): Promise<Row | undefined> {
    const paths = pathsIn('update', options)
    return atomically(
      this.#session,
      paths.length > 0 || !this.#session.dialect.updateReturns,
      (session) => updateRow(session, this.#table, key, values, paths)
    )
  }

  async updateOrFail(key: unknown, values: Row, options?: Including): Promise<Row> {
    return (await this.update(key, values, options)) ?? fail(keyNotFound(key))
  }

  delete(key: unknown): Promise<boolean> {
    return deleteRow(this.#session, this.#table, key)
  }

  async find(key: unknown, options?: Including): Promise<Row | undefined> {
    return findRow(this.#session, this.#table, key, pathsIn('find', options))
  }

  async findOrFail(key: unknown, options?: Including): Promise<Row> {
    return (await this.find(key, options)) ?? fail(keyNotFound(key))
  }

  async first(options: ReadOptions = {}): Promise<Row | undefined> {
    const [row] = await loadRows(this.#session, { ...this.#listing('first', options), limit: 1 })
    return row
  }

  async firstOrFail(options?: ReadOptions): Promise<Row> {
    return (await this.first(options)) ?? fail(new NotFound('the request'))
  }

  async list(options: ReadOptions & { limit?: number } = {}): Promise<Row[]> {
    const { limit } = options
    return loadRows(this.#session, {
      ...this.#listing('list', options, 'limit'),
      limit: limit === undefined ? undefined : wholeNumber('limit', limit, 0)
    })
  }

  async paginate(
    options: ReadOptions & { page?: number; count?: number; cursor?: string; total?: boolean } = {}
  ): Promise<RowPage<Row>> {
    const listing = this.#listing('paginate', options, 'page', 'count', 'cursor', 'total')
    const { page, cursor, total = true } = options
    const count = wholeNumber('count', options.count ?? DEFAULT_COUNT, 1)
    if (cursor === undefined) {
      return pageByNumber(this.#session, listing, wholeNumber('page', page ?? 1, 1), count, total)
    }
    if (page !== undefined) throw new InvalidPage('Give a page or a cursor, not both')
    return pageByCursor(this.#session, listing, cursor, count)
  }

  #listing(method: string, options: ReadOptions, ...others: string[]): Listing {
    assertKnownOptions(method, options, ['where', 'orderBy', 'with', ...others])
    const table = this.#table
    return {
      table,
      conditions: [options.where ?? []].flat().map((criterion) => fromCriterion(table, criterion)),
      orders: toOrders(table, options.orderBy ?? []),
      paths: options.with ?? []
    }
  }
}

function fail(error: Error): never {
  throw error
}

function pathsIn(method: string, options: Including = {}): readonly string[] {
  assertKnownOptions(method, options, ['with'])
  return options.with ?? []
}

function wholeNumber(name: string, value: number, minimum: number): number {
  if (!Number.isSafeInteger(value) || value < minimum) {
    throw new InvalidPage(`${name} must be a whole number of at least ${minimum}`)
  }
  return value
}

/**
 * Declares a repository for each table, all at once so that their relations can form cycles.
 * `Context` is what their scopes need to know, such as the tenant.
 *
 * @example
 * const repositories = defineRepositories<Database>()({
 *   artist: { key: 'id', relations: { albums: { hasMany: 'album', foreignKey: 'artist_id' } } },
 *   album: { key: 'id', relations: { artist: { belongsTo: 'artist', foreignKey: 'artist_id' } } }
 * })
 * const album = await repositories.album.using(db).findOrFail(1, { with: ['artist'] })
 */
export function defineRepositories<DB, Context = void>(): <
  const Definitions extends RepositoryDefinitions<DB, Context>
>(
  definitions: Definitions
) => Repositories<DB, Definitions, Context> {
  // The types were checked on the way in, and are restored on the way out. Between the two, tables are names.
  return (definitions) =>
    Object.fromEntries(
      [...linkTables(definitions as Record<string, TableOptions>)].map(([name, table]) => [
        name,
        {
          table: name,
          [TABLE]: table,
          using: (db: Database, context: unknown) => new BoundTable(table, db, context)
        }
      ])
    ) as never
}

/** What stands behind a repository, bound or not. */
export function tableOf(repository: unknown): Table {
  const table = (repository as { [TABLE]?: Table } | undefined)?.[TABLE]
  if (table === undefined) {
    throw new InvalidOptions('Expected a repository, as defineRepositories() gives them')
  }
  return table
}
