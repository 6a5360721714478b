import t from 'tap'
import { CamelCasePlugin, DummyDriver, Kysely, MssqlAdapter, MssqlQueryCompiler, sql } from 'kysely'
import { defineRepositories } from '../../lib/resources/index.js'
import { blogRepositories, createBlog, idsOf } from '../support/blog.js'
import { connect, eachDatabase } from '../support/databases.js'

const DATA = {
  author: [
    {
      id: 1,
      name: 'ada',
      mentor_id: null,
      joined: '2026-01-02T03:04:05.000006Z',
      rate: '1.50',
      big: 12
    },
    { id: 2, name: 'bo', mentor_id: 1, joined: null, rate: null, big: null },
    { id: 3, name: 'cy', mentor_id: 2, joined: null, rate: null, big: null }
  ],
  profile: [
    { id: 1, author_id: 1, bio: 'old' },
    { id: 2, author_id: 1, bio: 'new' }
  ],
  post: [
    { id: 1, author_id: 1, title: 'a', score: 5 },
    { id: 2, author_id: 1, title: 'b', score: null },
    { id: 3, author_id: null, title: 'c', score: 7 }
  ],
  comment: [
    [1, 1, 3],
    [2, 1, 5],
    [3, 1, 1],
    [4, 1, 4],
    [5, 2, 1],
    [6, 3, 2]
  ].map(([id, post, stars]) => ({ id, post_id: post, stars })),
  tag: [{ id: 'x' }, { id: 'y' }],
  post_tag: [
    { post_id: 1, tag_id: 'y' },
    { post_id: 1, tag_id: 'x' },
    { post_id: 2, tag_id: 'x' }
  ]
}

