import { sql } from 'kysely'
import type { Database, Sql } from '../../untyped.js'
import { groupByIndex, looseName } from './names.js'
import { columnsHolding, columnsNamed, driverError } from './refusals.js'
import type { Attempt, StoredNames, WriteDialect } from './write-dialect.js'

export const sqliteWrites: WriteDialect = {
  updateReturns: true,
  returningMissesTriggers: true,
  hasDefaultKeyword: false,
  readsFromSnapshot: false,
  hasOneWriter: true,

  // The driver binds every number as a real, and a BigInt as an integer.
  encodeBoolean: (value) => (value ? 1n : 0n),
  encodeInteger(digits) {
    const integer = BigInt(digits)
    return BigInt.asIntN(64, integer) === integer ? integer : undefined
  },
  encodeTimestamp: (utc) => `${utc}Z`,
  encodeJson: (text) => text,
  exactJson: (text) => sql.val(text),
  comparable: (value) => value,
  toText,

  ambiguousValue: 'boolean',
  async takeJson(db, names) {
    const described = await describeColumns(db, names)
    return names.columns.map((column) => {
      const type = described.find(({ name }) => looseName(name) === looseName(column))?.type
      return /json|text|char|clob/i.test(type ?? '')
    })
  },
  async uniqueIndexes(db, names) {
    const { table, schema = null } = names
    // A key that is the rowid has no index of its own.
    const { rows } = await sql<{ name: unknown; part: unknown }>`
      select list.name as name, info.name as part
      from pragma_index_list(${table}, ${schema}) list, pragma_index_info(list.name, ${schema}) info
      where list."unique"
      union all
      select '', name from pragma_table_info(${table}, ${schema}) where pk`.execute(
      db.withoutPlugins()
    )
    if (rows.length === 0 && (await isView(db, names))) return undefined
    return groupByIndex(rows)
  },

  readLatest: (query) => query,
  insertDefaults: (insert) => insert.defaultValues(),
  skipDuplicates: (insert) => insert.onConflict((conflict) => conflict.doNothing()),

  refusedColumns,
  // SQLite always finds a free rowid, or fails with another error.
  isGeneratedDuplicate: () => false,
  isUnfitKey: () => false,
  isLostRace: () => false,
  isSelfReference: () => false
}

/** A blob holds JSONB or text. `json_valid(x, 8)` would tell them apart, but libsql lacks it. */
function toText(column: Sql): Sql {
  const isText = sql`json_valid(cast(${column} as text))`
  const isJsonb = sql`typeof(${column}) = 'blob' and not ${isText} and json_error_position(${column}) = 0`
  return sql`' ' || iif(${isJsonb}, json(${column}), ${column})`
}

/** Only a STRICT table and a rowid refuse a value. */
function refusedColumns(error: unknown, attempt: Attempt): string[] {
  const { code, message = '' } = driverError(error)
  if (code === 'SQLITE_MISMATCH') {
    return columnsHolding(attempt, (value) => value != null && !/^-?\d{1,18}$/.test(String(value)))
  }
  return columnsNamed(attempt, /cannot store \w+ value in \w+ column .*\.(.+)$/.exec(message)?.[1])
}

async function describeColumns(
  db: Database,
  { table, schema }: StoredNames
): Promise<Array<{ name: string; type: string }>> {
  const query = sql<{
    name: string
    type: string
  }>`select name, type from pragma_table_info(${table}, ${schema ?? null})`
  const { rows } = await query.execute(db.withoutPlugins())
  return rows
}

async function isView(db: Database, { table }: StoredNames): Promise<boolean> {
  const query = sql`select 1 from pragma_table_list(${table}) where type = 'view'`
  const { rows } = await query.execute(db.withoutPlugins())
  return rows.length > 0
}

/** How many rows this connection has written so far, through triggers too. */
export async function totalChanges(db: Database): Promise<number> {
  const query = sql<{ total: unknown }>`select total_changes() as total`
  const { rows } = await query.execute(db.withoutPlugins())
  return Number(rows[0]?.total)
}
