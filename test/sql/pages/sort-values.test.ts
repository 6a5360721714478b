import t from 'tap'
import { createHash } from 'node:crypto'
import { deflateRawSync, crc32 } from 'node:zlib'
import { ParseJSONResultsPlugin, sql } from 'kysely'
import { defineRepositories, filtersFor } from '../../../lib/resources/index.js'
import { idsOf, serveResource } from '../../support/blog.js'
import { eachDatabase, EVERY_DRIVER } from '../../support/databases.js'

const { note, line } = defineRepositories()({
  note: { key: 'id' },
  line: { key: ['book', 'id'], keyType: ['text', 'integer'] }
})
const TYPES = {
  sqlite: { text: 'text', double: 'real', timestamp: 'text' },
  postgres: { text: 'text', double: 'double precision', timestamp: 'timestamptz(6)' },
  mysql: { text: 'mediumtext', double: 'double', timestamp: 'datetime(6)' }
}

/** Text that does not compress. */
function noise(length) {
  return createHash('shake256', { outputLength: length / 2 })
    .update('seed')
    .digest('hex')
}

eachDatabase(
  t,
  async (t, { db, dialect }) => {
    /** Stores the values under the ids 1, 2, … */
    async function fill(type, values) {
      await sql`drop table if exists note`.execute(db)
      await sql`create table note (id integer primary key, value ${sql.raw(TYPES[dialect][type])})`.execute(
        db
      )
      for (const [index, value] of values.entries()) {
        const literal = type === 'double' ? sql.raw(value) : sql.lit(value)
        await sql`insert into note values (${sql.lit(index + 1)}, ${literal})`.execute(db)
      }
    }

    function serve(t, database = db, repository = note) {
      const options = { repository, database: () => database, paging: 'cursor' }
      const item = filtersFor(repository).exact('id', { type: 'integer' })
      return serveResource(t, options, { sorters: { value: 'value' }, item })
    }

    async function assertWalks(t, expected, database = db, repository = note) {
      const { page } = await serve(t, database, repository)
      const pages = [await page('order_by=value&count=1')]
      for (const link of ['next', 'prev']) {
        while (pages.at(-1).links[link] !== null && pages.length < 3 * expected.length) {
          pages.push(await page(pages.at(-1).links[link]))
        }
      }
      t.strictSame(
        pages.flatMap(({ data }) => idsOf(data)),
        [...expected, ...expected.toReversed().slice(1)]
      )
    }

    for (const [kind, start] of Object.entries({
      '7,000 letters': 'x'.repeat(7000),
      '7,000 letters of three bytes': '語'.repeat(7000),
      '30,000 characters of noise': noise(30_000)
    })) {
      await t.test(`values that differ after ${kind} are walked both ways`, async (t) => {
        await fill(
          'text',
          ['c', 'a', 'b', 'a'].map((end) => start + end)
        )
        await assertWalks(t, [2, 4, 3, 1])
      })
    }

    await t.test('a long value that fits a cursor outlives its row', async (t) => {
      await fill(
        'text',
        ['b', 'a'].map((end) => noise(7000) + end)
      )
      const { page } = await serve(t)
      const { links } = await page('order_by=value&count=1')
      await db.deleteFrom('note').where('id', '=', 2).execute()
      t.strictSame(idsOf((await page(links.next)).data), [1])
    })

    await t.test('a value that fits no cursor is refused once its row has changed', async (t) => {
      await fill(
        'text',
        ['b', 'a'].map((end) => noise(30_000) + end)
      )
      const { page, get } = await serve(t)
      const { links } = await page('order_by=value&count=1')
      const refused = { statusCode: 400, code: 'LNK_INVALID_CURSOR', message: /changed or is gone/ }
      await db.updateTable('note').set({ value: 'z' }).where('id', '=', 2).execute()
      t.match((await get(links.next)).json(), refused)
      await db.deleteFrom('note').where('id', '=', 2).execute()
      t.match((await get(links.next)).json(), refused)
    })

    await t.test('a forged position is refused', async (t) => {
      await fill('text', ['a', 'b'])
      const { page, get } = await serve(t)
      const cursor = (await page('order_by=value&count=1')).meta.next_cursor
      const positions = [
        'null',
        '{"side":"above","values":[null,1]}',
        '{"side":"before"}',
        '[{"checksum":"a"},{"checksum":{}}]',
        [0, 1, 2],
        [0, ...deflateRawSync(`[null,1${' '.repeat(1_000_000)}]`)]
      ]
      for (const position of positions) {
        const body = Buffer.from(position).toString('base64url') + cursor.slice(-14, -7)
        const forged = body + crc32(body).toString(36).padStart(7, '0')
        t.equal(
          (await get(`/v1/rows?order_by=value&cursor=${forged}`)).json().code,
          'LNK_INVALID_CURSOR'
        )
      }
    })

    await t.test('text that looks like JSON is walked under ParseJSONResultsPlugin', async (t) => {
      await fill('text', ['[2]', '[1]', '[2]', '[3]'])
      await assertWalks(t, [2, 1, 3, 4], db.withPlugin(new ParseJSONResultsPlugin()))
    })

    await t.test('timestamps that differ by a microsecond are walked', async (t) => {
      const zone = dialect === 'mysql' ? '' : 'Z'
      await fill(
        'timestamp',
        [2, 1, 2, 3].map((last) => `2026-01-01 00:00:00.00000${last}${zone}`)
      )
      await assertWalks(t, [2, 1, 3, 4])
    })

    await t.test('ties and nulls are walked by a composite key of text and a number', async (t) => {
      await sql`create table line (book varchar(5), id integer, value integer, primary key (book, id))`.execute(
        db
      )
      await sql`insert into line values ('b', 1, 7), ('a', 3, 7), ('a', 2, 7), ('b', 4, null), ('a', 5, null)`.execute(
        db
      )
      await assertWalks(t, [2, 3, 1, 5, 4], db, line)
    })

    if (dialect !== 'postgres') return
    await t.test('equal doubles are walked with extra_float_digits = 0', async (t) => {
      await fill('double', ['0.30000000000000004', '0.3', '0.30000000000000004', '0.4'])
      await db.transaction().execute(async (transaction) => {
        await sql`set local extra_float_digits = 0`.execute(transaction)
        await assertWalks(t, [2, 1, 3, 4], transaction)
      })
    })
  },
  EVERY_DRIVER
)
