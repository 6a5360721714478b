import type { RepositoryDefinitions } from '../../types/definitions.js'
import type { Repositories } from '../../types/repositories.js'
import { InvalidOptions } from '../errors/core.js'
import { InvalidPage, NotFound } from '../errors/sql.js'
import { assertKnownOptions } from '../versions/options.js'
import { linkTables, type TableOptions } from './definitions/link-tables.js'
import { pageByCursor } from './pages/by-cursor.js'
import { pageByNumber } from './pages/by-offset.js'
import type { Listing, RowPage } from './pages/listing.js'
import { fromCriterion, type Condition } from './query/condition.js'
import { loadRows } from './query/load.js'
import { toOrders, type UntypedOrder } from './query/order.js'
import { countRows } from './query/select.js'
import { openSession, type Session } from './query/statement.js'
import type { Table, UntypedCriterion } from './table.js'
import type { Database, Row } from './untyped.js'
import { markConstraint, writeRows } from './write/execute.js'
import { createRow, createRows } from './write/insert.js'
import { keyNotFound } from './write/keys.js'
import { changeLinks, type LinkChange } from './write/links.js'
import { deleteRow, deleteRows, findRow, updateRow, updateRows } from './write/rows.js'
import { upsertRow } from './write/upsert.js'

export const DEFAULT_COUNT = 15
const TABLE = Symbol.for('fastify-laniakea.table')

interface WithOption {
  with?: readonly string[]
}

interface WhereOption {
  where?: UntypedCriterion | readonly UntypedCriterion[]
}

interface FindOptions extends WithOption {
  lock?: boolean
}

interface ReadOptions extends WithOption, WhereOption {
  orderBy?: readonly UntypedOrder[]
}

interface ListOptions extends ReadOptions {
  limit?: number
  offset?: number
}

interface PageOptions extends ReadOptions {
  page?: number
  count?: number
  cursor?: string
  total?: boolean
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

