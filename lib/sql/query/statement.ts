import { createQueryId, type CompiledQuery, type QueryExecutor } from 'kysely'
import { dialectOf } from '../dialects/detect.js'
import type { Dialect } from '../dialects/dialect.js'
import type { Order } from '../table.js'
import type { Database, Query, Row, Sql } from '../untyped.js'
import { Build } from './build.js'
import { fingerprint, mapValues, parameterOf } from './cache/fingerprint.js'
import { HookResults } from './cache/hook-results.js'
import { renamerOf, signatureOf } from './cache/plugins.js'
import { fillSlot, Slot, withSlots } from './cache/slots.js'
import { MAX_CACHED_VALUES, templateCacheOf, type Template } from './cache/templates.js'
import { markAsClientValueError } from './comparisons/client-errors.js'
import { unwrap } from './condition.js'

/** A database, and the context that its scopes get. */
export interface Session {
  readonly db: Database
  readonly dialect: Dialect
  readonly context: unknown
  /** The most rows that a read with to-many relations may give, counting those at every depth. */
  readonly maxRows?: number
}

export function openSession(db: Database, context: unknown, maxRows?: number): Session {
  return { db, dialect: dialectOf(db), context, maxRows }
}

/** What a select is built from. */
export interface BuildInput {
  readonly build: Build
  /** They stand for the request's `conditionValues`. */
  readonly conditionParameters: Sql[]
  readonly otherParameters: Sql[]
  /** True where no plugin can change a value, or give two rows different fields. */
  readonly hasPlainRows: boolean
}

export interface BuiltSelect<Plan> {
  readonly query: Query
  /** Whatever it takes to read the rows. It is cached, so it must hold nothing of the request. */
  readonly plan: Plan
  readonly rewriteSql?: (statement: string) => string
}

export interface SelectRequest<Plan> {
  /** Equal for two requests only if they build the same select, given the same SQL from hooks. */
  readonly shape: string
  readonly conditionValues: readonly unknown[]
  readonly otherValues: readonly unknown[]
  readonly orders: readonly Order[]
  /** Is not called where a select of this shape has been built before. */
  build(input: BuildInput): BuiltSelect<Plan>
}

/** A select that has been sent. It is no promise itself, which spares each page one of those. */
export interface Running<Plan> {
  plan: Plan
  result: Promise<{ rows: Row[] }>
}

export function runSelect<Plan>(session: Session, request: SelectRequest<Plan>): Running<Plan> {
  const executor = session.db.getExecutor()
  const values = request.conditionValues.map(unwrap)
  for (const value of request.otherValues) values.push(value)
  const template = templateFor(session, executor, request, values)

  let query =
    template.compiled === undefined
      ? compileThroughPlugins(executor, template, values)
      : fillCompiled(template.compiled, values)
  if (template.rewriteSql !== undefined) query = { ...query, sql: template.rewriteSql(query.sql) }

  function fail(error: unknown): never {
    if (session.dialect.refusedOneOf(error, query.parameters, request.conditionValues)) {
      markAsClientValueError(error)
    }
    throw error
  }

  const { plan, renameRows } = template
  if (renameRows === undefined || executor.plugins.length === 0) {
    return { plan, result: executor.executeQuery<Row>(query).catch(fail) }
  }
  const result = executor.withoutPlugins().executeQuery<Row>(query)
  return { plan, result: result.then(({ rows }) => ({ rows: renameRows(rows) }), fail) }
}

/** Finds the template or builds it. Either way the hooks run, and add their values to `values`. */
function templateFor<Plan>(
  session: Session,
  executor: QueryExecutor,
  request: SelectRequest<Plan>,
  values: unknown[]
): Template<Plan> {
  const cache = templateCacheOf(executor.adapter)
  const signature = signatureOf(executor.plugins)
  const shape = `${signature}|${request.shape}`
  const results = new HookResults(session.context, values)
  const cached = cache.find(shape, request.orders, results)
  if (cached !== undefined) return cached as Template<Plan>

  const arePluginsStateless = signature !== undefined
  const renameRows = arePluginsStateless ? renamerOf(executor.plugins) : undefined
  const { conditionValues, otherValues } = request
  const { query, plan, rewriteSql } = request.build({
    build: new Build(session.dialect, (hook) => results.templateOf(hook)),
    conditionParameters: slotsFor(conditionValues, 0),
    otherParameters: slotsFor(otherValues, conditionValues.length),
    hasPlainRows: renameRows !== undefined
  })

  const node = query.toOperationNode()
  const queryId = createQueryId()
  const compiled = arePluginsStateless
    ? executor.compileQuery<Row>(executor.transformQuery(node, queryId), queryId)
    : undefined
  const template = { node, plan, rewriteSql, compiled, renameRows }
  if (values.length <= MAX_CACHED_VALUES) cache.add(shape, request.orders, results, template)
  return template
}

function slotsFor(values: readonly unknown[], first: number): Sql[] {
  return values.map((_value, index) => parameterOf(new Slot(first + index)))
}

function fillCompiled(
  compiled: CompiledQuery<Row>,
  values: readonly unknown[]
): CompiledQuery<Row> {
  const parameters = compiled.parameters.map((parameter) => fillSlot(parameter, values))
  return { query: compiled.query, queryId: compiled.queryId, sql: compiled.sql, parameters }
}

/** A plugin that may hold state sees every statement, with its real values and an id of its own. */
function compileThroughPlugins(
  executor: QueryExecutor,
  template: Template<unknown>,
  values: readonly unknown[]
): CompiledQuery<Row> {
  const queryId = createQueryId()
  const filled = mapValues(template.node, (parameter) => fillSlot(parameter, values))
  const node = executor.transformQuery(filled, queryId)

  const finalValues: unknown[] = []
  const key = fingerprint(node, finalValues)
  if (finalValues.length > MAX_CACHED_VALUES) return executor.compileQuery(node, queryId)

  const compiled = templateCacheOf(executor.adapter).compiled(key, () =>
    executor.compileQuery(withSlots(node, 0), createQueryId())
  )
  return { ...fillCompiled(compiled, finalValues), query: node, queryId }
}
