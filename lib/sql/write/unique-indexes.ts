import { InvalidRepository } from '../../errors/sql.js'
import { BoundedCache } from '../bounded-cache.js'
import { writesOf } from '../dialects/writes/index.js'
import { looseName, storedNames } from '../dialects/writes/names.js'
import type { Session } from '../query/statement.js'
import type { Table } from '../table.js'

const CACHED_ANSWERS = 500
const caches = new WeakMap<object, BoundedCache<readonly string[]>>()

/**
 * The columns by which an upsert finds its row: those of `on`, and the fixed ones that share its
 * unique index. Without such an index, concurrent upserts would each insert a row.
 */
export async function conflictColumns(
  session: Session,
  table: Table,
  on: readonly string[],
  fixed: readonly string[]
): Promise<readonly string[]> {
  const { db } = session
  const { adapter } = db.getExecutor()
  const cache = caches.get(adapter) ?? new BoundedCache(CACHED_ANSWERS)
  caches.set(adapter, cache)

  const names = storedNames(db, table.name, on)
  const question = JSON.stringify([names, on, fixed])
  const known = cache.get(question)
  if (known !== undefined) return known

  const indexes = await writesOf(session).uniqueIndexes(db, names)
  // A view has no indexes to check.
  if (indexes === undefined) return cache.set(question, on)

  const candidates = [on, [...on, ...fixed]].flatMap((columns) =>
    indexes.filter((index) => isSubset(index, columns))
  )
  const [index] = candidates
  if (index === undefined) {
    throw new InvalidRepository(
      table.name,
      `upsert() needs a unique index on ${on.join(', ')}. Create one, or name the columns of one in "on"`
    )
  }
  const fixedInIndex = fixed.filter((column) => isSubset([column], index))
  return cache.set(question, [...new Set([...on, ...fixedInIndex])])
}

/**
 * The key, and where that is unique only together with other columns, such as a tenant, those too.
 */
export async function identifyingColumns(session: Session, table: Table): Promise<string[]> {
  const { keyColumns } = table
  const names = storedNames(session.db, table.name, [])
  const indexes = (await writesOf(session).uniqueIndexes(session.db, names)) ?? []
  if (indexes.some((index) => isSubset(index, keyColumns))) return [...keyColumns]
  return indexes.find((index) => isSubset(keyColumns, index)) ?? [...keyColumns]
}

function isSubset(columns: readonly string[], all: readonly string[]): boolean {
  const allNames = all.map(looseName)
  return columns.every((column) => allNames.includes(looseName(column)))
}