  get key(): string | readonly string[] {
    const [first = '', ...others] = this.#table.keyColumns
    return others.length === 0 ? first : [first, ...others]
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

  async find(key: unknown, options: FindOptions = {}): Promise<Row | undefined> {
    assertKnownOptions('find', options, ['with', 'lock'])
    if (options.lock && !this.db.isTransaction) {
      throw new InvalidOptions(
        'A lock lasts until its transaction ends, so find() needs one for it. Call using(transaction) first'
      )
    }
    const lock = options.lock ? true : undefined
    return findRow(this.#session, this.#table, key, { paths: options.with ?? [], lock })
  }

  async findOrFail(key: unknown, options?: FindOptions): Promise<Row> {
    const row = await this.find(key, options)
    if (row === undefined) throw keyNotFound(key)
    return row
  }

  async first(options: ReadOptions = {}): Promise<Row | undefined> {
    const [row] = await loadRows(this.#session, { ...this.#listing('first', options), limit: 1 })
    return row
  }

  async firstOrFail(options?: ReadOptions): Promise<Row> {
    const row = await this.first(options)
    if (row === undefined) throw new NotFound('the request')
    return row
  }

  async list(options: ListOptions = {}): Promise<Row[]> {
    const listing = this.#listing('list', options, ['limit', 'offset'])
    const { limit, offset } = options
    if (limit !== undefined) assertWholeNumber('limit', limit, 0)
    if (offset !== undefined) assertWholeNumber('offset', offset, 0)
    return loadRows(this.#session, { ...listing, limit, offset })
  }

  async paginate(options: PageOptions = {}): Promise<RowPage<Row>> {
    const listing = this.#listing('paginate', options, ['page', 'count', 'cursor', 'total'])
    const { cursor, total = true } = options
    const count = options.count ?? DEFAULT_COUNT
    assertWholeNumber('count', count, 1)

    if (cursor !== undefined) {
      if (options.page !== undefined) throw new InvalidPage('Give a page or a cursor, not both')
      return pageByCursor(this.#session, listing, cursor, count)
    }
    const page = options.page ?? 1
    assertWholeNumber('page', page, 1)
    return pageByNumber(this.#session, listing, page, count, total)
  }

  async count(options: WhereOption = {}): Promise<number> {
    assertKnownOptions('count', options, ['where'])
    return countRows(this.#session, this.#table, this.#conditions(options))
  }

  async create(values: Row, options?: WithOption): Promise<Row> {
    const paths = includedPaths('create', options)
    return this.#write(values, (row) => createRow(this.#session, this.#table, row, paths))
  }

  async createMany(rows: readonly Row[]): Promise<Row[]> {
    if (!Array.isArray(rows)) throw new InvalidOptions('createMany() takes a list of rows')
    return writeRows(this.#session, rows, (rows) => createRows(this.#session, this.#table, rows))
  }

  async upsert(values: Row, options: WithOption & { on: readonly string[] }): Promise<Row> {
    assertKnownOptions('upsert', options, ['on', 'with'])
    const { on, with: paths = [] } = options
    if (!Array.isArray(on) || on.length === 0) {
      throw new InvalidOptions('upsert() needs "on": a list of the columns of a unique index')
    }
    return this.#write(values, (row) => upsertRow(this.#session, this.#table, row, { on, paths }))
  }

  async update(key: unknown, values: Row, options?: WithOption): Promise<Row | undefined> {
    const paths = includedPaths('update', options)
    return this.#write(values, (row) => updateRow(this.#session, this.#table, key, row, paths))
  }

  async updateOrFail(key: unknown, values: Row, options?: WithOption): Promise<Row> {
    const row = await this.update(key, values, options)
    if (row === undefined) throw keyNotFound(key)
    return row
  }

  async updateMany(values: Row, options: WhereOption = {}): Promise<number> {
    const conditions = this.#requiredConditions('updateMany', options)
    return this.#write(values, (row) => updateRows(this.#session, this.#table, conditions, row))
  }

  delete(key: unknown): Promise<boolean> {
    return deleteRow(this.#session, this.#table, key)
  }

  async deleteMany(options: WhereOption = {}): Promise<number> {
    return deleteRows(this.#session, this.#table, this.#requiredConditions('deleteMany', options))
  }

  attach(key: unknown, relation: string, keys: readonly unknown[]): Promise<void> {
    return this.#changeLinks({ method: 'attach', key, relation, keys })
  }

  detach(key: unknown, relation: string, keys: readonly unknown[]): Promise<void> {
    return this.#changeLinks({ method: 'detach', key, relation, keys })
  }

  sync(key: unknown, relation: string, keys: readonly unknown[]): Promise<void> {
    return this.#changeLinks({ method: 'sync', key, relation, keys })
  }

  #write<Result>(values: Row, write: (values: Row) => Promise<Result>): Promise<Result> {
    return writeRows(this.#session, [values], ([row = values]) => write(row))
  }

  #changeLinks(change: LinkChange): Promise<void> {
    return changeLinks(this.#session, this.#table, change).catch(markConstraint)
  }

  #listing(method: string, options: ReadOptions, moreOptions: readonly string[] = []): Listing {
    assertKnownOptions(method, options, ['where', 'orderBy', 'with', ...moreOptions])
    return {
      table: this.#table,
      conditions: this.#conditions(options),
      orders: toOrders(this.#table, options.orderBy ?? []),
      paths: options.with ?? []
    }
  }

  #conditions({ where }: WhereOption): Condition[] {
    return [where ?? []].flat().map((criterion) => fromCriterion(this.#table, criterion))
  }

  /** A forgotten criterion, or a list of them that came out empty, must not reach every row. */
  #requiredConditions(method: string, options: WhereOption): Condition[] {
    assertKnownOptions(method, options, ['where'])
    const conditions = this.#conditions(options)
    if (conditions.length === 0) {
      throw new InvalidOptions(
        `${method}() needs a criterion in "where". For every row, write where: (query) => query`
      )
    }
    return conditions
  }
}

function includedPaths(method: string, options: WithOption = {}): readonly string[] {
  assertKnownOptions(method, options, ['with'])
  return options.with ?? []
}

function assertWholeNumber(name: string, value: number, minimum: number): void {
  if (!Number.isSafeInteger(value) || value < minimum) {
    throw new InvalidPage(`${name} must be a whole number of at least ${minimum}`)
  }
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
  const Definitions extends RepositoryDefinitions<DB, Context, Definitions>
>(
  definitions: Definitions
) => Repositories<DB, Definitions, Context> {
  // The types are checked on the way in and restored on the way out. In between, tables are only
  // names.
  return (definitions) => {
    const tables = linkTables(definitions as Record<string, TableOptions>)
    const repositories = [...tables].map(([name, table]) => [name, createRepository(table)])
    return Object.fromEntries(repositories) as never
  }
}

function createRepository(table: Table): object {
  return {
    table: table.name,
    [TABLE]: table,
    using: (db: Database, context: unknown) => new BoundTable(table, db, context)
  }
}

/** What stands behind a repository, bound or not. */
export function tableOf(repository: unknown): Table {
  const table = (repository as { [TABLE]?: Table } | undefined)?.[TABLE]
  if (table === undefined) {
    throw new InvalidOptions('Expected a repository, as defineRepositories() gives them')
  }
  return table
}
