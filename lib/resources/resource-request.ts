import type { FastifyRequest } from 'fastify'
import type { SchemaObject } from '../contracts/schema/json-schema.js'
import { InvalidRoute } from '../errors/routing.js'
import { ResourceWithoutSchema } from '../errors/resources.js'
import { InvalidValue, TooManyRows } from '../errors/sql.js'
import { fromCriterion, NEVER, type Condition } from '../sql/query/condition.js'
import { damagedCursor } from '../sql/pages/cursor.js'
import { loadRows } from '../sql/query/load.js'
import { endWithKey } from '../sql/query/order.js'
import { pageByCursor, pageByNumber, type Listing } from '../sql/pages/paginate.js'
import { BoundTable } from '../sql/repository.js'
import { openSession, type Session } from '../sql/query/statement.js'
import type { UntypedCriterion } from '../sql/table.js'
import type { Database, Row } from '../sql/untyped.js'
import { keyNotFound } from '../sql/write/rows.js'
import type { FilterContext, Page } from '../../types/resources.js'
import type { Offer, PathFilter } from './resource-version.js'
import { toPage } from './page.js'
import type { Mode } from './parameters.js'
import { itemPathFlaw } from './path.js'
import { ResourceQuery } from './query.js'

/** What all versions of a resource share. */
export interface ResourceSource {
  readonly name: string
  readonly scope: Offer['scope']
  database(request: FastifyRequest): Database | Promise<Database>
  context(request: FastifyRequest): unknown
  /** The typed value of a path parameter, or nothing if it has the wrong form. */
  readParameter(request: FastifyRequest, schema: SchemaObject, text: string): unknown
}

/** One resource, for one request. The public `ResourceRequest` type describes it. */
export class ResourceReader {
  readonly #source: ResourceSource
  readonly #offer: Offer
  readonly #request: FastifyRequest
  #loaded: Row | undefined

  constructor(source: ResourceSource, offer: Offer, request: FastifyRequest) {
    this.#source = source
    this.#offer = offer
    this.#request = request
  }

  get loaded(): Row {
    const { name } = this.#source
    if (this.#loaded === undefined) {
      throw new ResourceWithoutSchema(name, 'loaded', `preHandler: ${name}.loadItem`)
    }
    return this.#loaded
  }

