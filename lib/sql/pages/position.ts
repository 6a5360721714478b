import { InvalidCursor } from '../../errors/sql.js'
import type { Dialect } from '../dialects/dialect.js'
import { allOf } from '../query/condition.js'
import { reversed, type Order } from '../query/order.js'
import { parseSortValue, sortValuesOf, type CursorValue } from '../query/sort-values.js'
import type { Session } from '../query/statement.js'
import { checksumOf, damagedCursor, isOmitted, type OmittedValue, type Position } from './cursor.js'
import { selectRanges } from './keyset-rows.js'
import { hasSortValue, rangesAfter, type KeysetBound, type KeysetRange } from './keyset.js'
import type { Listing } from './listing.js'

type SentPosition = Position<CursorValue | OmittedValue>

export function leadsBackward({ side }: Position): boolean {
  return side === 'before' || side === 'until'
}

export function includesRow({ side }: Position): boolean {
  return side === 'from' || side === 'until'
}

/** The same position, with its own row included. */
export function withRow(position: Position): Position {
  return { side: leadsBackward(position) ? 'until' : 'from', values: position.values }
}

/** The position of all rows that this one leaves out. */
export function oppositeOf({ side, values }: Position): Position {
  const opposites = { after: 'until', until: 'after', before: 'from', from: 'before' } as const
  return { side: opposites[side], values }
}

/** The rows on a position's side, nearest first. */
export function rangesAt(
  dialect: Dialect,
  orders: readonly Order[],
  position: Position
): KeysetRange[] {
  const isBackward = leadsBackward(position)
  const bounds = orders.map((order, index) =>
    toBound(dialect, isBackward ? reversed(order) : order, position.values[index] ?? null)
  )
  return rangesAfter(dialect, bounds, includesRow(position))
}

export function isComplete(position: SentPosition): position is Position {
  return !position.values.some(isOmitted)
}

/** Reads the values that were too long for the cursor from the row that gave them. */
export async function restoreValues(
  session: Session,
  listing: Listing,
  { side, values: sent }: SentPosition
): Promise<Position> {
  const { dialect } = session
  const { orders } = listing
  const hasKeptValues = orders.flatMap((order, index) => {
    const value = sent[index] ?? null
    return isOmitted(value) ? [] : hasSortValue(dialect, toBound(dialect, order, value))
  })
  const source = { session, listing: { ...listing, paths: [] }, exactValues: 'all' } as const
  const [found] = await selectRanges(source, [{ condition: allOf(hasKeptValues), orders }], 1)

  const values = found && sortValuesOf(session, found.plan, found.row)
  const isUnchanged = sent.every(
    (value, index) => !isOmitted(value) || value.checksum === checksumOf(String(values?.[index]))
  )
  if (values === undefined || !isUnchanged) {
    throw new InvalidCursor(
      'continues from a row whose sort value is too long for a cursor, and that row has changed or is gone. Start again without it'
    )
  }
  return { side, values }
}

function toBound(dialect: Dialect, order: Order, sent: CursorValue): KeysetBound {
  const value = parseSortValue(dialect, order, sent)
  if (value === undefined) throw damagedCursor()
  return { order, value }
}
