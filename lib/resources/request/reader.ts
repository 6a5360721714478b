import { ResourceWithoutSchema } from '../../errors/resources.js'
import { InvalidRoute } from '../../errors/routing.js'
import { TooManyRows } from '../../errors/sql.js'
import { loadRows } from '../../sql/query/load.js'
import { endWithKey } from '../../sql/query/order.js'
import { isClientValueError } from '../../sql/query/comparisons/client-errors.js'
import { openSession, type Session } from '../../sql/query/statement.js'
import { BoundTable } from '../../sql/repository.js'
import type { UntypedCriterion } from '../../sql/table.js'
import type { Row } from '../../sql/untyped.js'
import { keyNotFound } from '../../sql/write/keys.js'
import type { PageOf, Paging } from '../../../types/pages.js'
import type { PathFilter } from '../definition/resource-version.js'
import { checkItemPath } from '../path-checks.js'
import type { RouteKind } from '../query/parameters.js'
import { ResourceQuery } from '../query/resource-query.js'
import { fixedConditions, listingOf, pathsOf, type Reading } from './listing.js'
import { toClientError } from './value-errors.js'

/** One resource, for one request. The public `ResourceRequest` type describes it. */
export class ResourceReader {
  readonly #reading: Reading
  #loaded: Row | undefined

  constructor(reading: Reading) {
    this.#reading = reading
  }

  get loaded(): Row {
    if (this.#loaded !== undefined) return this.#loaded
    const { name } = this.#reading.source
    throw new ResourceWithoutSchema(name, 'loaded', `preHandler: ${name}.loadItem`)
  }

  async page(criterion?: UntypedCriterion): Promise<PageOf<Paging, Row>> {
    const { version, request } = this.#reading
    const query = this.#requireQuery('page')
    const opened = this.#openSession()
    const session = opened instanceof Promise ? await opened : opened
    try {
      const listing = listingOf(this.#reading, session.dialect, query, criterion)
      return await version.pager.read(session, listing, query.values, request)
    } catch (error) {
      throw toClientError(error, query)
    }
  }

  async list(criterion?: UntypedCriterion): Promise<Row[]> {
    const { source, version } = this.#reading
    const query = this.#requireQuery('list')
    const max = version.limits.rows
    const session = await this.#openSession()
    let rows: Row[]
    try {
      const listing = listingOf(this.#reading, session.dialect, query, criterion)
      rows = await loadRows(session, { ...listing, limit: max + 1 })
    } catch (error) {
      throw toClientError(error, query)
    }
    if (rows.length > max) {
      throw new TooManyRows(`The list of ${source.name}`, max, 'Narrow it with a filter')
    }
    return rows
  }

  async item(criterion?: UntypedCriterion): Promise<Row> {
    if (criterion === undefined && this.#loaded !== undefined) return this.#loaded
    const { version, request } = this.#reading
    const { table } = version
    const pathFilters = this.#requireItemFilters()
    const opened = this.#openSession()
    const session = opened instanceof Promise ? await opened : opened
    try {
      const [row] = await loadRows(session, {
        table,
        conditions: fixedConditions(this.#reading, session.dialect, pathFilters, criterion),
        orders: endWithKey(table, []),
        paths: pathsOf(version, this.#findQuery()?.values ?? {}),
        limit: 1
      })
      if (row !== undefined) return row
    } catch (error) {
      // An id that is unfit for its column names no item.
      if (!isClientValueError(error)) throw error
    }
    const id = (request.params as Record<string, unknown>)[version.names.id]
    throw version.notFound?.(request) ?? keyNotFound(id)
  }

  async repository(): Promise<BoundTable> {
    const { db, context } = await this.#openSession()
    return new BoundTable(this.#reading.version.table, db, context)
  }

  async load(): Promise<void> {
    this.#loaded = await this.item()
  }

  #findQuery(): ResourceQuery | undefined {
    const { query } = this.#reading.request
    const isOwn = query instanceof ResourceQuery && query.version === this.#reading.version
    return isOwn ? query : undefined
  }

  #requireQuery(kind: RouteKind): ResourceQuery {
    const query = this.#findQuery()
    if (query?.kind === kind) return query

    const { source, request } = this.#reading
    // Under attachValidation the handler runs although the query was refused.
    if (request.validationError !== undefined) throw request.validationError
    const needed = `the querystring of ${source.name}.schemas.${kind}`
    throw new ResourceWithoutSchema(source.name, `${kind}()`, needed)
  }

  /** A handler can ask for an item on any route, so boot cannot have checked every path. */
  #requireItemFilters(): PathFilter[] {
    const { source, version, request } = this.#reading
    const params = request.params as Record<string, unknown>
    const given = Object.keys(params).filter((name) => params[name] !== undefined)
    const mistake = checkItemPath(source.name, version, given)
    if (mistake !== undefined) {
      throw new InvalidRoute(`${request.method} ${request.routeOptions.url}`, mistake)
    }
    return [version.item, ...version.parents].filter((filter) => filter !== undefined)
  }

  /** Gives no promise where the database and the context are at hand, which spares an await. */
  #openSession(): Session | Promise<Session> {
    const { source, version, request } = this.#reading
    const db = source.database(request)
    const context = source.context(request)
    if (db instanceof Promise || context instanceof Promise) {
      return Promise.all([db, context]).then((ready) => openSession(...ready, version.maxRows))
    }
    return openSession(db, context, version.maxRows)
  }
}
