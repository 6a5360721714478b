import { UnreadableRow } from '../../errors/writes.js'
import { writesOf } from '../dialects/writes/index.js'
import { hasKey, hasOneOfKeys } from '../query/comparisons/keys.js'
import type { Condition } from '../query/condition.js'
import { loadRows } from '../query/load.js'
import type { Session } from '../query/statement.js'
import type { Table } from '../table.js'
import type { Row } from '../untyped.js'
import { hasValues, keyOf } from './keys.js'
import { encodeNewRows } from './values.js'

/** Each part of a composite key is a parameter of its own. */
const KEYS_PER_SELECT = 500

/**
 * Reads a row that this transaction has written. It may have left the scope, as in a soft delete.
 */
export async function readBack(
  session: Session,
  table: Table,
  conditions: readonly Condition[],
  paths: readonly string[]
): Promise<Row> {
  // A write that changes nothing leaves the row's old version in the snapshot.
  const lock = writesOf(session).readsFromSnapshot ? true : undefined
  const selection = { table, conditions, orders: [], paths, lock } as const
  const [visible] = await loadRows(session, selection)
  if (visible !== undefined) return visible

  let rows = await loadRows(session, { ...selection, ignoresScope: true })
  if (rows.length > 1) {
    // The key is unique only within a tenant.
    const inTenant = [...conditions, ...(await hasFixedValues(session, table))]
    rows = await loadRows(session, { ...selection, conditions: inTenant, ignoresScope: true })
  }
  const [row, ...others] = rows
  if (row === undefined || others.length > 0) {
    throw new UnreadableRow(
      table.name,
      `its key finds ${rows.length} rows. Make the key unique, give it the right keyType, and let no trigger change it`
    )
  }
  return row
}

async function hasFixedValues(session: Session, table: Table): Promise<Condition[]> {
  const { rows } = await encodeNewRows(session, table, [{}])
  return rows.flatMap((fixed) => hasValues(session, fixed, Object.keys(fixed)))
}

/**
 * Completes a row that RETURNING gave, with its relations and with what triggers have done to it.
 */
export async function completeRow(
  session: Session,
  table: Table,
  returned: Row,
  paths: readonly string[]
): Promise<Row> {
  if (paths.length === 0 && !writesOf(session).returningMissesTriggers) return returned

  const conditions = [hasKey(session.dialect, table, keyOf(table, returned))]
  if (paths.length > 0) return readBack(session, table, conditions, paths)
  const [visible] = await loadRows(session, { table, conditions, orders: [], paths })
  if (visible !== undefined || table.scope === undefined) return visible ?? returned
  const rows = await loadRows(session, { table, conditions, orders: [], paths, ignoresScope: true })
  return (rows.length === 1 ? rows[0] : undefined) ?? returned
}

/** For each of `rows`, the visible row whose key is spelt the same, if there is one. */
export async function readByKeys(
  session: Session,
  table: Table,
  rows: readonly Row[]
): Promise<Array<Row | undefined>> {
  const spellingOf = (row: Row): string =>
    table.keyColumns.map((name) => spell(row[name])).join('\0')
  const bySpelling = new Map<string, Row>()

  for (let start = 0; start < rows.length; start += KEYS_PER_SELECT) {
    const keys = rows.slice(start, start + KEYS_PER_SELECT).map((row) => keyOf(table, row))
    const conditions = [hasOneOfKeys(session.dialect, table, keys)]
    const found = await loadRows(session, { table, conditions, orders: [], paths: [] })
    for (const row of found) bySpelling.set(spellingOf(row), row)
  }
  return rows.map((row) => bySpelling.get(spellingOf(row)))
}

function spell(keyPart: unknown): string {
  return keyPart instanceof Date ? keyPart.toISOString() : String(keyPart)
}
