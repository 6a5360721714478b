import { budgetFor, toModels } from '../query/load.js'
import type { RowBudget } from '../query/results/row-budget.js'
import { selectRows, type Plan } from '../query/select.js'
import type { Session } from '../query/statement.js'
import type { Row } from '../untyped.js'
import type { KeysetRange } from './keyset.js'
import type { Listing } from './listing.js'

/** A result row, with the plan of the select that gave it. One page can take two selects. */
export interface KeysetRow {
  readonly row: Row
  readonly plan: Plan
}

export interface KeysetSource {
  readonly session: Session
  readonly listing: Listing
  /** Which sort values are selected in an exact form. See `Selection`. */
  readonly exactValues: 'read' | 'all'
}

/** Reads the ranges in turn, until there are `limit` rows. */
export async function selectRanges(
  { session, listing, exactValues }: KeysetSource,
  ranges: readonly KeysetRange[],
  limit: number
): Promise<KeysetRow[]> {
  const found: KeysetRow[] = []
  for (const range of ranges) {
    const { plan, result } = selectRows(session, {
      table: listing.table,
      conditions: [...listing.conditions, range.condition],
      orders: range.orders,
      paths: listing.paths,
      limit: limit - found.length,
      cursor: exactValues
    })
    const { rows } = await result
    for (const row of rows) found.push({ row, plan })
    if (found.length === limit) break
  }
  return found
}

export async function modelsOf(session: Session, found: readonly KeysetRow[]): Promise<Row[]> {
  const batches: Array<{ plan: Plan; rows: Row[] }> = []
  for (const { row, plan } of found) {
    const batch = batches.at(-1)
    if (batch?.plan === plan) batch.rows.push(row)
    else batches.push({ plan, rows: [row] })
  }

  let models: Row[] = []
  let budget: RowBudget | undefined
  for (const { plan, rows } of batches) {
    budget ??= budgetFor(session, plan)
    models = models.concat(await toModels(session, rows, plan, budget))
  }
  return models
}
