import { parseSortValue, sortValuesOf } from '../query/sort-values.js'
import { damagedCursor, decodeCursor, encodeCursor } from './cursor.js'
import { stretchesAfter } from './keyset.js'
import { toModels } from '../query/load.js'
import { countRows, selectRows, type Plan, type Selection } from '../query/select.js'
import type { Session } from '../query/statement.js'
import type { Row } from '../untyped.js'

/** What a repository's `paginate` gives. */
export interface RowPage<Model> {
  rows: Model[]
  /** The number of rows on all pages. Absent after a cursor, and with `total: false`. */
  total?: number
  /** Continues after the last row. Null on the last page. */
  nextCursor: string | null
}

export type Listing = Pick<Selection, 'table' | 'conditions' | 'orders' | 'paths'>

export async function pageByNumber(
  session: Session,
  listing: Listing,
  page: number,
  count: number,
  withTotal: boolean,
  form: Selection['cursor'] = 'read'
): Promise<RowPage<Row>> {
  const offset = Math.min((page - 1) * count, Number.MAX_SAFE_INTEGER)
  const { table, conditions, orders, paths } = listing
  // The total comes with the rows, in one round trip and from one snapshot. Without it, one row more tells whether a page follows.
  const { plan, result } = selectRows(session, {
    table,
    conditions,
    orders,
    paths,
    limit: withTotal ? count : count + 1,
    offset,
    withTotal,
    cursor: form
  })
  const { rows } = await result
  let total: number | undefined
  if (withTotal) {
    total =
      rows.length > 0
        ? Number(rows[0]![plan.total])
        : offset === 0
          ? 0
          : await countRows(session, table, conditions)
  }
  const hasMore =
    total === undefined ? rows.length > count : rows.length > 0 && offset + rows.length < total
  const shown = rows.length > count ? rows.slice(0, count) : rows
  const nextCursor = hasMore ? cursorAfter(session, listing, plan, shown.at(-1)!) : null
  if (nextCursor === undefined) return pageByNumber(session, listing, page, count, withTotal, 'all')
  let models = toModels(session, shown, plan)
  if (!Array.isArray(models)) models = await models
  return total === undefined ? { rows: models, nextCursor } : { rows: models, total, nextCursor }
}

export async function pageByCursor(
  session: Session,
  listing: Listing,
  cursor: string,
  count: number,
  form: Selection['cursor'] = 'read'
): Promise<RowPage<Row>> {
  const { table, conditions, orders, paths } = listing
  const values = decodeCursor(table, orders, cursor).map((value, index) => {
    const bound = parseSortValue(session.dialect, orders[index]!, value)
    if (bound === undefined) throw damagedCursor()
    return bound
  })

  const models: Row[] = []
  let nextCursor: string | undefined = cursor
  for (const stretch of stretchesAfter(session.dialect, orders, values)) {
    const room = count - models.length
    const { plan, result } = selectRows(session, {
      table,
      conditions: [...conditions, stretch.condition],
      orders: stretch.orders,
      paths,
      limit: room + 1,
      cursor: form
    })
    const { rows } = await result
    const shown = rows.slice(0, room)
    if (shown.length > 0) nextCursor = cursorAfter(session, listing, plan, shown.at(-1)!)
    if (nextCursor === undefined) return pageByCursor(session, listing, cursor, count, 'all')
    for (const model of await toModels(session, shown, plan)) models.push(model)
    if (rows.length > room) return { rows: models, nextCursor }
  }
  return { rows: models, nextCursor: null }
}

function cursorAfter(
  session: Session,
  { table, orders }: Listing,
  plan: Plan,
  row: Row
): string | undefined {
  const values = sortValuesOf(session, plan, row)
  return values && encodeCursor(table, orders, values)
}
