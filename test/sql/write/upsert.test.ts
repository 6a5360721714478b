import t from 'tap'
import { CamelCasePlugin } from 'kysely'
import { constraintOf } from '../../../lib/errors/constraints.js'
import { defineRepositories } from '../../../lib/resources/index.js'
import { eachDatabase, EVERY_DRIVER } from '../../support/databases.js'
import { failureOf, run, TENANCY, times } from './fixtures.js'

const BY_SLUG = { on: ['slug'] }

eachDatabase(
  t,
  async (t, database) => {
    const { db, driver } = database
    await run(
      database,
      'create table post (id $serial, tenant integer not null, slug varchar(20) unique, short_code varchar(20) unique, title varchar(20), views integer default 0)',
      'create table page (id $serial, tenant integer not null, slug varchar(20), title varchar(20), unique (tenant, slug))'
    )
    const repositories = defineRepositories()({
      post: {
        key: 'id',
        ...TENANCY,
        relations: { pages: { hasMany: 'page', foreignKey: 'slug', references: 'slug' } }
      },
      page: { key: 'id', ...TENANCY }
    })
    const posts = repositories.post.using(db, 1)
    const others = repositories.post.using(db, 2)
    t.afterEach(() => db.deleteFrom('post').execute())

    await t.test('creates the row, and then updates only what is given', async (t) => {
      const created = await posts.upsert({ slug: 'a', title: 'first', views: 3 }, BY_SLUG)
      t.match(created, { tenant: 1, title: 'first' })
      const updated = await posts.upsert({ slug: 'a', title: 'second' }, BY_SLUG)
      t.same(updated, { ...created, title: 'second' })
      t.same(await posts.upsert({ slug: 'a' }, { ...BY_SLUG, with: ['pages'] }), {
        ...updated,
        pages: []
      })
    })

    await t.test('an existing row keeps its key', async (t) => {
      await posts.upsert({ id: 500, slug: 'a' }, BY_SLUG)
      t.match(await posts.upsert({ id: 501, slug: 'a' }, BY_SLUG), { id: 500 })
      t.match(await posts.upsert({ id: 500 }, { on: ['id'] }), { id: 500, slug: 'a' })
    })

    await t.test("another tenant's row is a conflict, and stays as it is", async (t) => {
      const theirs = await others.create({ slug: 'a', title: 'theirs' })
      const conflict = { code: 'LNK_CONFLICT', statusCode: 409 }
      await t.rejects(posts.upsert({ slug: 'a', title: 'mine' }, BY_SLUG), conflict)
      await t.rejects(posts.upsert({ id: theirs.id, title: 'mine' }, { on: ['id'] }), conflict)
      t.same(await others.list(), [theirs])
      t.equal(await posts.count(), 0)
    })

    await t.test(
      "a duplicate in another index is the driver's error, and changes no row",
      async (t) => {
        const first = await posts.create({ slug: 'a', short_code: 'x' })
        const error = await failureOf(
          posts.upsert({ slug: 'b', short_code: 'x', title: 'b' }, BY_SLUG)
        )
        t.equal(constraintOf(error), 'unique')
        t.same(await posts.list(), [first])
      }
    )

    await t.test('a fixed column of the index may be named or left out', async (t) => {
      for (const tenant of [1, 2]) {
        const pages = repositories.page.using(db, tenant)
        const { id } = await pages.upsert({ slug: 'a', title: 'first' }, BY_SLUG)
        t.match(await pages.upsert({ slug: 'a', title: 'second' }, { on: ['tenant', 'slug'] }), {
          id,
          tenant,
          title: 'second'
        })
      }
    })

    await t.test('null matches no row', async (t) => {
      await posts.upsert({ slug: null }, BY_SLUG)
      await posts.upsert({ slug: null }, BY_SLUG)
      t.equal(await posts.count(), 2)
    })

    await t.test('columns without a unique index or a value are refused', async (t) => {
      await t.rejects(posts.upsert({ title: 'a' }, { on: ['title'] }), {
        message: /needs a unique index on title/
      })
      await t.rejects(posts.upsert({ title: 'a' }, BY_SLUG), { message: /plain value for slug/ })
      await t.rejects(posts.upsert({ slug: 'a' }, { on: [] }), { code: 'LNK_INVALID_OPTIONS' })
      t.equal(await posts.count(), 0)
    })

    await t.test("Kysely's plugins apply", async (t) => {
      const camel = posts.using(db.withPlugin(new CamelCasePlugin()))
      const { id } = await camel.upsert({ shortCode: 'x' }, { on: ['shortCode'] })
      t.match(await camel.upsert({ shortCode: 'x', views: 1 }, { on: ['shortCode'] }), {
        id,
        views: 1
      })
    })

    await t.test('concurrent upserts end with one row for each value', async (t) => {
      const upsert = (index) => posts.upsert({ slug: `s${index >> 3}`, views: index }, BY_SLUG)
      const rows = await Promise.all(times(40, upsert))
      t.strictSame(
        rows.map((row) => row.views),
        times(40, Number)
      )
      t.equal(await posts.count(), 5)
    })

    // This driver cannot wait for a local file's lock.
    if (driver === 'kysely-libsql') return

    await t.test("concurrent upserts in the callers' transactions all succeed", async (t) => {
      const upsert = (index) =>
        db.transaction().execute(async (transaction) => {
          await posts.using(transaction).count()
          return posts.using(transaction).upsert({ slug: `s${index >> 2}`, views: index }, BY_SLUG)
        })
      await Promise.all(times(40, upsert))
      t.equal(await posts.count(), 10)
    })
  },
  EVERY_DRIVER
)
