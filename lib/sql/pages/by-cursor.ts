import { sortValuesOf } from '../query/sort-values.js'
import type { Session } from '../query/statement.js'
import type { Row } from '../untyped.js'
import { decodeCursor, encodeCursor, type Position, type Side } from './cursor.js'
import { modelsOf, selectRanges, type KeysetRow, type KeysetSource } from './keyset-rows.js'
import { wholeRange } from './keyset.js'
import type { Listing, RowPage } from './listing.js'
import {
  includesRow,
  isComplete,
  leadsBackward,
  oppositeOf,
  rangesAt,
  restoreValues,
  withRow
} from './position.js'

export interface CursorRows extends RowPage<Row> {
  /** Continues before the first row. Null on the first page. */
  prevCursor: string | null
}

/** The rows on one side of a position, nearest first. */
interface Walk {
  readonly found: KeysetRow[]
  /** Whether there are rows on the position's other side. */
  readonly hasRowsBehind: boolean
}

type Walker = (source: KeysetSource, position: Position, limit: number) => Promise<Walk>

/** The page that a cursor leads to, with a cursor for the next page only. */
export async function pageByCursor(
  session: Session,
  listing: Listing,
  cursor: string,
  count: number
): Promise<RowPage<Row>> {
  const source = { session, listing, exactValues: 'read' } as const
  const { rows, nextCursor } = await readPage(source, cursor, count, walkAhead)
  return { rows, nextCursor }
}

/** The first page, or the one that a cursor leads to, with cursors for both of its neighbours. */
export function pageBetweenCursors(
  session: Session,
  listing: Listing,
  cursor: string | undefined,
  count: number
): Promise<CursorRows> {
  return readPage({ session, listing, exactValues: 'read' }, cursor, count, walkAndLookBehind)
}

async function readPage(
  source: KeysetSource,
  cursor: string | undefined,
  count: number,
  walker: Walker
): Promise<CursorRows> {
  const { session, listing } = source
  let position: Position | undefined
  if (cursor !== undefined) {
    const sent = decodeCursor(listing, cursor)
    position = isComplete(sent) ? sent : await restoreValues(session, listing, sent)
  }

  // One extra row tells whether another page lies ahead.
  const limit = count + 1
  const { found, hasRowsBehind } = await (position === undefined
    ? walkFromStart(source, limit)
    : walker(source, position, limit))
  const shown = found.slice(0, count)

  const isBackward = position !== undefined && leadsBackward(position)
  let cursorAhead: string | null | undefined = null
  let cursorBehind: string | null | undefined = null
  if (found.length > count) {
    cursorAhead = cursorAt(source, shown.at(-1), isBackward ? 'before' : 'after')
  }
  if (position !== undefined && hasRowsBehind) {
    // An empty page has no row of its own to turn back from.
    cursorBehind =
      shown.length === 0
        ? encodeCursor(listing, oppositeOf(position))
        : cursorAt(source, shown[0], isBackward ? 'after' : 'before')
  }
  // The driver may have rounded a sort value, so all of them are selected in an exact form.
  if (cursorAhead === undefined || cursorBehind === undefined) {
    return readPage({ session, listing, exactValues: 'all' }, cursor, count, walker)
  }

  const rows = await modelsOf(session, shown)
  if (isBackward) return { rows: rows.reverse(), prevCursor: cursorAhead, nextCursor: cursorBehind }
  return { rows, prevCursor: cursorBehind, nextCursor: cursorAhead }
}

async function walkFromStart(source: KeysetSource, limit: number): Promise<Walk> {
  const found = await selectRanges(source, [wholeRange(source.listing.orders)], limit)
  return { found, hasRowsBehind: false }
}

/** What lies behind matters only on a walk backward, where it is the next page. */
async function walkAhead(source: KeysetSource, position: Position, limit: number): Promise<Walk> {
  if (leadsBackward(position)) return walkAndLookBehind(source, position, limit)
  return { found: await selectAt(source, position, limit), hasRowsBehind: false }
}

async function walkAndLookBehind(
  source: KeysetSource,
  position: Position,
  limit: number
): Promise<Walk> {
  // The cursor's own row is almost always still there. Selecting it too spares a second select.
  if (!includesRow(position)) {
    const found = await selectAt(source, withRow(position), limit + 1)
    if (isRowAt(source, found[0], position)) return { found: found.slice(1), hasRowsBehind: true }
  }
  const found = await selectAt(source, position, limit)
  const behind = await selectAt(source, oppositeOf(position), 1)
  return { found, hasRowsBehind: behind.length > 0 }
}

function selectAt(source: KeysetSource, position: Position, limit: number): Promise<KeysetRow[]> {
  const ranges = rangesAt(source.session.dialect, source.listing.orders, position)
  return selectRanges(source, ranges, limit)
}

function isRowAt({ session }: KeysetSource, found: KeysetRow | undefined, at: Position): boolean {
  const values = found && sortValuesOf(session, found.plan, found.row)
  return values !== undefined && values.every((value, index) => value === at.values[index])
}

/** Gives `undefined` if the row's sort values were not read exactly. */
function cursorAt(
  { session, listing }: KeysetSource,
  found: KeysetRow | undefined,
  side: Side
): string | undefined {
  const values = found && sortValuesOf(session, found.plan, found.row)
  return values && encodeCursor(listing, { side, values })
}
