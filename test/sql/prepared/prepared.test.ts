import t from 'tap'
import { Type } from '@sinclair/typebox'
import Sqlite from 'better-sqlite3'
import { Kysely, PostgresDialect, sql, SqliteDialect } from 'kysely'
import pg from 'pg'
import {
  defineRepositories,
  filtersFor,
  withPreparedStatements
} from '../../../lib/resources/index.js'
import { serveResource } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'

eachDatabase(
  t,
  async (t, { db: other, dialect, url }) => {
    const db = new Kysely({
      dialect:
        dialect === 'sqlite'
          ? new SqliteDialect({
              database: withPreparedStatements(new Sqlite(url.slice('sqlite:'.length)))
            })
          : new PostgresDialect({
              pool: withPreparedStatements(
                new pg.Pool({ connectionString: url, max: 1 }).on('error', () => {})
              )
            })
    })
    t.teardown(() => db.destroy())
    await sql`create table note (id integer primary key, body text)`.execute(db)
    await sql`insert into note values (1, 'a'), (2, 'b')`.execute(db)
    const notes = defineRepositories()({ note: { key: 'id' } }).note.using(db)
    const prepared = async () =>
      Number(
        (await sql`with p as (select count(*) from pg_prepared_statements) table p`.execute(db))
          .rows[0].count
      )

    await t.test("a repeated statement gets each call's own values", async (t) => {
      for (const id of [1, 2, 1, 2]) t.equal((await notes.find(id)).id, id)
      if (dialect === 'postgres') t.equal(await prepared(), 1)
    })

    await t.test('named columns come back by their names, also from a stream', async (t) => {
      const query = db
        .selectFrom('note')
        .select(['id', sql`body`.as('odd "name"')])
        .orderBy('id')
      const rows = [
        { id: 1, 'odd "name"': 'a' },
        { id: 2, 'odd "name"': 'b' }
      ]
      for (let round = 0; round < 3; round++) t.strictSame(await query.execute(), rows)
      if (dialect !== 'sqlite') return
      const streamed = []
      for await (const row of query.stream()) streamed.push(row)
      t.strictSame(streamed, rows)
    })

    await t.test(
      'a schema change from another connection is survived, also inside a transaction',
      async (t) => {
        await sql`alter table note add column one integer default 1`.execute(other)
        for (let round = 0; round < 3; round++) {
          t.strictSame(await notes.find(1), { id: 1, body: 'a', one: 1 })
        }
        await sql`alter table note drop column body`.execute(other)
        t.strictSame(
          await db.transaction().execute((transaction) => notes.using(transaction).find(1)),
          { id: 1, one: 1 }
        )
        for (let round = 0; round < 3; round++) t.strictSame(await notes.find(1), { id: 1, one: 1 })
        await sql`alter table note rename column one to two`.execute(other)
        t.strictSame(await notes.find(1), { id: 1, two: 1 })
      }
    )

    if (dialect !== 'postgres') return

    await t.test('a statement that the server has forgotten is sent again', async (t) => {
      await notes.find(1)
      await sql`deallocate all`.execute(db)
      t.match(await notes.find(2), { id: 2 })
    })

    await t.test('a value that the database refuses costs no statement', async (t) => {
      const find = (id) => db.selectFrom('note').select('id').where('id', '=', id).execute()
      await find(1).then(() => find(1))
      const before = await prepared()
      for (let round = 0; round < 3; round++) await t.rejects(find('x'), { code: '22P02' })
      await find(1)
      t.equal(await prepared(), before)
    })

    await t.test(
      'a connection keeps at most 200 statements, and none that came only once',
      async (t) => {
        const before = await prepared()
        for (let shape = 0; shape < 20; shape++) {
          await sql.raw(`select ${shape} as once`).execute(db)
        }
        t.equal(await prepared(), before)
        let most = 0
        for (let shape = 0; shape < 450; shape++) {
          for (let round = 0; round < 2; round++) await sql.raw(`select ${shape}`).execute(db)
          most = Math.max(most, await prepared())
        }
        t.ok(most > 190 && most <= 200, `${most} statements`)
      }
    )
  },
  ['sqlite', 'postgres']
)

