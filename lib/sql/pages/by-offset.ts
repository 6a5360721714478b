import { toModels } from '../query/load.js'
import { countRows, selectRows, type Selection } from '../query/select.js'
import { sortValuesOf } from '../query/sort-values.js'
import type { Session } from '../query/statement.js'
import type { Row } from '../untyped.js'
import { encodeCursor } from './cursor.js'
import type { Listing, RowPage } from './listing.js'

interface Slice {
  readonly offset: number
  readonly count: number
  readonly withTotal: boolean
}

export interface OffsetRows extends RowPage<Row> {
  hasMore: boolean
}

export async function pageByNumber(
  session: Session,
  listing: Listing,
  page: number,
  count: number,
  withTotal: boolean
): Promise<RowPage<Row>> {
  const offset = Math.min((page - 1) * count, Number.MAX_SAFE_INTEGER)
  const slice = { offset, count, withTotal }
  const { rows, total, nextCursor } = await pageByOffset(session, listing, slice, 'read')
  return total === undefined ? { rows, nextCursor } : { rows, total, nextCursor }
}

/** Without `cursor` no sort values are selected, and the page has no `nextCursor`. */
export async function pageByOffset(
  session: Session,
  listing: Listing,
  slice: Slice,
  cursor?: Selection['cursor']
): Promise<OffsetRows> {
  const { table, conditions, orders, paths } = listing
  const { offset, count, withTotal } = slice
  // The total comes with the rows, in one round trip and from one snapshot.
  // Without a total, one extra row tells whether another page follows.
  const limit = withTotal ? count : count + 1
  const { plan, result } = selectRows(session, {
    table,
    conditions,
    orders,
    paths,
    limit,
    offset,
    withTotal,
    cursor
  })
  const { rows } = await result
  const shown = rows.length > count ? rows.slice(0, count) : rows
  const lastRow = shown.at(-1)

  if (lastRow === undefined) {
    const total = withTotal ? await totalOfEmptyPage(session, listing, offset) : undefined
    return { rows: [], total, hasMore: false, nextCursor: null }
  }
  const total = withTotal ? Number(lastRow[plan.total]) : undefined
  const hasMore = total === undefined ? rows.length > count : offset + rows.length < total

  let nextCursor: string | null = null
  if (hasMore && cursor !== undefined) {
    const values = sortValuesOf(session, plan, lastRow)
    // The driver may have rounded a sort value, so all of them are selected in an exact form.
    if (values === undefined) return pageByOffset(session, listing, slice, 'all')
    nextCursor = encodeCursor(listing, { side: 'after', values })
  }

  const models = toModels(session, shown, plan)
  return { rows: Array.isArray(models) ? models : await models, total, hasMore, nextCursor }
}

/** A page past the end has no row to carry the total. */
async function totalOfEmptyPage(
  session: Session,
  listing: Listing,
  offset: number
): Promise<number> {
  return offset === 0 ? 0 : countRows(session, listing.table, listing.conditions)
}
