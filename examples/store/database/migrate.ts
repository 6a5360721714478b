import { Migrator, sql, type Kysely, type Migration } from 'kysely'
import type { Engine } from './connect.js'
import { createTables } from './migrations/001-tables.js'
import { numberPlaylists } from './migrations/002-playlist-ids.js'
import type { Database } from './tables.js'

/**
 * Brings the tables up to date. A change to them is a new migration, never an edit of an old one.
 */
export async function migrate(db: Kysely<Database>, engine: Engine): Promise<void> {
  const migrations: Record<string, Migration> = {
    '001-tables': { up: (db) => createTables(db, engine) },
    '002-playlist-ids': { up: (db) => numberPlaylists(db, engine) }
  }
  const migrator = new Migrator({ db, provider: { getMigrations: async () => migrations } })

  // Kysely keeps two processes from migrating at once on the servers, but not on SQLite.
  if (engine === 'sqlite') await sql`begin immediate`.execute(db)
  const { error } = await migrator.migrateToLatest()
  if (engine === 'sqlite') await sql.raw(error === undefined ? 'commit' : 'rollback').execute(db)
  if (error !== undefined) throw error
}