eachDatabase(t, async (t, database) => {
  const { db, dialect, url } = database
  await createBlog(database, DATA)

  for (const listed of [false, true]) {
    const repositories = blogRepositories({ listed })
    const posts = repositories.post.using(db)
    const authors = repositories.author.using(db)

    await t.test(`relations load, with columns ${listed ? 'listed' : 'not listed'}`, async (t) => {
      const rows = await posts.list({
        with: [
          'author.profile',
          'comments',
          'comments_count',
          'best_comments',
          'best_comments_count',
          'tags',
          'last_tag'
        ]
      })
      t.strictSame(
        rows.map((row) => row.author?.profile.bio ?? row.author),
        ['new', 'new', null]
      )
      t.strictSame(
        rows.map((row) => idsOf(row.comments)),
        [[1, 2, 3, 4], [5], [6]]
      )
      t.strictSame(
        rows.map((row) => idsOf(row.best_comments)),
        [[2, 4], [], [6]],
        'criteria, order and limit hold per parent'
      )
      t.strictSame(
        rows.map((row) => [row.comments_count, row.best_comments_count]),
        [
          [4, 3],
          [1, 0],
          [1, 1]
        ]
      )
      t.strictSame(
        rows.map((row) => [idsOf(row.tags), idsOf(row.last_tag)]),
        [
          [['x', 'y'], ['y']],
          [['x'], ['x']],
          [[], []]
        ]
      )
      t.notMatch(JSON.stringify(rows), /lnk/, 'no made-up field is left in a row')

      const cy = await authors.findOrFail(3, {
        with: ['mentor.mentor.pupils.pupils_count', 'profile']
      })
      t.match(cy, {
        profile: null,
        mentor: { id: 2, mentor: { id: 1, pupils: [{ id: 2, pupils_count: 1 }] } }
      })
      const [tag] = await repositories.tag.using(db).list({ with: ['posts.author.posts'] })
      t.strictSame(idsOf(tag.posts[1].author.posts), [1, 2])
      t.strictSame(
        rows[0].author,
        { ...(await authors.find(1)), profile: rows[0].author.profile },
        'a column has the same type at every depth'
      )
      await t.rejects(posts.list({ with: ['few_comments'] }), {
        code: 'LNK_TOO_MANY_ROWS',
        statusCode: 422,
        message: /few_comments of one post has more than 2/
      })
      t.equal((await posts.find(2, { with: ['few_comments'] })).few_comments.length, 1)
    })
  }

  const repositories = blogRepositories()
  const posts = repositories.post.using(db)

  await t.test('reads by criteria, order and page', async (t) => {
    const scored = (query) => query.where('score', 'is not', null)
    t.strictSame(idsOf(await posts.list({ where: scored, orderBy: ['-score'] })), [3, 1])
    t.strictSame(
      idsOf(await posts.list({ where: [scored, (query) => query.where(sql`id = 2 or id = 3`)] })),
      [3],
      'an OR stays within its criterion'
    )
    t.strictSame(
      idsOf(
        await posts.list({
          where: (query) =>
            query.innerJoin('comment', 'comment.post_id', 'post.id').where('stars', '>', 1)
        })
      ),
      [1, 3],
      'a join doubles nothing'
    )
    t.strictSame(
      idsOf(
        await posts.list({
          orderBy: [{ by: 'score', nulls: 'first', direction: 'desc' }],
          limit: 2
        })
      ),
      [2, 3]
    )
    t.strictSame(
      idsOf(await repositories.author.using(db).list({ orderBy: ['-mentor.name'] })),
      [3, 2, 1]
    )
    t.strictSame(
      idsOf(
        await repositories.author
          .using(db)
          .list({ orderBy: [{ by: 'profile.bio', nulls: 'first' }] })
      ),
      [2, 3, 1]
    )
    t.match(await posts.first({ orderBy: ['comments_count', '-id'] }), { id: 3 })
    t.equal(await posts.first({ where: (query) => query.where('id', '>', 9) }), undefined)
    await t.rejects(posts.firstOrFail({ where: (query) => query.where('id', '>', 9) }), {
      code: 'LNK_NOT_FOUND',
      statusCode: 404
    })
    await t.rejects(posts.findOrFail(9), {
      code: 'LNK_NOT_FOUND',
      message: 'No item matches the id "9"'
    })

    const first = await posts.paginate({ count: 2, orderBy: ['score'] })
    t.strictSame([idsOf(first.rows), first.total], [[1, 3], 3])
    t.match(await posts.paginate({ count: 2, orderBy: ['score'], cursor: first.nextCursor }), {
      rows: [{ id: 2 }],
      total: undefined,
      nextCursor: null
    })
    t.strictSame(await posts.paginate({ page: 9 }), { rows: [], total: 3, nextCursor: null })
    await t.rejects(posts.paginate({ cursor: first.nextCursor }), {
      code: 'LNK_INVALID_CURSOR',
      message: /another ordering/
    })
    for (const options of [{ page: 0 }, { count: 1.5 }, { page: 1, cursor: first.nextCursor }]) {
      await t.rejects(posts.paginate(options), { code: 'LNK_INVALID_PAGE' })
    }
    await t.rejects(posts.list({ order: ['id'] }), { message: /no option "order"/ })
    await t.rejects(posts.list({ with: ['autor'] }), { message: /no relation "autor"/ })
    await t.rejects(posts.list({ orderBy: ['comments.stars'] }), { message: /has many comments/ })
  })

  await t.test('keys of each type are found exactly, and a wrong form finds nothing', async (t) => {
    const uuid = '0b9e3c1a-7d55-4f0e-9a11-3f6c2d8e4b70'
    await db
      .updateTable('post')
      .set({ uuid, big: sql`9007199254740993` })
      .where('id', '=', 1)
      .execute()
    await db
      .updateTable('post')
      .set({ big: sql`9007199254740992` })
      .where('id', '=', 2)
      .execute()
    const by = (key, keyType) => defineRepositories()({ post: { key, keyType } }).post.using(db)
    t.match(await by('uuid', 'uuid').find(uuid.toUpperCase()), { id: 1 })
    t.match(await by('big', 'bigint').find('9007199254740993'), { id: 1 })
    t.match(await by('big', 'bigint').find(9007199254740992n), { id: 2 })
    t.match(await posts.find('1'), { id: 1 })
    for (const key of ['1abc', '', 1.5, 2 ** 40, '9'.repeat(30), null, undefined, [1]]) {
      t.equal(await posts.find(key), undefined, `integer ${key}`)
    }
    t.equal(await by('uuid', 'uuid').find('nope'), undefined)
    for (const key of ['X', 'x ', 'x\0', 0]) {
      t.equal(await repositories.tag.using(db).find(key), undefined, `text ${JSON.stringify(key)}`)
    }
    t.equal(await posts.delete('1abc'), false)
    if (dialect !== 'postgres') {
      const { post } = defineRepositories()({
        post: {
          key: 'id',
          relations: { twins: { hasMany: 'post', foreignKey: 'big', references: 'big' } }
        }
      })
      await t.rejects(
        post.using(db).list({ with: ['twins'] }),
        { code: 'LNK_INEXACT_KEY' },
        'a key that the driver rounded is not followed'
      )
    }
  })

  await t.test('writes give the row, stay within the scope, and join a transaction', async (t) => {
    const { profile } = blogRepositories({
      listed: true,
      scope: (query, tenant) => query.where('tenant', '=', tenant)
    })
    await db.deleteFrom('profile').execute()
    const mine = profile.using(db, 1)
    const created = await mine.create({ bio: "it's" })
    t.strictSame(created, { id: created.id, bio: "it's" })
    t.match(await repositories.profile.using(db).create({}), { tenant: 1, bio: null })
    t.strictSame(await mine.update(created.id, { bio: 'b' }), { id: created.id, bio: 'b' })
    t.match(
      await mine.update(created.id, { bio: 'b' }),
      { bio: 'b' },
      'an update that changes nothing still finds its row'
    )
    t.match(await mine.update(created.id, {}), { bio: 'b' })
    t.equal(await profile.using(db, 2).update(created.id, { bio: 'theirs' }), undefined)
    t.equal(await profile.using(db, 2).delete(created.id), false)

    await t.rejects(
      db.transaction().execute(async (transaction) => {
        t.equal(await mine.using(transaction).delete(created.id), true)
        t.equal(await mine.using(transaction).find(created.id), undefined)
        throw new Error('undo')
      }),
      /undo/
    )
    t.match(
      await mine.update(created.id, { tenant: 2 }),
      { bio: 'b' },
      'a row that leaves the scope is given back'
    )
    t.equal(await mine.find(created.id), undefined)
  })

  await t.test(
    'writes keep their fixed values, can include relations, and refuse a value that does not fit',
    async (t) => {
      const { profile } = defineRepositories()({
        profile: {
          key: 'id',
          scope: (query, tenant) => query.where('tenant', '=', tenant),
          fixedValues: (tenant) => ({ tenant }),
          relations: { author: { belongsTo: 'author', foreignKey: 'author_id' } }
        },
        author: { key: 'id', columns: ['name'] }
      })
      const mine = profile.using(db, 7)
      const { id, ...created } = await mine.create(
        { author_id: 1, tenant: 8 },
        { with: ['author'] }
      )
      t.match(created, { tenant: 7, author: { name: 'ada' } })
      t.match(await mine.updateOrFail(id, { author_id: 2, tenant: 8 }, { with: ['author'] }), {
        tenant: 7,
        author: { name: 'bo' }
      })
      t.match(
        await mine.updateOrFail(id, { TENANT: 8, ten_ant: 8 }),
        { tenant: 7 },
        'however the column is spelt'
      )
      await t.rejects(profile.using(db, 8).updateOrFail(id, { bio: 'x' }, { with: ['author'] }), {
        code: 'LNK_NOT_FOUND'
      })
      await t.rejects(mine.create({ bio: 'lost' }, { with: ['nope'] }), {
        code: 'LNK_INVALID_REPOSITORY'
      })
      t.strictSame(idsOf(await mine.list()), [id], 'a write whose reading fails is undone')
      t.match(await mine.create({ TENANT: 8 }), { tenant: 7 })
      if (dialect === 'sqlite') return
      await t.rejects(mine.create({ author_id: '12abc' }), { code: 'LNK_INVALID_VALUE' })
      await t.rejects(mine.create({ bio: 'x'.repeat(51) }), {
        code: 'LNK_INVALID_VALUE',
        statusCode: 400,
        message: /value of bio has/
      })
      await t.rejects(mine.update(id, { author_id: 2 ** 40 }), {
        code: 'LNK_INVALID_VALUE',
        message: /value of author_id has/
      })
    }
  )

  await t.test('Kysely plugins apply, each time anew', async (t) => {
    const { post } = defineRepositories()({
      post: {
        key: 'id',
        columns: ['authorId'],
        relations: {
          author: { belongsTo: 'author', foreignKey: 'authorId' },
          tags: { manyToMany: 'tag', through: 'postTag', foreignKey: 'postId', otherKey: 'tagId' }
        }
      },
      author: { key: 'id', columns: ['mentorId'] },
      tag: { key: 'id', keyType: 'text' }
    })
    const { rows } = await post
      .using(db.withPlugin(new CamelCasePlugin()))
      .paginate({ count: 1, orderBy: ['authorId'], with: ['author', 'tags'] })
    t.strictSame(rows, [
      {
        id: 1,
        authorId: 1,
        author: { id: 1, mentorId: null },
        tags: [
          { id: 'x', tenant: 1 },
          { id: 'y', tenant: 1 }
        ]
      }
    ])
    if (dialect === 'sqlite') {
      t.match(
        await repositories.post.using(db.withSchema('main')).list({ with: ['tags'] }),
        await repositories.post.using(db.withSchema('main')).list()
      )
    }
    if (dialect === 'postgres') {
      await sql`create schema other; create table other.post as select * from post where id = 3`.execute(
        db
      )
      t.strictSame(
        [
          (await posts.list()).length,
          (await repositories.post.using(db.withSchema('other')).list()).length,
          (await posts.list()).length
        ],
        [3, 1, 3]
      )
    }
  })

  await t.test('a parent may have 1000 included rows, and no more', async (t) => {
    const add = (length, first) =>
      db
        .insertInto('comment')
        .values(Array.from({ length }, (_, index) => ({ id: first + index, post_id: 3 })))
        .execute()
    await add(999, 1000)
    t.equal((await posts.find(3, { with: ['comments'] })).comments.length, 1000)
    await add(1, 5000)
    await t.rejects(posts.list({ with: ['comments'] }), { code: 'LNK_TOO_MANY_ROWS' })
    await db.deleteFrom('comment').where('id', '>=', 1000).execute()
  })

  await t.test('100,000 parents take one query for each relation', async (t) => {
    const digits = sql.raw(
      `(${[0, 1, 2, 3, 4, 5, 6, 7, 8, 9].map((digit) => `select ${digit} as n`).join(' union all ')})`
    )
    await sql`insert into post (id) select 10 + a.n + 10 * b.n + 100 * c.n + 1000 * d.n + 10000 * e.n from ${digits} a, ${digits} b, ${digits} c, ${digits} d, ${digits} e`.execute(
      db
    )
    await db.insertInto('comment').values({ id: 99, post_id: 100009 }).execute()
    let queries = 0
    const counting = connect(url, {
      log: () => {
        queries++
      }
    })
    t.teardown(() => counting.destroy())
    const rows = await blogRepositories({ listed: true })
      .post.using(counting)
      .list({ with: ['comments', 'tags', 'author'] })
    t.strictSame([rows.length, idsOf(rows.at(-1).comments), queries], [100_003, [99], 3])
  })
})

