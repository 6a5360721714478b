import t from 'tap'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { sql } from 'kysely'
import { eachDatabase } from '../support/databases.js'
import { createStore } from '../support/store.js'

// Each dump is of a database that the store of the first release made, and must never be renewed.
const dumpOf = (server) => readFileSync(join(import.meta.dirname, `released/${server}.sql`), 'utf8')

// A dump lists its tables by name, so a row can come before the row that it refers to.
const FOREIGN_KEYS = {
  sqlite: (state) => `pragma foreign_keys = ${state}`,
  mariadb: (state) => `set foreign_key_checks = ${state}`
}

async function restore(db, server) {
  const statements = dumpOf(server).split(/;\n/).filter(Boolean)
  const setChecks = FOREIGN_KEYS[server]
  const all = setChecks === undefined ? statements : [setChecks(0), ...statements, setChecks(1)]
  await db.connection().execute(async (connection) => {
    for (const statement of all) await sql.raw(statement).execute(connection)
  })
}

eachDatabase(
  t,
  async (t, { db, url, server }) => {
    await restore(db, server)
    const app = await createStore(t, url)
    const get = async (url) => (await app.inject(url)).json()

    await t.test('a database of the first release opens whole', async (t) => {
      t.strictSame(await get('/v1/products/1'), { id: 1, name: 'Café', price: 19.99 })
      t.match(await get('/v1/accounts/1/settings'), { theme: 'dark', formats: ['flac'] })
      t.equal((await get('/v2/tracks')).meta.total, 10)
      t.equal((await get('/v2/invoices/2')).issued_at, '2026-01-05T17:45:12.000001Z')
      t.strictSame((await get('/v2/tracks/1?with=playlists')).playlists, [
        { id: 1, name: 'Morning' },
        { id: 2, name: 'Night Drive' }
      ])
    })

    await t.test('it numbers a new playlist after those that it had', async (t) => {
      const reply = await app.inject({
        method: 'POST',
        url: '/playlists',
        payload: { name: 'New' }
      })
      t.strictSame(reply.json(), { id: 3, name: 'New' })
    })
  },
  ['sqlite', 'postgres', 'mariadb']
)
