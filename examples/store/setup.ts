import type { Config } from './config.js'
import { engineOf, openDatabase } from './database/connect.js'
import { loadData } from './database/load.js'
import { migrate } from './database/migrate.js'

/** Brings the tables up to date, and loads the data if they are empty. Tells whether it loaded. */
export async function setUpDatabase({ databaseUrl, data }: Config): Promise<boolean> {
  const engine = engineOf(databaseUrl)
  const db = openDatabase(databaseUrl, false)
  try {
    await migrate(db, engine)
    return await loadData(db, engine, data)
  } finally {
    await db.destroy()
  }
}
