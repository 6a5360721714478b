import { sql } from 'kysely'
import type { Dialect } from '../dialects/dialect.js'
import type { Table } from '../table.js'
import type { Row } from '../untyped.js'
import { aliasOf } from './names.js'
import { modelMakerOf, type Waiting } from './results/model.js'
import { SelectList } from './results/select-list.js'
import type { Session } from './statement.js'

/** An insert, an update or a delete. Each method gives a builder of the same kind. */
interface WriteBuilder {
  returningAll(): unknown
  returning(items: never): unknown
}

interface ReturningPlan {
  readonly items: SelectList['items']
  toModels(rows: readonly Row[]): Row[]
}

const plans = new WeakMap<Table, Map<Dialect, ReturningPlan>>()

function createPlan(dialect: Dialect, table: Table): ReturningPlan {
  let aliasCount = 0
  const list = new SelectList(dialect, () => aliasOf(aliasCount++))
  // SQLite refuses a schema's name in RETURNING, so the columns have no table before them.
  const properties = list.addColumns(table, (name) => sql.ref(name), true)
  const hasAllColumns = table.columns === undefined
  const makerFor = modelMakerOf({ hasAllColumns, properties, joined: [], deferred: [] }, false)
  const noneWaiting: Waiting = new Map()
  return {
    items: list.items,
    toModels: (rows) => rows.map((row) => makerFor(row)(row, noneWaiting, 1))
  }
}

function planOf(dialect: Dialect, table: Table): ReturningPlan {
  const byDialect = plans.get(table) ?? new Map<Dialect, ReturningPlan>()
  const plan = byDialect.get(dialect) ?? createPlan(dialect, table)
  plans.set(table, byDialect.set(dialect, plan))
  return plan
}

/** Makes a write give back its rows, for `toModels` to turn into what a read would give. */
export function withReturning<Builder extends WriteBuilder>(
  { dialect }: Session,
  table: Table,
  write: Builder
): { query: Builder; toModels: ReturningPlan['toModels'] } {
  const { items, toModels } = planOf(dialect, table)
  const withAll = table.columns === undefined ? (write.returningAll() as Builder) : write
  const query = items.length === 0 ? withAll : (withAll.returning(items as never) as Builder)
  return { query, toModels }
}
