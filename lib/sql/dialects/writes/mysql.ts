import { sql } from 'kysely'
import type { Database } from '../../untyped.js'
import { groupByIndex, looseName, qualifiedName } from './names.js'
import { columnsHolding, columnsNamed, driverError } from './refusals.js'
import type { Attempt, StoredNames, WriteDialect } from './write-dialect.js'

// Errors go by number, because mysql2 gives MariaDB's own the names of unrelated MySQL errors.
const UNKNOWN_COLUMN = 1054
const INVALID_JSON = 3140
const JSON_TOO_DEEP = 3157
// Out of range, truncated, wrong value (twice) and too long.
const VALUE_ERRORS = new Set([1264, 1265, 1292, 1366, 1406, INVALID_JSON])
// The answers to a character that the column's character set lacks.
const UNENCODABLE = new Set([1267, 1270, 1271, 1300, 3854, 3988])
// A deadlock, and MariaDB's "Record has changed since last read".
const LOST_RACES = new Set([1213, 1020])
// 1443 is the same refusal for a view.
const SELF_REFERENCES = new Set([1093, 1443])

/**
 * The insert id that reports a skipped row. With the driver's default flags, the count of rows does
 * not tell.
 */
const SKIPPED = BigInt(Number.MAX_SAFE_INTEGER)

/** MySQL and MariaDB. */
export const mysqlWrites: WriteDialect = {
  updateReturns: false,
  returningMissesTriggers: false,
  hasDefaultKeyword: true,
  readsFromSnapshot: true,
  hasOneWriter: false,

  encodeBoolean: (value) => value,
  encodeInteger: (digits) => BigInt(digits),
  encodeTimestamp: (utc) => utc.replace('T', ' '),
  encodeJson: (text) => text,
  exactJson: (text) => sql.val(text),
  // Compared with a number, every text that does not start with a digit would equal 0.
  comparable: (value) => (typeof value === 'number' ? String(value) : value),
  toText: (column) => sql`concat(' ', convert(${column} using utf8mb4))`,

  ambiguousValue: 'boolean',
  async takeJson(db, names) {
    const described = await describeColumns(db, names)
    return names.columns.map((column) => {
      const type = described.find(({ Field }) => looseName(Field) === looseName(column))?.Type
      // MariaDB's JSON is another name for longtext.
      return /^(json|longtext)/.test(String(type))
    })
  },
  async uniqueIndexes(db, names) {
    const query = sql<Record<string, unknown>>`show index from ${qualifiedName(names)}`
    const { rows } = await query.execute(db.withoutPlugins())
    if (rows.length === 0 && (await isView(db, names))) return undefined
    const unique = rows.filter((row) => Number(row.Non_unique) === 0)
    return groupByIndex(unique.map((row) => ({ name: row.Key_name, part: row.Column_name })))
  },

  // MariaDB has no FOR SHARE.
  readLatest: (query) => query.modifyEnd(sql`lock in share mode`),
  insertDefaults: (insert) => insert.values({}),
  // INSERT IGNORE would also ignore broken foreign keys, and cut values that are too long.
  skipDuplicates(insert, column) {
    const same = sql.ref(column)
    const unchanged = sql`if(last_insert_id(${SKIPPED}), ${same}, ${same})`
    return insert.onDuplicateKeyUpdate({ [column]: unchanged })
  },
  wasSkipped: ({ insertId }) => insertId === SKIPPED,

  refusedColumns,
  wantsJsonText: (error) => driverError(error).errno === INVALID_JSON,
  // An exhausted AUTO_INCREMENT gives its last value again.
  isGeneratedDuplicate(error, _column, attempt) {
    const duplicate = /'(\d+)'.* '(?:.*\.)?PRIMARY'$/.exec(driverError(error).message ?? '')?.[1]
    if (duplicate === undefined) return false
    return columnsHolding(attempt, (value) => String(value) === duplicate).length === 0
  },
  isUnfitKey: (error, key) => hasNumber(error, UNENCODABLE) && /\P{ASCII}/u.test(key),
  isLostRace: (error) => hasNumber(error, LOST_RACES),
  isSelfReference: (error) => hasNumber(error, SELF_REFERENCES)
}

function hasNumber(error: unknown, numbers: ReadonlySet<number | undefined>): boolean {
  return numbers.has(driverError(error).errno)
}

function refusedColumns(error: unknown, attempt: Attempt): string[] {
  const { errno, message = '' } = driverError(error)
  if (errno === JSON_TOO_DEEP) {
    return columnsHolding(attempt, (value) => /^\s*[[{]/.test(String(value)))
  }
  // mysql2 writes these two numbers as bare words.
  if (errno === UNKNOWN_COLUMN && /'(NaN|Infinity)'/.test(message)) {
    return columnsHolding(attempt, (value) => typeof value === 'number' && !Number.isFinite(value))
  }
  if (!hasNumber(error, VALUE_ERRORS)) return []
  // The column is the last name in the message: 'title', 'post.title' or `shop`.`post`.`title`.
  return columnsNamed(attempt, /[`'.]([^`'.]+)[`'][^`']*$/.exec(message)?.[1])
}

interface ColumnDescription {
  Field: string
  Type: unknown
  Extra: unknown
}

export async function describeColumns(
  db: Database,
  names: StoredNames
): Promise<ColumnDescription[]> {
  const query = sql<ColumnDescription>`show columns from ${qualifiedName(names)}`
  const { rows } = await query.execute(db.withoutPlugins())
  return rows
}

async function isView(db: Database, { schema, table }: StoredNames): Promise<boolean> {
  const { rows } = await sql`
    select 1 from information_schema.views
    where table_schema = coalesce(${schema ?? null}, database()) and table_name = ${table}`.execute(
    db.withoutPlugins()
  )
  return rows.length > 0
}

export async function autoIncrementColumn(
  db: Database,
  names: StoredNames
): Promise<string | undefined> {
  const described = await describeColumns(db, names)
  return described.find(({ Extra }) => String(Extra).includes('auto_increment'))?.Field
}