eachDatabase(
  t,
  async (t, { db: plain, url }) => {
    function connect(t, options) {
      const db = new Kysely({
        dialect: new PostgresDialect({
          pool: withPreparedStatements(new pg.Pool({ connectionString: url, max: 1, ...options }))
        })
      })
      t.teardown(() => db.destroy())
      return db
    }
    const rowsOf = async (db, query) => (await query.execute(db)).rows

    /**
     * The first run is not prepared, the second learns the columns, and the later ones rely on
     * them.
     */
    async function warm(db, query) {
      for (let round = 0; round < 3; round++) await query.execute(db)
    }

    await t.test('every run gives what pg gives, for any value and column', async (t) => {
      const columns = sql`1.50 as n, 9007199254740993 as big, null::int as nothing, '{"a":[1]}'::jsonb as j, '\\x00ff'::bytea as b, array[1, null] as list, date '2026-02-28' as day`
      const values = [
        ["é😀'", 'text'],
        [1e-7, 'float8'],
        [2n ** 60n, 'int8'],
        [false, 'boolean'],
        [null, 'text'],
        [new Date(1e12), 'timestamptz'],
        [['a,b'], 'text[]'],
        [Buffer.from([0, 200]), 'bytea']
      ]
      for (const options of [{}, { pipeline: true }]) {
        const db = connect(t, options)
        for (const [value, type] of values) {
          const query = sql`select ${value}::${sql.raw(type)} as value, ${columns} from generate_series(1, 2)`
          await warm(db, query)
          t.strictSame(
            await rowsOf(db, query),
            await rowsOf(plain, query),
            `${type} ${JSON.stringify(options)}`
          )
        }
      }
    })

    await t.test(
      'filters and cursors follow a column that is not selected to its new type',
      async (t) => {
        const db = connect(t)
        await sql`create table event (id integer primary key, at date); insert into event select n, '2026-06-01' from generate_series(1, 3) n`.execute(
          plain
        )
        const { event } = defineRepositories()({ event: { key: 'id', columns: [] } })
        const definition = {
          filters: { at: filtersFor(event).operators('at', Type.String({ format: 'date-time' })) },
          sorters: { at: 'at' }
        }
        const { ids, page } = await serveResource(
          t,
          { repository: event, database: () => db },
          definition
        )
        async function ask() {
          const { meta } = await page('order_by=at&count=1')
          return [
            await ids('at[gte]=2026-06-01T12:00:00Z'),
            await ids(`order_by=at&count=1&cursor=${meta.next_cursor}`)
          ]
        }
        for (let round = 0; round < 3; round++) await ask()
        await sql`alter table event alter at type timestamptz using timestamptz '2026-06-01Z' + id * interval '5 hours'`.execute(
          plain
        )
        t.strictSame(await ask(), [[3], [2]])
      }
    )

    await t.test(
      'a type parser that is set later applies, and one that throws fails only its query',
      async (t) => {
        const types = new pg.TypeOverrides()
        const db = connect(t, { types })
        const query = sql`select 7::int8 as n`
        await warm(db, query)
        types.setTypeParser(pg.types.builtins.INT8, () => {
          throw new Error('unreadable')
        })
        await t.rejects(query.execute(db), /unreadable/)
        types.setTypeParser(pg.types.builtins.INT8, BigInt)
        t.strictSame(await rowsOf(db, query), [{ n: 7n }])
      }
    )

    await t.test(
      'a failure after some rows, and a timeout, leave nothing behind for the next run',
      async (t) => {
        const db = connect(t, { query_timeout: 1000 })
        const query = (zero, seconds = 0) =>
          sql`select 6 / (n - ${zero}::int) as n, pg_sleep(${seconds}) is null as slept from generate_series(1, 2) n`
        const expected = [
          { n: 6, slept: false },
          { n: 3, slept: false }
        ]
        await warm(db, query(0))
        await t.rejects(query(2).execute(db), { code: '22012' })
        t.strictSame(await rowsOf(db, query(0)), expected)
        await t.rejects(query(5, 0.55).execute(db), /timeout/)
        t.strictSame(await rowsOf(db, query(0)), expected)
      }
    )
  },
  ['postgres']
)
