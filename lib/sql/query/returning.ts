import { sql } from 'kysely'
import type { Dialect } from '../dialects/dialect.js'
import type { Table } from '../table.js'
import type { Row } from '../untyped.js'
import { signatureOf } from './cache/plugins.js'
import { aliasOf } from './names.js'
import { modelMakerOf, type ToModel, type Waiting } from './results/model.js'
import { SelectList } from './results/select-list.js'
import type { Session } from './statement.js'

/** An insert, an update or a delete. Each method gives a builder of the same kind. */
interface WriteBuilder {
  returningAll(): unknown
  returning(items: never): unknown
}

type ToModels = (rows: readonly Row[]) => Row[]

interface ReturningPlan {
  readonly items: SelectList['items']
  /** For rows that all have the same fields. */
  readonly toModels: ToModels
  /** For rows that went through a plugin of the application's, which may drop a field from some. */
  readonly toUnevenModels: ToModels
}

const plans = new WeakMap<Table, Map<Dialect, ReturningPlan>>()

function createPlan(dialect: Dialect, table: Table): ReturningPlan {
  let aliasCount = 0
  const list = new SelectList(dialect, () => aliasOf(aliasCount++))
  // SQLite refuses a schema's name in RETURNING, so the columns have no table before them.
  const properties = list.addColumns(table, (name) => sql.ref(name), true)
  const hasAllColumns = table.columns === undefined
  const layout = { hasAllColumns, properties, joined: [], deferred: [] }
  const toModels = toModelsWith(modelMakerOf(layout, true))
  const needsNoDecoding = hasAllColumns && properties.length === 0
  return {
    items: list.items,
    // Copying the rows of a bulk insert is a noticeable part of its time.
    toModels: needsNoDecoding ? (rows) => (arePlain(rows) ? [...rows] : toModels(rows)) : toModels,
    toUnevenModels: toModelsWith(modelMakerOf(layout, false))
  }
}

/** Some drivers give rows of a class of their own, or with hidden properties. */
function arePlain([sample = {}]: readonly Row[]): boolean {
  const hasHiddenProperties = Reflect.ownKeys(sample).length > Object.keys(sample).length
  return Object.getPrototypeOf(sample) === Object.prototype && !hasHiddenProperties
}

function toModelsWith(modelMaker: (sample: Row) => ToModel): ToModels {
  const noneWaiting: Waiting = new Map()
  return (rows) => {
    const [sample] = rows
    if (sample === undefined) return []
    const toModel = modelMaker(sample)
    return rows.map((row) => toModel(row, noneWaiting, 1))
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
  { db, dialect }: Session,
  table: Table,
  write: Builder
): { query: Builder; toModels: ToModels } {
  const { items, toModels, toUnevenModels } = planOf(dialect, table)
  const withAll = table.columns === undefined ? (write.returningAll() as Builder) : write
  const query = items.length === 0 ? withAll : (withAll.returning(items as never) as Builder)
  const arePluginsKnown = signatureOf(db.getExecutor().plugins) !== undefined
  return { query, toModels: arePluginsKnown ? toModels : toUnevenModels }
}