t.test('a mistake in a definition says how to mend it', async (t) => {
  const define = (relation) => () =>
    defineRepositories()({ a: { key: 'id', columns: ['name'], relations: relation } })
  t.throws(
    define({ b: { belongsTo: 'b', foreignKey: 'b_id' } }),
    /leads to b, which has no repository/
  )
  t.throws(define({ b: { foreignKey: 'b_id' } }), /exactly one of belongsTo/)
  t.throws(define({ b: { hasMany: 'a' } }), /needs a foreignKey/)
  t.throws(define({ b: { manyToMany: 'a', foreignKey: 'x' } }), /needs through and otherKey/)
  t.throws(define({ b: { hasMany: 'a', foreignKey: 'x', limit: 0 } }), /whole numbers/)
  t.throws(define({ b: { hasMany: 'a', foreignKey: 'x', orderBy: [{}] } }), /either by or query/)
  t.throws(define({ name: { hasMany: 'a', foreignKey: 'x' } }), /that no column has/)
  t.throws(() => defineRepositories()({ a: {} }), /name of its key column/)
  const dialect = {
    createAdapter: () => new MssqlAdapter(),
    createDriver: () => new DummyDriver(),
    createQueryCompiler: () => new MssqlQueryCompiler()
  }
  t.throws(() => blogRepositories().post.using(new Kysely({ dialect })), {
    code: 'LNK_UNSUPPORTED_DIALECT'
  })
})
