import { sql, type Kysely } from 'kysely'
import { readDataFile } from './data-file.js'
import type { Engine } from './database.js'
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

/** Fills the catalogue and the invoices if they are empty: all of the file or none of it, and once even if several processes start together. */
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

  const loaded = await db.transaction().execute(async (transaction) => {
    // Writing the migrations' lock row makes a second process wait here.
    await sql`update kysely_migration_lock set is_locked = is_locked`.execute(transaction)
    if (!(await isEmpty(transaction))) return false
    for (const table of TABLES) {
      const rows = data[table] ?? []
      for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
        await transaction
          .insertInto(table)
          .values(rows.slice(start, start + ROWS_PER_INSERT) as never)
          .execute()
          .catch((cause: Error) => {
            throw new Error(
              `Cannot load ${String(file)}: the table ${table} was refused: ${cause.message}`,
              { cause }
            )
          })
      }
    }
    return true
  })
  // The planner needs to know the tables' sizes to choose their indexes.
  if (loaded) {
    await (
      engine === 'mysql'
        ? sql`analyze table ${sql.join(TABLES.map(sql.table))}`
        : engine === 'postgres'
          ? sql`vacuum analyze`
          : sql`analyze`
    ).execute(db)
  }
  return loaded
}

async function isEmpty(db: Kysely<Database>): Promise<boolean> {
  for (const table of TABLES) {
    if (
      (await db.selectFrom(table).select(sql.lit(1).as('one')).limit(1).executeTakeFirst()) !==
      undefined
    ) {
      return false
    }
  }
  return true
}

/** In UTC with six decimals, so that SQLite's order of the text is the order in time. */
function toStored(timestamp: string, engine: Engine): string {
  const [, fraction = ''] = /\.(\d+)/.exec(timestamp) ?? []
  const seconds = new Date(timestamp.replace(/\.\d+/, '').replace(/([+-]\d\d)$/, '$1:00'))
    .toISOString()
    .slice(0, 19)
  const text = `${seconds}.${fraction.slice(0, 6).padEnd(6, '0')}`
  return engine === 'sqlite' ? `${text}Z` : text.replace('T', ' ')
}
