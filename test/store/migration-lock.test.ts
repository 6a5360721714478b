import { sql } from 'kysely'
import t from 'tap'
import { openDatabase } from '../../examples/store/database/connect.js'
import { migrate } from '../../examples/store/database/migrate.js'
import { eachDatabase } from '../support/databases.js'

async function countLocks(db) {
  const { rows } = await sql`
    select count(*)::int from pg_locks join pg_database on pg_database.oid = pg_locks.database
    where locktype = 'advisory' and datname = current_database()
  `.execute(db)
  return rows[0].count
}

async function suite(t, { url, db: observer }) {
  const db = openDatabase(url, false)
  t.teardown(() => db.destroy())

  // After the transaction, a pooler may hand the session to someone else.
  await t.test('the lock ends with its transaction, with no unlock', async (t) => {
    await db.connection().execute(async (connection) => {
      await db.getExecutor().adapter.acquireMigrationLock(connection, {})
      t.equal(await countLocks(observer), 1)
      await sql`commit`.execute(connection)
      t.equal(await countLocks(observer), 0)
    })
  })

  await t.test('a migration that fails leaves no lock and none of its tables', async (t) => {
    await sql`create table invoice (id integer)`.execute(observer)
    await t.rejects(migrate(db, 'postgres'), /column "invoice_date" does not exist/)
    await t.rejects(sql`select * from artist`.execute(observer), /"artist" does not exist/)
    t.equal(await countLocks(observer), 0)
    await sql`drop table invoice`.execute(observer)
    await t.resolves(migrate(db, 'postgres'))
    t.equal(await countLocks(observer), 0)
  })
}

eachDatabase(t, suite, ['postgres'])
