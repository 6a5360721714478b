import t from 'tap'
import { CamelCasePlugin, sql } from 'kysely'
import { constraintOf } from '../../../lib/errors/constraints.js'
import { defineRepositories } from '../../../lib/resources/index.js'
import { eachDatabase, EVERY_DRIVER } from '../../support/databases.js'
import { everyRow, failureOf, run, TENANCY, times } from './fixtures.js'

const namesOf = (rows) => rows.map((row) => row.name)

eachDatabase(
  t,
  async (t, database) => {
    const { db, dialect, server } = database
    const isMysql = server.startsWith('mysql')
    await run(
      database,
      'create table item (id $serial, tenant integer not null, name varchar(20) unique, item_size integer default 7)',
      'create table word (tenant integer not null, name varchar(20) not null, uses integer, primary key (tenant, name))',
      'create table blank (id $serial, size integer default 7)'
    )
    const repositories = defineRepositories()({
      item: { key: 'id', ...TENANCY },
      word: { key: 'name', keyType: 'text', ...TENANCY },
      blank: { key: 'id' }
    })
    const items = repositories.item.using(db, 1)
    t.afterEach(() => db.deleteFrom('item').execute())

    await t.test('createMany gives the stored rows in order, in the tenant', async (t) => {
      const created = await items.createMany([
        { name: 'c', tenant: 2 },
        { name: 'a', item_size: 1 },
        { name: 'b', item_size: undefined },
        { name: 'd', item_size: sql`1 + ${1}` },
        { name: 'e', item_size: null }
      ])
      t.strictSame(
        created.map((row) => [row.name, row.item_size, row.tenant]),
        [
          ['c', 7, 1],
          ['a', 1, 1],
          ['b', 7, 1],
          ['d', 2, 1],
          ['e', null, 1]
        ]
      )
      t.same(created, await items.list())
      t.equal(await repositories.item.using(db, 2).count(), 0)
    })

    await t.test('createMany takes no rows, and rows without values', async (t) => {
      const blanks = repositories.blank.using(db)
      t.strictSame(await blanks.createMany([]), [])
      const created = await blanks.createMany([{}, {}, { size: 1 }, {}])
      t.strictSame(
        created.map((row) => row.size),
        [7, 7, 1, 7]
      )
    })

    await t.test('given and generated keys can be mixed', async (t) => {
      const rows = [{ id: 900, name: 'a' }, { name: 'b' }, { name: 'c' }, { id: '800', name: 'd' }]
      const created = await items.createMany(rows)
      t.strictSame(namesOf(created), ['a', 'b', 'c', 'd'])
      for (const row of created) t.same(await items.find(row.id), row)
    })

    await t.test("a key that is unique only within a tenant gives that tenant's row", async (t) => {
      for (const tenant of [1, 2]) {
        const words = repositories.word.using(db, tenant)
        t.match(await words.create({ name: 'a', uses: tenant }), { tenant, uses: tenant })
        t.match(await words.createMany([{ name: 'c' }, { name: 'b' }]), [
          { name: 'c', tenant },
          { name: 'b', tenant }
        ])
        t.match(await words.update('a', { uses: 9 }), { tenant, uses: 9 })
      }
    })

    await t.test('rows outside the scope are given back', async (t) => {
      const { item } = defineRepositories()({ item: { key: 'id', scope: TENANCY.scope } })
      const rows = [
        { id: 700, tenant: 2, name: 'a' },
        { tenant: 2, name: 'b' },
        { tenant: 2, name: 'c' }
      ]
      t.strictSame(namesOf(await item.using(db, 1).createMany(rows)), ['a', 'b', 'c'])
    })

    await t.test('25,000 rows are written all or none', async (t) => {
      const rows = times(25_000, (index) => ({ name: `n${index}`, item_size: index }))
      const error = await failureOf(items.createMany([...rows, { name: 'n0', item_size: 0 }]))
      t.equal(constraintOf(error), 'unique')
      t.equal(await items.count(), 0)

      const created = await items.createMany(rows)
      t.equal(created.length, rows.length)
      t.ok(created.every((row, index) => row.name === `n${index}` && row.item_size === index))
      t.equal(await items.updateMany({ item_size: 0 }, { where: everyRow }), 25_000)
      t.equal(await items.deleteMany({ where: everyRow }), 25_000)
    })

    await t.test("a failure in the caller's transaction undoes only its own rows", async (t) => {
      const rows = times(1200, (index) => ({ name: `n${index % 1199}` }))
      await db.transaction().execute(async (transaction) => {
        const inside = items.using(transaction)
        await inside.create({ name: 'before' })
        const [error] = await Promise.all([
          failureOf(inside.createMany(rows)),
          transaction.insertInto('item').values({ tenant: 1, name: 'meanwhile' }).execute(),
          inside.createMany([{ name: 'beside' }])
        ])
        t.equal(constraintOf(error), 'unique')
      })
      t.strictSame(namesOf(await items.list({ orderBy: ['name'] })), [
        'before',
        'beside',
        'meanwhile'
      ])
    })

    await t.test('wide rows and SQL values stay within the limit on parameters', async (t) => {
      const columns = times(140, (index) => `c${index}`)
      await run(
        database,
        `create table wide (id $serial, ${columns.map((name) => `${name} integer`)})`
      )
      const wide = defineRepositories()({ wide: { key: 'id', columns: ['c0'] } }).wide.using(db)
      const row = Object.fromEntries(columns.map((name) => [name, 1]))
      t.equal((await wide.createMany([{}, ...times(500, () => row)])).length, 501)

      const sum = sql`coalesce(${sql.join(times(100, () => sql`cast(${2} as decimal)`))})`
      const created = await wide.createMany(times(700, () => ({ c0: sum })))
      t.strictSame([created.length, created.at(-1).c0], [700, 2])
    })

    await t.test("Kysely's plugins apply to every batch", async (t) => {
      const camel = items.using(db.withPlugin(new CamelCasePlugin()))
      const created = await camel.createMany(times(1001, (index) => ({ itemSize: index })))
      t.ok(created.every((row, index) => row.itemSize === index))
    })

    await t.test('concurrent batches each get their own rows', async (t) => {
      const batches = times(4, (batch) => times(50, (index) => ({ name: `${batch}-${index}` })))
      const created = await Promise.all(batches.map((rows) => items.createMany(rows)))
      t.strictSame(created.map(namesOf), batches.map(namesOf))
    })

    if (dialect === 'sqlite') {
      await t.test('a write gives the row as an AFTER trigger has left it', async (t) => {
        await run(
          database,
          'create table page (id $serial, name text unique, edits integer)',
          'create trigger added after insert on page begin update page set edits = 0 where id = new.id; end',
          'create trigger edited after update of name on page begin update page set edits = edits + 1 where id = new.id; end'
        )
        const pages = defineRepositories()({ page: { key: 'id' } }).page.using(db)
        t.match(await pages.create({ name: 'a' }), { id: 1, edits: 0 })
        t.match(await pages.update(1, { name: 'b' }), { edits: 1 })
        t.match(await pages.upsert({ name: 'b' }, { on: ['name'] }), { edits: 2 })
        t.match(await pages.createMany([{ name: 'c' }, { name: 'd' }]), [
          { edits: 0 },
          { edits: 0 }
        ])
      })
    }

    if (!isMysql) return

    await t.test('ids need not be consecutive', async (t) => {
      await db.connection().execute(async (connection) => {
        await sql`set auto_increment_increment = 5`.execute(connection)
        const created = await items.using(connection).createMany([{ name: 'a' }, { name: 'b' }])
        await sql`set auto_increment_increment = 1`.execute(connection)
        t.strictSame([namesOf(created), created[1].id - created[0].id], [['a', 'b'], 5])
      })
    })

    await t.test("another writer's newer row is not taken for one of the batch", async (t) => {
      await run(database, 'create table entry (id $serial, name text)')
      const entries = defineRepositories()({ entry: { key: 'id' } }).entry.using(db)
      let intruders = 0
      const intruding = {
        transformQuery: ({ node }) => node,
        async transformResult({ result }) {
          if (result.insertId !== undefined && intruders++ === 0) {
            await entries.create({ name: 'x' })
          }
          return result
        }
      }
      const created = await db
        .transaction()
        .setIsolationLevel('read committed')
        .execute((transaction) =>
          entries
            .using(transaction.withPlugin(intruding))
            .createMany([{ name: 'a' }, { name: 'b' }])
        )
      t.strictSame(namesOf(created), ['a', 'b'])
      t.strictSame(namesOf(await entries.list({ orderBy: ['name'] })), ['a', 'b', 'x'])
    })

    await t.test('a key that cannot be learned is refused before the write', async (t) => {
      await run(
        database,
        'create table token (id char(36) primary key default (uuid()), name text) engine = MyISAM'
      )
      const tokens = defineRepositories()({ token: { key: 'id', keyType: 'uuid' } }).token.using(db)
      const refusal = { code: 'LNK_UNREADABLE_ROW', message: /Give id as a plain value/ }
      await t.rejects(tokens.create({ name: 'a' }), refusal)
      await t.rejects(
        tokens.createMany([{ id: crypto.randomUUID() }, { id: sql`uuid()` }]),
        refusal
      )
      t.equal(await tokens.count(), 0)
    })

    await t.test('a generated key is learned through another AUTO_INCREMENT column', async (t) => {
      await run(database, 'create table ticket (id $serial, code char(36) unique default (uuid()))')
      const { ticket } = defineRepositories()({ ticket: { key: 'code', keyType: 'uuid' } })
      t.match(await ticket.using(db).createMany([{}, {}]), [
        { id: 1, code: /-/ },
        { id: 2, code: /-/ }
      ])
    })
  },
  EVERY_DRIVER
)
