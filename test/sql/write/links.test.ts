import t from 'tap'
import { CamelCasePlugin } from 'kysely'
import { defineRepositories } from '../../../lib/resources/index.js'
import { eachDatabase, EVERY_DRIVER } from '../../support/databases.js'
import { run, TENANCY, times } from './fixtures.js'

const toTags = (through, options = {}) => ({
  manyToMany: 'tag',
  through,
  foreignKey: 'post_id',
  otherKey: 'tag_id',
  ...options
})

eachDatabase(
  t,
  async (t, database) => {
    const { db, dialect, driver } = database
    await run(
      database,
      'create table post (id $serial, tenant integer not null)',
      'create table tag (id integer primary key, tenant integer not null)',
      'create table post_tag (post_id integer, tag_id integer, primary key (post_id, tag_id), foreign key (post_id) references post (id), foreign key (tag_id) references tag (id))',
      'create table loose (post_id integer, tag_id integer)',
      'create table pin (post_id integer, tag_id integer, tenant integer not null, primary key (post_id, tag_id))'
    )
    const repositories = defineRepositories()({
      post: {
        key: 'id',
        ...TENANCY,
        relations: {
          tags: toTags('post_tag'),
          low_tags: toTags('post_tag', { scope: (query) => query.where('id', '<', 3) }),
          loose_tags: toTags('loose'),
          pinned: toTags('pin'),
          pins: { hasMany: 'pin', foreignKey: 'post_id' }
        }
      },
      tag: {
        key: 'id',
        ...TENANCY,
        relations: {
          posts: {
            manyToMany: 'post',
            through: 'post_tag',
            foreignKey: 'tag_id',
            otherKey: 'post_id'
          }
        }
      },
      pin: { key: ['post_id', 'tag_id'], ...TENANCY }
    })
    const posts = repositories.post.using(db, 1)
    const tags = repositories.tag.using(db, 1)
    const HIDDEN = 9
    await tags.createMany([1, 2, 3, 4].map((id) => ({ id })))
    await repositories.tag.using(db, 2).create({ id: HIDDEN })

    const newPost = async () => (await posts.create({})).id
    async function linksOf(id, pivot = 'post_tag') {
      const rows = await db
        .selectFrom(pivot)
        .selectAll()
        .where('post_id', '=', id)
        .orderBy('tag_id')
        .execute()
      return rows.map((row) => row.tag_id)
    }

    for (const [relation, pivot] of [
      ['tags', 'post_tag'],
      ['loose_tags', 'loose']
    ]) {
      await t.test(
        `links in ${pivot} are attached, detached and synced, twice as once`,
        async (t) => {
          const [id, neighbour] = [await newPost(), await newPost()]
          await posts.attach(neighbour, relation, [1])
          for (const [method, keys, expected] of [
            ['attach', [2, 1, '2', '002'], [1, 2]],
            ['attach', [], [1, 2]],
            ['sync', [2, 3, 4], [2, 3, 4]],
            ['detach', [1, 4, 77, 'nope'], [2, 3]],
            ['sync', [], []]
          ]) {
            t.equal(await posts[method](id, relation, keys), undefined)
            await posts[method](id, relation, keys)
            t.strictSame(await linksOf(id, pivot), expected, `${method} ${keys}`)
          }
          t.strictSame(await linksOf(neighbour, pivot), [1])
        }
      )

      await t.test(`concurrent changes in ${pivot} end as if one came after another`, async (t) => {
        const id = await newPost()
        await Promise.all(times(8, (index) => posts.attach(id, relation, [1, 2 + (index % 2)])))
        t.strictSame(await linksOf(id, pivot), [1, 2, 3])
        await Promise.all(
          times(8, (index) => posts.sync(id, relation, index % 2 ? [1, 2] : [3, 4]))
        )
        t.match(String(await linksOf(id, pivot)), /^(1,2|3,4)$/)
      })

      if (dialect === 'sqlite') continue

      await t.test(`a transaction sees what was linked in ${pivot} since it began`, async (t) => {
        const id = await newPost()
        await posts.attach(id, relation, [1])
        await db.transaction().execute(async (transaction) => {
          await posts.using(transaction).count()
          const [kept, dropped] = await tags.createMany([{ id: 100 + id }, { id: 200 + id }])
          await posts.sync(id, relation, [2, kept.id, dropped.id])
          await posts.using(transaction).sync(id, relation, [1, 2, kept.id])
        })
        t.strictSame(await linksOf(id, pivot), [1, 2, 100 + id])
      })
    }

    await t.test('a missing or hidden owner is not found', async (t) => {
      const theirs = await repositories.post.using(db, 2).create({})
      for (const method of ['attach', 'detach', 'sync']) {
        for (const key of [theirs.id, 99_999, 'nope']) {
          await t.rejects(posts[method](key, 'tags', []), { code: 'LNK_NOT_FOUND' })
        }
      }
    })

    await t.test('a missing or hidden target is a 422, and nothing is written', async (t) => {
      const id = await newPost()
      await posts.attach(id, 'tags', [1])
      for (const method of ['attach', 'sync']) {
        for (const key of [HIDDEN, 77, '2abc', null, 2 ** 40]) {
          await t.rejects(posts[method](id, 'tags', [2, key]), {
            code: 'LNK_BROKEN_CONSTRAINT',
            statusCode: 422,
            message: `No item to link matches the id "${key}"`
          })
        }
      }
      t.strictSame(await linksOf(id), [1])
    })

    await t.test('links to hidden rows stay', async (t) => {
      const id = await newPost()
      await db.insertInto('post_tag').values({ post_id: id, tag_id: HIDDEN }).execute()
      await posts.sync(id, 'tags', [1])
      await posts.detach(id, 'tags', [HIDDEN])
      t.strictSame(await linksOf(id), [1, HIDDEN])
    })

    await t.test("a relation's scope limits what is linked and unlinked", async (t) => {
      const id = await newPost()
      await posts.attach(id, 'tags', [1, 3])
      await posts.sync(id, 'low_tags', [2])
      await t.rejects(posts.attach(id, 'low_tags', [4]), { code: 'LNK_BROKEN_CONSTRAINT' })
      t.strictSame(await linksOf(id), [2, 3])
    })

    await t.test("the pivot table's scope and fixed values hold", async (t) => {
      const id = await newPost()
      await repositories.pin.using(db, 2).create({ post_id: id, tag_id: 1 })
      await posts.sync(id, 'pinned', [2])
      t.match(await repositories.pin.using(db, 1).find([id, 2]), { tenant: 1 })
      await t.rejects(posts.sync(id, 'pinned', [1, 3]), { code: 'LNK_CONFLICT' })
      t.strictSame(await linksOf(id, 'pin'), [1, 2])
    })

    await t.test('another kind of relation is refused', async (t) => {
      await t.rejects(posts.attach(1, 'pins', [1]), { message: /needs a manyToMany relation/ })
      await t.rejects(posts.sync(1, 'tags', 1), { message: /takes a list of keys/ })
    })

    await t.test('one pair can be attached from both sides at once', async (t) => {
      const id = await newPost()
      await Promise.all(
        [1, 2, 3].flatMap((tag) => [
          posts.attach(id, 'tags', [tag]),
          tags.attach(tag, 'posts', [id])
        ])
      )
      t.strictSame(await linksOf(id), [1, 2, 3])
    })

    await t.test('one pair can be attached and detached from both sides at once', async (t) => {
      const id = await newPost()
      const changes = times(60, (index) => {
        const method = ['attach', 'detach', 'sync'][index % 3]
        return index % 2 === 0
          ? posts[method](id, 'tags', [1 + ((index >> 1) % 4)])
          : tags[method](1 + ((index >> 1) % 4), 'posts', [id])
      })
      const results = await Promise.allSettled(changes)
      t.strictSame(
        results.filter(({ status }) => status === 'rejected'),
        []
      )
    })

    // This driver refuses integers beyond 2^53, and cannot wait for a local file's lock.
    if (driver === 'kysely-libsql') return

    await t.test('transactions that each create a row and link it do not deadlock', async (t) => {
      const createLinked = () =>
        db.transaction().execute(async (transaction) => {
          const { id } = await posts.using(transaction).create({})
          await posts.using(transaction).sync(id, 'tags', [1, 2])
          return id
        })
      for (const id of await Promise.all(times(20, createLinked))) {
        t.strictSame(await linksOf(id), [1, 2])
      }
    })

    await t.test('text and bigint keys are linked exactly, under plugins too', async (t) => {
      await run(
        database,
        'create table shelf (id bigint primary key)',
        'create table book (code varchar(20) primary key)',
        'create table shelf_book (shelf_id bigint, book_code varchar(20), primary key (shelf_id, book_code))'
      )
      const { shelf, book } = defineRepositories()({
        shelf: {
          key: 'id',
          keyType: 'bigint',
          relations: {
            books: {
              manyToMany: 'book',
              through: 'shelfBook',
              foreignKey: 'shelfId',
              otherKey: 'bookCode'
            }
          }
        },
        book: {
          key: 'code',
          keyType: 'text',
          relations: {
            shelves: {
              manyToMany: 'shelf',
              through: 'shelfBook',
              foreignKey: 'bookCode',
              otherKey: 'shelfId'
            }
          }
        }
      })
      const camel = db.withPlugin(new CamelCasePlugin())
      const [even, odd] = ['9007199254740992', '9007199254740993']
      await shelf.using(camel).createMany([{ id: even }, { id: odd }])
      await book.using(camel).createMany([{ code: "it's" }, { code: '[1]' }])
      await shelf.using(camel).sync(odd, 'books', ["it's"])
      await book.using(camel).sync('[1]', 'shelves', [odd])
      const shelves = await shelf.using(camel).list({ with: ['books_count'] })
      t.strictSame(
        shelves.map((row) => row.books_count),
        [0, 2]
      )
      await t.rejects(shelf.using(camel).attach(odd, 'books', ["IT'S"]), { statusCode: 422 })
    })

    if (driver === 'postgres.js' || driver === 'libsql') return

    await t.test('35,000 links are written all or none', async (t) => {
      const id = await newPost()
      const keys = times(35_000, (index) => 1000 + index)
      await tags.createMany(keys.map((id) => ({ id })))
      await t.rejects(posts.attach(id, 'tags', [...keys, HIDDEN]), { statusCode: 422 })
      t.strictSame(await linksOf(id), [])
      await posts.sync(id, 'tags', keys)
      t.equal(String(await linksOf(id)), String(keys))
      await posts.sync(id, 'tags', [1])
      t.strictSame(await linksOf(id), [1])
    })
  },
  EVERY_DRIVER
)
