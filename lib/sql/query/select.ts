import { sql } from 'kysely'
import type { Table } from '../table.js'
import { allOf, type Condition } from './condition.js'
import { named } from './names.js'
import { shapeOfOrders } from './order.js'
import { buildSelect } from './select/build-select.js'
import { isLocking, matchingRows } from './select/row-source.js'
import type { Plan, Selection } from './select/selection.js'
import { runSelect, type Running, type Session } from './statement.js'

export type { Plan, Selection }

/** Sends the select of a selection. `toModels` turns its rows into models. */
export function selectRows(session: Session, selection: Selection): Running<Plan> {
  const { table, orders, offset = 0, relatedTo } = selection
  const condition = allOf(selection.conditions)
  const limit = limitOf(selection)
  const hasLimit = limit !== undefined
  const hasOffset = offset > 0

  return runSelect(session, {
    shape: shapeOf(selection, condition, hasLimit, hasOffset),
    conditionValues: condition.values,
    otherValues: [limit, offset, relatedTo?.links],
    orders,
    build(input) {
      const { build, conditionParameters, otherParameters } = input
      const [limitParameter, offsetParameter, linksParameter] = otherParameters
      return buildSelect(input, selection, {
        where: condition.sql(build, table.name, conditionParameters),
        limit: hasLimit ? build.dialect.rowCount(sql`${limitParameter}`) : undefined,
        offset: hasOffset ? build.dialect.rowCount(sql`${offsetParameter}`) : undefined,
        links: sql`${linksParameter}`
      })
    }
  })
}

/**
 * SQLite and MySQL take no OFFSET without a LIMIT. A LIMIT also keeps MariaDB from merging a
 * locking subquery into the select around it.
 */
function limitOf(selection: Selection): number | undefined {
  const { limit, offset = 0 } = selection
  if (limit !== undefined) return limit
  return offset > 0 || isLocking(selection) ? Number.MAX_SAFE_INTEGER : undefined
}

function shapeOf(
  selection: Selection,
  condition: Condition,
  hasLimit: boolean,
  hasOffset: boolean
): string {
  const { table, orders, paths, withTotal, cursor, lock, ignoresScope, relatedTo } = selection
  // Each piece of a key adds to the time of looking it up, so an option that is off adds none.
  let options = ''
  if (hasLimit) options += 'limit '
  if (hasOffset) options += 'offset '
  if (withTotal === true) options += 'total '
  if (ignoresScope === true) options += 'unscoped '
  if (cursor !== undefined) options += `cursor ${cursor} `
  if (lock !== undefined) options += `lock ${lock} `
  if (paths.length > 0) options += JSON.stringify(paths)
  if (relatedTo !== undefined) {
    options += ` of ${relatedTo.relation.owner.id}.${relatedTo.relation.name}`
  }
  return `${table.id}|${shapeOfOrders(orders)}|${options}|${condition.shape}`
}

export async function countRows(
  session: Session,
  table: Table,
  conditions: readonly Condition[]
): Promise<number> {
  const condition = allOf(conditions)
  const { result } = runSelect(session, {
    shape: `count ${table.id}|${condition.shape}`,
    conditionValues: condition.values,
    otherValues: [],
    orders: [],
    build({ build, conditionParameters }) {
      const where = condition.sql(build, table.name, conditionParameters)
      const matching = matchingRows(build, { table, conditions, orders: [], paths: [] }, where)
      return { query: matching.select(named(sql`count(*)`, 'total')), plan: undefined }
    }
  })
  const { rows } = await result
  return Number(rows[0]?.total)
}
