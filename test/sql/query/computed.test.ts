import t from 'tap'
import { Type } from '@sinclair/typebox'
import { sql } from 'kysely'
import { defineRepositories, filtersFor } from '../../../lib/resources/index.js'
import { idsOf, serveResource } from '../../support/blog.js'
import { eachDatabase, EVERY_DRIVER } from '../../support/databases.js'
import { run, walk, walkIds } from './fixtures.js'

const scope = (query, { tenant }) => query.where('tenant', '=', tenant)

function repositoriesOf(isListed) {
  const columns = (...names) => (isListed ? names : undefined)
  return defineRepositories()({
    author: {
      key: 'id',
      scope,
      columns: columns('name'),
      relations: { posts: { hasMany: 'post', foreignKey: 'author_id' } },
      computed: {
        stars: { sum: 'posts.likes.stars' },
        rating: { avg: 'posts.likes.stars' },
        best: { max: 'posts.likes.stars' },
        is_liked: { exists: 'posts.my_likes' },
        greeting: (eb) => eb.fn('upper', ['name'])
      }
    },
    post: {
      key: 'id',
      scope,
      columns: columns('title'),
      types: { tips: 'decimal', is_mine: 'boolean' },
      relations: {
        author: { belongsTo: 'author', foreignKey: 'author_id' },
        likes: { hasMany: 'like', foreignKey: 'post_id' },
        top_like: { hasOne: 'like', foreignKey: 'post_id', orderBy: ['-stars'] },
        my_likes: {
          hasMany: 'like',
          foreignKey: 'post_id',
          scope: (query, { viewer }) => query.where('user_id', '=', viewer)
        },
        tags: { manyToMany: 'tag', through: 'post_tag', foreignKey: 'post_id', otherKey: 'tag_id' }
      },
      computed: {
        liked: { exists: 'my_likes' },
        stars: { sum: 'likes.stars' },
        rating: { avg: 'likes.stars' },
        worst: { min: 'likes.stars' },
        last_liked: { max: 'likes.day' },
        tips: { sum: 'likes.tip' },
        top_stars: { sum: 'top_like.stars' },
        weight: { sum: 'tags.weight' },
        title_length: (eb) => eb.fn('length', ['title']),
        is_mine: (eb, { viewer }) => eb('author_id', '=', viewer)
      }
    },
    like: {
      key: ['post_id', 'user_id'],
      scope,
      columns: columns('stars'),
      types: { day: 'date', tip: 'decimal' },
      relations: { post: { belongsTo: 'post', foreignKey: 'post_id' } }
    },
    tag: { key: 'id', scope },
    post_tag: { key: ['post_id', 'tag_id'], scope }
  })
}

async function createTables({ db, dialect }) {
  const like = dialect === 'mysql' ? '`like`' : '"like"'
  await run(
    db,
    'create table author (id integer primary key, tenant integer, name varchar(9))',
    "insert into author values (1, 1, 'ada'), (2, 1, 'bo'), (3, 2, 'eve')",
    'create table post (id integer primary key, tenant integer, author_id integer, title varchar(9))',
    "insert into post values (1, 1, 1, 'three'), (2, 1, 1, 'a'), (3, 1, 3, 'to'), (4, 2, 1, 'theirs')",
    `create table ${like} (post_id integer, user_id integer, tenant integer, stars integer, day date, tip decimal(9, 2), primary key (post_id, user_id))`,
    `insert into ${like} values (1, 1, 1, 5, '2026-03-07', 0.11), (1, 2, 1, 4, '2026-01-01', 0.22), (1, 3, 1, 1, null, null),
      (2, 2, 1, 2, '2026-05-01', 10.25), (2, 1, 2, 100, '2030-01-01', 99), (3, 1, 2, 100, '2030-01-01', 99), (4, 1, 1, 50, null, null)`,
    'create table tag (id integer primary key, tenant integer, weight integer)',
    'insert into tag values (1, 1, 1), (2, 1, 10), (3, 2, 100)',
    'create table post_tag (post_id integer, tag_id integer, tenant integer)',
    'insert into post_tag values (1, 1, 1), (1, 2, 2), (1, 3, 1), (2, 2, 1)'
  )
}

const keysOf = (likes) => likes.map((like) => `${like.post_id}:${like.user_id}`)

