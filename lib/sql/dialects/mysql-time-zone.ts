// MySQL and MariaDB convert a TIMESTAMP column to the session's zone, and a DATETIME column not.
// SQL cannot tell the two apart, so outside UTC the type `timestamp` refuses the former.
import { sql } from 'kysely'
import { InvalidRepository } from '../../errors/sql.js'
import type { Table } from '../table.js'
import type { Database } from '../untyped.js'
import { describeColumns } from './writes/mysql.js'
import { looseName, storedNames } from './writes/names.js'

/** 1 where the session is not in UTC. Two dates, since London is in UTC only in winter. */
export const HAS_OFFSET = sql`(unix_timestamp('2026-01-01') <> 1767225600 or unix_timestamp('2026-07-01') <> 1782864000)`

// Both are keyed by adapter, which a Kysely instance shares with its transactions.
const adaptersInUtc = new WeakSet<object>()
const unshiftedTables = new WeakMap<object, WeakSet<Table>>()

export async function isUtc(db: Database): Promise<boolean> {
  const { adapter } = db.getExecutor()
  if (adaptersInUtc.has(adapter)) return true

  const query = db.withoutPlugins().selectNoFrom(HAS_OFFSET.as('has_offset'))
  const row = await query.executeTakeFirstOrThrow()
  if (Number(row.has_offset) === 1) return false
  adaptersInUtc.add(adapter)
  return true
}

export async function assertUnshifted(db: Database, table: Table): Promise<void> {
  const { adapter } = db.getExecutor()
  const unshifted = unshiftedTables.get(adapter) ?? new WeakSet()
  unshiftedTables.set(adapter, unshifted)
  if (unshifted.has(table)) return

  const shifted = await findTimestampColumn(db, table)
  if (shifted !== undefined) {
    throw new InvalidRepository(
      table.name,
      `${shifted} is a TIMESTAMP column, which the server shifts to the session's time zone. Run "set time_zone = '+00:00'" on each connection, or make it a DATETIME`
    )
  }
  unshifted.add(table)
}

async function findTimestampColumn(db: Database, table: Table): Promise<string | undefined> {
  const described = await describeColumns(db, storedNames(db, table.name, []))
  const timestampNames = described
    .filter(({ Type }) => String(Type).startsWith('timestamp'))
    .map(({ Field }) => looseName(Field))
  return [...table.types.keys()].find(
    (name) => table.types.get(name) === 'timestamp' && timestampNames.includes(looseName(name))
  )
}
