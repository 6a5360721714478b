import { sql, type Kysely } from 'kysely'
import { readDataFile, type Data } from './data-file.js'
import { continuePlaylistIds, keepZeroIds } from './migrations/002-playlist-ids.js'
import type { Engine } from './connect.js'
import type { Database } from './tables.js'

const TABLES = [
  'artist',
  'genre',
  'album',
  'track',
  'playlist',
  'playlist_track',
  'invoice'
] as const
const ROWS_PER_INSERT = 1000

/**
 * Fills the catalogue and the invoices if they are empty, and tells whether it did. It loads all of
 * the file or none of it, and only once even if several processes start together.
 */
export async function loadData(
  db: Kysely<Database>,
  engine: Engine,
  file: string | URL
): Promise<boolean> {
  if (!(await isEmpty(db))) return false
  const data = await readDataFile(file)
  for (const invoice of data.invoice ?? []) {
    invoice.invoice_date = toStored(invoice.invoice_date, engine)
  }

  const wasLoaded = await db.transaction().execute(async (transaction) => {
    // Writing the migrations' lock row makes a second process wait here.
    await sql`update kysely_migration_lock set is_locked = is_locked`.execute(transaction)
    if (!(await isEmpty(transaction))) return false
    await keepZeroIds(transaction, engine)
    await insertAll(transaction, data, file)
    await continuePlaylistIds(transaction, engine)
    return true
  })
  if (wasLoaded) await analyze(db, engine)
  return wasLoaded
}

async function isEmpty(db: Kysely<Database>): Promise<boolean> {
  for (const table of TABLES) {
    const row = await db.selectFrom(table).select(sql.lit(1).as('one')).limit(1).executeTakeFirst()
    if (row !== undefined) return false
  }
  return true
}

async function insertAll(db: Kysely<Database>, data: Data, file: string | URL): Promise<void> {
  for (const table of TABLES) {
    const rows = data[table] ?? []
    try {
      for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
        const batch = rows.slice(start, start + ROWS_PER_INSERT)
        await db
          .insertInto(table)
          .values(batch as never)
          .execute()
      }
    } catch (cause) {
      const reason = `the table ${table} was refused: ${(cause as Error).message}`
      throw new Error(`Cannot load ${String(file)}: ${reason}`, { cause })
    }
  }
}

/** The planner needs to know the tables' sizes to choose their indexes. */
async function analyze(db: Kysely<Database>, engine: Engine): Promise<void> {
  const statements = {
    sqlite: sql`analyze`,
    postgres: sql`vacuum analyze`,
    mysql: sql`analyze table ${sql.join(TABLES.map(sql.table))}`
  }
  await statements[engine].execute(db)
}

/** In UTC with six decimals, so that SQLite's order of the text is the order in time. */
function toStored(timestamp: string, engine: Engine): string {
  const [, fraction = ''] = /\.(\d+)/.exec(timestamp) ?? []
  // A Date would drop the microseconds, and cannot read an offset without minutes.
  const wholeSeconds = new Date(timestamp.replace(/\.\d+/, '').replace(/([+-]\d\d)$/, '$1:00'))
  if (Number.isNaN(wholeSeconds.getTime())) {
    throw new Error(`The invoice_date ${timestamp} cannot be stored. Give it seconds up to 59`)
  }
  const seconds = wholeSeconds.toISOString().slice(0, 19)
  const text = `${seconds}.${fraction.slice(0, 6).padEnd(6, '0')}`
  return engine === 'sqlite' ? `${text}Z` : text.replace('T', ' ')
}