  async page(criterion?: UntypedCriterion): Promise<Page<Row>> {
    const query = this.#query('page')
    const { names, total } = this.#offer
    const count = query.values[names.count] as number
    const cursor = query.values[names.cursor] as string | undefined
    const page =
      cursor === undefined ? ((query.values[names.page] as number | undefined) ?? 1) : undefined
    let session = this.#open()
    if (session instanceof Promise) session = await session
    try {
      const listing = this.#listing(session, query, criterion)
      const rows = await (page === undefined
        ? pageByCursor(session, listing, cursor!, count)
        : pageByNumber(session, listing, page, count, total))
      return toPage(this.#request, this.#offer, rows, page, count)
    } catch (error) {
      throw blame(error, session, query)
    }
  }

  async list(criterion?: UntypedCriterion): Promise<Row[]> {
    const query = this.#query('list')
    const max = this.#offer.limits.rows
    const session = await this.#open()
    const rows = await loadRows(session, {
      ...this.#listing(session, query, criterion),
      limit: max + 1
    }).catch((error) => {
      throw blame(error, session, query)
    })
    if (rows.length > max) {
      throw new TooManyRows(`The list of ${this.#source.name}`, max, 'Narrow it with a filter')
    }
    return rows
  }

  async item(criterion?: UntypedCriterion): Promise<Row> {
    if (criterion === undefined && this.#loaded !== undefined) return this.#loaded
    const request = this.#request
    const { table, names, item, parents, notFound } = this.#offer
    const params = request.params as Record<string, unknown>
    // A handler can ask for an item on any route, which boot cannot know.
    const flaw = itemPathFlaw(
      this.#source.name,
      this.#offer,
      Object.keys(params).filter((name) => params[name] !== undefined)
    )
    if (flaw !== undefined) {
      throw new InvalidRoute(`${request.method} ${request.routeOptions.url}`, flaw)
    }

    const session = await this.#open()
    const values =
      request.query instanceof ResourceQuery && request.query.offer === this.#offer
        ? request.query.values
        : {}
    const conditions = this.#narrowing(session, [item, ...parents], criterion)
    const [row] = await loadRows(session, {
      table,
      conditions,
      orders: endWithKey(table, []),
      paths: this.#paths(values),
      limit: 1
    }).catch((error) => {
      if (session.dialect.isValueError(error)) return []
      throw error
    })
    if (row === undefined) throw notFound?.(request) ?? keyNotFound(params[names.id])
    return row
  }

  async repository(): Promise<BoundTable> {
    const { db, context } = await this.#open()
    return new BoundTable(this.#offer.table, db, context)
  }

  async load(): Promise<void> {
    this.#loaded = await this.item()
  }

  #query(mode: Mode): ResourceQuery {
    const { query, validationError } = this.#request
    if (query instanceof ResourceQuery && query.offer === this.#offer && query.mode === mode) {
      return query
    }
    const { name } = this.#source
    throw (
      validationError ??
      new ResourceWithoutSchema(name, `${mode}()`, `the querystring of ${name}.schemas.${mode}`)
    )
  }

  #open(): Session | Promise<Session> {
    const db = this.#source.database(this.#request)
    const context = this.#source.context(this.#request)
    if (db instanceof Promise || context instanceof Promise) {
      return Promise.all([db, context]).then((opened) => openSession(...opened))
    }
    return openSession(db, context)
  }

  #listing(
    session: Session,
    query: ResourceQuery,
    criterion: UntypedCriterion | undefined
  ): Listing {
    const { table, names, filters, sorters, parents } = this.#offer
    const context: FilterContext = { values: query.values, request: this.#request }
    const conditions = this.#narrowing(session, parents, criterion)
    for (const [name, values] of query.filters) {
      conditions.push(filters.get(name)!.condition(values, session.dialect, context))
    }
    const keys = (query.values[names.orderBy] as string[] | undefined) ?? []
    return {
      table,
      conditions,
      orders: endWithKey(
        table,
        keys.map((key) => sorters.get(key)!(this.#request))
      ),
      paths: this.#paths(query.values)
    }
  }

  #narrowing(
    { dialect }: Session,
    inPath: readonly PathFilter[],
    criterion: UntypedCriterion | undefined
  ): Condition[] {
    const { table } = this.#offer
    const request = this.#request
    const conditions = criterion === undefined ? [] : [fromCriterion(table, criterion)]
    for (const { parameter, filter, schema } of inPath) {
      const text = (request.params as Record<string, unknown>)[parameter]
      if (text === undefined) continue
      const value = this.#source.readParameter(request, schema, String(text))
      conditions.push(
        value === undefined
          ? NEVER
          : filter.condition([['', value]], dialect, { values: {}, request })
      )
    }
    for (const scope of [this.#source.scope, this.#offer.scope]) {
      if (scope !== undefined) {
        conditions.push(fromCriterion(table, (query) => scope(query, request)))
      }
    }
    return conditions
  }

  #paths(values: Record<string, unknown>): string[] {
    const { names, inclusions, defaultInclusions, globalInclusions } = this.#offer
    const asked = (values[names.with] as string[] | undefined) ?? defaultInclusions
    const paths = [...globalInclusions]
    for (const name of asked) paths.push(...inclusions.get(name)!)
    return paths
  }
}

/** A value that passed its schema may still be unfit for its column, which is the client's mistake and no failure of the server. */
function blame(error: unknown, { dialect }: Session, query: ResourceQuery): unknown {
  if (!dialect.isValueError(error)) return error
  const { cursor } = query.offer.names
  const hasCursor = cursor in query.values
  const given = [...query.offer.parents.map(({ parameter }) => parameter), ...query.filters.keys()]
  if (given.length === 0) return hasCursor ? damagedCursor() : error
  return Object.assign(new InvalidValue([...given, ...(hasCursor ? [cursor] : [])].join(' or ')), {
    cause: error
  })
}
