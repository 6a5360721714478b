import { connect as openSocket } from 'node:net'
import t from 'tap'
import { neonConfig, Pool as NeonPool } from '@neondatabase/serverless'
import Sqlite from 'better-sqlite3'
import { Kysely, PostgresDialect, sql, SqliteDialect } from 'kysely'
import * as newKysely from 'kysely-0.29'
import Libsql from 'libsql'
import pg from 'pg'
import oldPg from 'pg-8.16'
import { withPreparedStatements } from '../../../lib/resources/index.js'
import { eachDatabase } from '../../support/databases.js'

/** Stands in for Neon's WebSocket proxy: it passes the bytes to the test server. */
function webSocketTo(url) {
  const { hostname, port } = new URL(url)
  return class extends EventTarget {
    socket = openSocket(Number(port || 5432), hostname)
      .on('connect', () => this.dispatchEvent(new Event('open')))
      .on('close', () => this.dispatchEvent(new Event('close')))
      .on('error', () => this.dispatchEvent(new Event('error')))
      .on('data', (data) => this.dispatchEvent(Object.assign(new Event('message'), { data })))

    send(data) {
      this.socket.write(data)
    }

    close() {
      this.socket.end()
    }
  }
}

const rowsOf = async (db, query) => (await query.execute(db)).rows

async function assertRepeats(t, db) {
  for (const n of [1, 2, 3, 4]) {
    t.strictSame(await rowsOf(db, sql`select cast(${n} as integer) as n`), [{ n }])
  }
}

eachDatabase(
  t,
  async (t, { db: plain, url }) => {
    const options = { connectionString: url, max: 1 }
    function open(t, pool) {
      const db = new Kysely({ dialect: new PostgresDialect({ pool }) })
      t.teardown(() => db.destroy())
      return db
    }
    const openPrepared = (t, more = {}) =>
      open(t, withPreparedStatements(new pg.Pool({ ...options, ...more })))
    const statementsOf = (db) => rowsOf(db, sql`table pg_prepared_statements`)

    await t.test('a select repeats on pg 8.16', async (t) => {
      const db = open(t, withPreparedStatements(new oldPg.Pool(options)))
      await assertRepeats(t, db)
      t.equal((await statementsOf(db)).length, 1)
    })

    await t.test('a select repeats on pg 8.16 with a query timeout', async (t) => {
      const pool = new oldPg.Pool({ ...options, query_timeout: 60_000 })
      await assertRepeats(t, open(t, withPreparedStatements(pool)))
    })

    await t.test("a select repeats on Neon's pool", async (t) => {
      neonConfig.webSocketConstructor = webSocketTo(url)
      neonConfig.pipelineConnect = false
      const db = open(t, withPreparedStatements(new NeonPool(options)))
      await assertRepeats(t, db)
      t.equal((await statementsOf(db)).length, 1)
    })

    await t.test('two wrappers of one pool do not clash', async (t) => {
      const pool = new pg.Pool(options)
      const first = open(t, withPreparedStatements(pool))
      const second = new Kysely({
        dialect: new PostgresDialect({ pool: withPreparedStatements(pool) })
      })
      await assertRepeats(t, first)
      for (let round = 0; round < 4; round++) {
        t.strictSame(await rowsOf(second, sql`select 'other' as name`), [{ name: 'other' }])
      }
    })

    await t.test('a wrapper can be wrapped', async (t) => {
      const pool = withPreparedStatements(withPreparedStatements(new pg.Pool(options)))
      await assertRepeats(t, open(t, pool))
    })

    await t.test('a binary pool gives what it gives without the wrapper', async (t) => {
      const db = openPrepared(t, { binary: true })
      for (let round = 0; round < 4; round++) {
        t.strictSame(await rowsOf(db, sql`select 200 as id`), [{ id: 200 }])
      }
    })

    await t.test('a select that fails after a side effect runs once', async (t) => {
      await sql`create sequence calls`.execute(plain)
      const db = openPrepared(t)
      const divide = (by) => sql`select nextval('calls') / ${by}::int as n`.execute(db)
      for (const by of [0, 0, 0, 1, 0, 1, 0]) await divide(by).catch(() => {})
      t.strictSame(await rowsOf(plain, sql`select last_value::int from calls`), [{ last_value: 7 }])
    })

    await t.test('a transaction is noticed however it was begun', async (t) => {
      const db = openPrepared(t)
      await sql`/* traced */ begin`.execute(db)
      await assertRepeats(t, db)
      t.strictSame(await statementsOf(db), [])
      await sql`end`.execute(db)
      await assertRepeats(t, db)
      t.equal((await statementsOf(db)).length, 1)
    })

    await t.test('Kysely 0.29 cancels a query although the pool has no free client', async (t) => {
      const pool = withPreparedStatements(new pg.Pool(options))
      const db = new newKysely.Kysely({ dialect: new newKysely.PostgresDialect({ pool }) })
      t.teardown(() => db.destroy())
      const sleep = (seconds) => newKysely.sql`select pg_sleep(${seconds})`
      for (let round = 0; round < 3; round++) await sleep(0).execute(db)

      const controller = new AbortController()
      const sleeping = sleep(3600).execute(db, {
        signal: controller.signal,
        inflightQueryAbortStrategy: 'cancel query'
      })
      const sleepers = sql`select from pg_stat_activity where datname = current_database() and wait_event = 'PgSleep'`
      while ((await rowsOf(plain, sleepers)).length === 0);
      controller.abort()
      await t.rejects(sleeping)
      await t.resolves(sleep(0).execute(db), 'the only client is free again')
    })
  },
  ['postgres']
)

for (const [name, wrapped] of Object.entries({
  'a database that is wrapped twice': () => withPreparedStatements(new Sqlite(':memory:')),
  libsql: () => new Libsql(':memory:')
})) {
  t.test(`a select repeats on ${name}`, async (t) => {
    const database = withPreparedStatements(wrapped())
    const db = new Kysely({ dialect: new SqliteDialect({ database }) })
    t.teardown(() => db.destroy())
    await assertRepeats(t, db)
  })
}
