import t from 'tap'
import { sql } from 'kysely'
import { defineRepositories } from '../../../lib/resources/index.js'
import { idsOf } from '../../support/blog.js'
import { eachDatabase, EVERY_DRIVER } from '../../support/databases.js'
import { everyRow, run, TENANCY, times } from './fixtures.js'

eachDatabase(
  t,
  async (t, database) => {
    const { db, dialect, driver } = database
    await run(
      database,
      'create table item (id integer primary key, tenant integer not null, score integer)',
      'create table vote (post_id integer, voter varchar(20), stars integer, primary key (post_id, voter))',
      'create table big (id bigint primary key, name varchar(20) unique)'
    )
    const repositories = defineRepositories()({
      item: { key: 'id', ...TENANCY },
      vote: { key: ['post_id', 'voter'], keyType: ['integer', 'text'] },
      big: { key: 'id', keyType: 'bigint' }
    })
    const items = repositories.item.using(db, 1)
    const others = repositories.item.using(db, 2)
    const scoresOf = async (repository) => (await repository.list()).map((row) => row.score)
    const below = (limit) => (query) => query.where('score', '<', limit)

    t.beforeEach(async () => {
      await db.deleteFrom('item').execute()
      await items.createMany([1, 2, 3].map((id) => ({ id, score: id })))
      await others.createMany([4, 5].map((id) => ({ id, score: 1 })))
    })

    await t.test('count and offset stay within the scope', async (t) => {
      t.strictSame([await items.count(), await items.count({ where: below(3) })], [3, 2])
      t.strictSame(idsOf(await items.list({ offset: 1 })), [2, 3])
      t.strictSame(idsOf(await items.list({ offset: 1, limit: 1, orderBy: ['-id'] })), [2])
      await t.rejects(items.list({ offset: -1 }), { code: 'LNK_INVALID_PAGE' })
    })

    await t.test('updateMany counts the rows that match, changed or not', async (t) => {
      t.equal(await items.updateMany({ score: 1, tenant: 2 }, { where: below(3) }), 2)
      t.equal(await items.updateMany({}, { where: [below(3), everyRow] }), 2)
      t.strictSame(await scoresOf(items), [1, 1, 3])
    })

    await t.test("no OR in a criterion reaches another tenant's rows", async (t) => {
      const where = (query) => query.where(sql`score = 3 or score = 1`)
      t.equal(await items.updateMany({ score: sql`score + 0` }, { where }), 2)
      t.equal(await items.deleteMany({ where }), 2)
      t.strictSame([await scoresOf(items), await scoresOf(others)], [[2], [1, 1]])
    })

    await t.test('a criterion may join or select from the table that is changed', async (t) => {
      const joined = (query) => query.innerJoin('item as next', 'next.score', 'item.id')
      const highest = (query) =>
        query.where('score', '=', (eb) =>
          eb.selectFrom('item').select(eb.fn.max('score').as('most'))
        )
      t.equal(await items.updateMany({ score: 9 }, { where: highest }), 1)
      t.equal(await items.deleteMany({ where: joined }), 2)
      t.equal(await items.deleteMany({ where: highest }), 1)
      t.equal(await others.count(), 2)
    })

    await t.test('a bulk write without a criterion is refused', async (t) => {
      for (const options of [undefined, {}, { where: undefined }, { where: [] }]) {
        await t.rejects(items.deleteMany(options), { code: 'LNK_INVALID_OPTIONS' })
        await t.rejects(items.updateMany({ score: 0 }, options), { code: 'LNK_INVALID_OPTIONS' })
      }
      t.strictSame(await scoresOf(items), [1, 2, 3])
    })

    await t.test('an update can change the key', async (t) => {
      t.match(await items.update(1, { id: 10 }), { id: 10, score: 1 })
    })

    await t.test('a composite key is a tuple', async (t) => {
      const votes = repositories.vote.using(db)
      t.strictSame(votes.key, ['post_id', 'voter'])
      t.same(await votes.create({ post_id: 1, voter: 'a' }), {
        post_id: 1,
        voter: 'a',
        stars: null
      })
      const more = [
        { post_id: 2, voter: 'a', stars: 2 },
        { post_id: 1, voter: 'b', stars: 3 }
      ]
      t.same(await votes.createMany(more), more)
      t.match(await votes.update([1, 'a'], { voter: 'c', stars: 5 }), { voter: 'c', stars: 5 })
      t.match(await votes.upsert({ ...more[0], stars: 4 }, { on: votes.key }), { stars: 4 })
      t.strictSame([await votes.delete([1, 'b']), await votes.delete(1)], [true, false])
      t.match(await votes.list(), [
        { post_id: 1, stars: 5 },
        { post_id: 2, stars: 4 }
      ])
      await t.rejects(votes.updateOrFail([9, 'a'], { stars: 1 }), { code: 'LNK_NOT_FOUND' })
    })

    await t.test('a lock needs a transaction', async (t) => {
      await t.rejects(items.find(1, { lock: true }), { message: /using\(transaction\)/ })
    })

    // This driver refuses integers beyond 2^53, and cannot wait for a local file's lock.
    if (driver === 'kysely-libsql') return

    await t.test('a key beyond 2^53 comes back exact from every write', async (t) => {
      const big = repositories.big.using(db)
      const [even, odd] = ['9007199254740992', '9007199254740993']
      const written = [
        await big.create({ id: odd, name: 'odd' }),
        ...(await big.createMany([{ id: even, name: 'even' }])),
        await big.update(odd, { name: 'still odd' }),
        await big.upsert({ id: '1', name: 'still odd' }, { on: ['name'] })
      ]
      t.strictSame(idsOf(written).map(String), [odd, even, odd, odd])
    })

    await t.test('a locked row is changed by one transaction at a time', async (t) => {
      const increment = () =>
        db.transaction().execute(async (transaction) => {
          const inside = items.using(transaction)
          await inside.count()
          const { score } = await inside.findOrFail(1, { lock: true })
          await inside.update(1, { score: score + 1 })
          t.equal(await inside.find(4, { lock: true }), undefined)
        })
      await Promise.all(times(8, increment))
      t.match(await items.find(1), { score: 9 })
    })

    if (dialect === 'sqlite') return

    await t.test(
      'an update to what another has just committed gives the row as it is',
      async (t) => {
        await db.transaction().execute(async (transaction) => {
          await items.using(transaction).find(1)
          await items.update(1, { score: 50 })
          t.match(await items.using(transaction).update(1, { score: 50 }), { score: 50 })
        })
      }
    )
  },
  EVERY_DRIVER
)
