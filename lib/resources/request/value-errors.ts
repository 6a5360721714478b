import { InvalidValue } from '../../errors/sql.js'
import { damagedCursor } from '../../sql/pages/cursor.js'
import { isClientValueError } from '../../sql/query/comparisons/client-errors.js'
import type { ResourceQuery } from '../query/resource-query.js'

/**
 * A value that passed its schema may still be unfit for its column. That is the client's mistake,
 * so it becomes a 400 that names the parameters which can have caused it. Other errors pass.
 */
export function toClientError(error: unknown, query: ResourceQuery): unknown {
  if (!isClientValueError(error)) return error

  const { version, filters, values } = query
  const { names } = version
  const hasCursor = version.paging !== 'offset' && values[names.cursor] !== undefined
  const suspects = new Set([
    ...version.parents.map((parent) => parent.parameter),
    ...filters.required.map((filter) => filter.name),
    ...filters.alternatives.map((filter) => `${names.any}[${filter.name}]`)
  ])
  if (suspects.size === 0) return hasCursor ? damagedCursor() : error

  if (hasCursor) suspects.add(names.cursor)
  return Object.assign(new InvalidValue([...suspects].join(' or ')), { cause: error })
}