eachDatabase(
  t,
  async (t, database) => {
    const { db } = database
    await createTables(database)
    const context = { tenant: 1, viewer: 1 }

    for (const isListed of [false, true]) {
      const repositories = repositoriesOf(isListed)
      const posts = repositories.post.using(db, context)
      const authors = repositories.author.using(db, context)
      const likes = repositories.like.using(db, context)
      const test = (name, body) => t.test(`${name} (${isListed ? 'listed' : 'all'} columns)`, body)

      await test('computed fields see only the rows of their tenant', async (t) => {
        const expected = {
          liked: [true, false, false],
          stars: [10, 2, 0],
          rating: [10 / 3, 2, null],
          worst: [1, 2, null],
          last_liked: ['2026-03-07', '2026-05-01', null],
          tips: ['0.33', '10.25', '0'],
          top_stars: [5, 2, 0],
          weight: [1, 10, 0],
          title_length: [5, 1, 2],
          is_mine: [true, true, false]
        }
        const rows = await posts.list({ with: Object.keys(expected) })
        for (const [name, values] of Object.entries(expected)) {
          t.strictSame(
            rows.map((row) => row[name]),
            values,
            name
          )
        }
        t.notMatch(JSON.stringify(rows), /lnk/)
        t.notOk('stars' in (await posts.find(1)), 'a field that is not included is absent')
      })

      await test('an aggregate follows several relations', async (t) => {
        const rows = await authors.list({ with: ['stars', 'rating', 'best', 'is_liked'] })
        t.strictSame(
          rows.map((row) => [row.stars, row.rating, row.best, row.is_liked]),
          [
            [12, 3, 5, true],
            [0, null, null, false]
          ]
        )
      })

      await test('computed fields are included at any depth', async (t) => {
        const post = await posts.find(1, {
          with: ['author.greeting', 'author.stars', 'likes.post.title_length', 'likes.post.liked']
        })
        t.match(post.author, { greeting: 'ADA', stars: 12 })
        t.match(post.likes[0].post, { title_length: 5, liked: true })
      })

      await test("a relation's scope follows the context", async (t) => {
        for (const [viewer, expected] of [
          [1, [['1:1'], [], []]],
          [2, [['1:2'], ['2:2'], []]]
        ]) {
          const viewed = repositories.post.using(db, { tenant: 1, viewer })
          const rows = await viewed.list({ with: ['my_likes', 'my_likes_count'] })
          t.strictSame(
            rows.map((row) => keysOf(row.my_likes)),
            expected
          )
          t.strictSame(
            rows.map((row) => row.my_likes_count),
            expected.map((keys) => keys.length)
          )
        }
      })

      await test('lists and cursors sort by computed fields', async (t) => {
        const orders = {
          liked: [2, 3, 1],
          '-stars': [1, 2, 3],
          rating: [2, 1, 3],
          '-rating': [1, 2, 3],
          '-worst': [2, 1, 3],
          '-last_liked': [2, 1, 3],
          tips: [3, 1, 2],
          title_length: [2, 3, 1],
          is_mine: [3, 1, 2],
          '-author.greeting': [1, 2, 3]
        }
        for (const [order, expected] of Object.entries(orders)) {
          t.strictSame(idsOf(await posts.list({ orderBy: [order] })), expected, order)
          t.strictSame(await walkIds(posts, { orderBy: [order] }), expected, `${order} by cursor`)
        }
      })

      await test('a composite key finds, orders and walks its rows', async (t) => {
        t.match(await likes.find([1, '2']), { stars: 4 })
        for (const key of [[2, 1], [1], [1, 2, 3], 1, [1, 'x'], [1, null], null]) {
          t.equal(await likes.find(key), undefined, JSON.stringify(key))
        }
        t.strictSame(keysOf(await walk(likes)), ['1:1', '1:2', '1:3', '2:2', '4:1'])
        t.strictSame(keysOf(await walk(likes, { orderBy: ['-user_id'] })), [
          '1:3',
          '1:2',
          '2:2',
          '1:1',
          '4:1'
        ])
        const ofPostA = (query) =>
          query.innerJoin('post', 'post.id', 'post_id').where('title', '=', 'a')
        t.strictSame(keysOf(await likes.list({ where: ofPostA })), ['2:2'])
        const rows = await posts.list({ with: ['top_like'] })
        t.strictSame(
          rows.map((row) => row.top_like?.stars),
          [5, 2, undefined]
        )
      })
    }

    await t.test('filters take computed fields and counts by name', async (t) => {
      const { post } = repositoriesOf(false)
      const filter = filtersFor(post)
      const filters = {
        liked: filter.boolean('liked'),
        is_mine: filter.boolean('is_mine'),
        stars: filter.operators('stars', Type.Integer()),
        rating: filter.operators('rating', Type.Number()),
        tips: filter.operators('tips', Type.String()),
        last_liked: filter.operators('last_liked', Type.String({ format: 'date' })),
        length: filter.operators('title_length', Type.Integer()),
        likes: filter.exact('likes_count', Type.Integer()),
        greeting: filter.operators('author.greeting', Type.String()),
        top: filter.exact('top_like.stars', Type.Integer())
      }
      const options = { repository: post, database: () => db, context: () => context }
      const { ids } = await serveResource(t, options, { filters })
      const queries = {
        'liked=true': [1],
        'liked=false': [2, 3],
        'is_mine=false': [3],
        'stars=0': [3],
        'stars[gt]=2': [1],
        [`rating=${10 / 3}`]: [1],
        'rating[null]=true': [3],
        'tips=0.330': [1],
        'tips[gt]=9': [2],
        'last_liked[lte]=2026-03-07': [1],
        'length[in]=1,2': [2, 3],
        'likes=1': [2],
        'greeting=ADA': [1, 2],
        'greeting=EVE': [],
        'top=4': [],
        'top=5': [1]
      }
      for (const [query, expected] of Object.entries(queries)) {
        t.strictSame(await ids(query), expected, query)
      }
    })

    await t.test("hidden rows do not use up a criterion's limit", async (t) => {
      const posts = repositoriesOf(false).post.using(db, context)
      const newest = (query) => query.orderBy('post.id', 'desc').limit(2)
      const criteria = [
        newest,
        (query) => newest(query.where(sql`id = 4 or id > 0`)),
        (query) => newest(query.innerJoin('author', 'author.id', 'author_id'))
      ]
      for (const where of criteria) {
        t.strictSame(idsOf(await posts.list({ where })), [2, 3])
        t.equal(await posts.updateMany({ title: sql`title` }, { where }), 2)
      }
    })

    await t.test('an expression keeps to its tenant where two tenants share a key', async (t) => {
      await run(
        db,
        'create table label (tenant integer, slug varchar(9), name varchar(9))',
        "insert into label values (2, 'a', 'theirs'), (1, 'a', 'mine')"
      )
      const { label } = defineRepositories()({
        label: { key: 'slug', keyType: 'text', scope, computed: { loud: () => sql`upper(name)` } }
      })
      t.match(await label.using(db, context).list({ with: ['loud'] }), [{ loud: 'MINE' }])
    })
  },
  EVERY_DRIVER
)
