import { sql, type CompiledQuery } from 'kysely'
import { BoundedCache } from '../bounded-cache.js'
import { Build } from './build.js'
import { dialectOf } from '../dialects/detect.js'
import type { Dialect } from '../dialects/dialect.js'
import type { Database, Query, Row, Sql } from '../untyped.js'

/** A database, and the context that its scopes get. */
export interface Session {
  readonly db: Database
  readonly dialect: Dialect
  readonly context: unknown
}

export function openSession(db: Database, context: unknown): Session {
  return { db, dialect: dialectOf(db), context }
}

/** Stands for the nth value in a compiled statement, which so holds no value of any request. */
class Slot {
  readonly index: number

  constructor(index: number) {
    this.index = index
  }
}

interface Statement<Plan> {
  compiled: CompiledQuery<Row>
  plan: Plan
}

/** A select that has been sent. It is no promise itself, to spare each page a layer of those. */
export interface Running<Plan> {
  plan: Plan
  result: Promise<{ rows: Row[] }>
}

const CACHED_STATEMENTS = 500
const caches = new WeakMap<object, BoundedCache<Statement<unknown>>>()

/**
 * Runs a select. `write` builds it, with whatever is needed to read its rows, and is skipped
 * when a statement of the same `shape` has been compiled before.
 */
export function runSelect<Plan>(
  { db, dialect, context }: Session,
  shape: string,
  values: readonly unknown[],
  write: (build: Build, parameters: Sql[]) => { query: Query; plan: Plan }
): Running<Plan> {
  const executor = db.getExecutor()
  // A plugin can rewrite a statement per request, to another tenant's schema for one.
  const hasPlugins = executor.plugins.length > 0
  let cache = caches.get(executor.adapter)
  if (cache === undefined) {
    caches.set(executor.adapter, (cache = new BoundedCache(CACHED_STATEMENTS)))
  }

  let statement = hasPlugins ? undefined : (cache.get(shape) as Statement<Plan> | undefined)
  if (statement === undefined) {
    const build = new Build(dialect, context)
    const { query, plan } = write(
      build,
      values.map((value, index) => sql.val(hasPlugins ? value : new Slot(index)))
    )
    statement = { compiled: query.compile(), plan }
    if (build.isReusable && !hasPlugins) cache.set(shape, statement)
  }
  const { compiled, plan } = statement
  const parameters = compiled.parameters.map((parameter) =>
    parameter instanceof Slot ? values[parameter.index] : parameter
  )
  return {
    plan,
    result: executor.executeQuery<Row>({
      query: compiled.query,
      queryId: compiled.queryId,
      sql: compiled.sql,
      parameters
    })
  }
}
