import t from 'tap'
import { Type } from '@sinclair/typebox'
import { sql } from 'kysely'
import { filtersFor } from '../../../lib/resources/index.js'
import { blogRepositories, createBlog, idsOf, serveResource } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'

// Tenant 1's posts point at rows of tenant 2 wherever they can.
const DATA = {
  author: [
    { id: 1, tenant: 1, name: 'mine' },
    { id: 2, tenant: 2, name: 'hidden' }
  ],
  post: [
    { id: 1, tenant: 1, author_id: 2, score: 1 },
    { id: 2, tenant: 1, author_id: 1, score: 2 },
    { id: 3, tenant: 2, author_id: 1, score: 3 }
  ],
  comment: [
    { id: 1, tenant: 2, post_id: 1, stars: 5 },
    { id: 2, tenant: 2, post_id: 1, stars: 5 },
    { id: 3, tenant: 1, post_id: 2, stars: 2 }
  ],
  tag: [
    { id: 'hidden', tenant: 2 },
    { id: 'mine', tenant: 1 }
  ],
  post_tag: [
    { post_id: 1, tag_id: 'hidden' },
    { post_id: 1, tag_id: 'mine' }
  ]
}

eachDatabase(t, async (t, database) => {
  await createBlog(database, DATA)

  for (const listed of [false, true]) {
    await t.test(
      `a repository's scope holds everywhere, with columns ${listed ? 'listed' : 'not listed'}`,
      async (t) => {
        const { post } = blogRepositories({
          listed,
          scope: (query, tenant) => query.where(sql`tenant = ${tenant} or tenant = 0`)
        })
        const filter = filtersFor(post)
        const hook = (apply) => filter.custom(Type.Boolean(), apply)
        const { page, ids, get } = await serveResource(
          t,
          {
            repository: post,
            database: async () => database.db,
            context: async (request) => Number(request.headers.tenant ?? 1)
          },
          {
            filters: {
              author: filter.operators('author.name', Type.String()),
              stars: filter.exact('comments.stars', Type.Integer()),
              tag: filter.exact('tags.id', Type.String()),
              or: hook((query) => query.where(sql`1 = 0 or 1 = 1`)),
              clear: hook((query) => query.clearWhere()),
              join: hook((query) =>
                query.innerJoin('comment', (join) => join.onTrue()).where(sql`1 = 0 or 1 = 1`)
              )
            },
            sorters: { author: 'author.name', comments: 'comments_count' },
            inclusions: {
              all: [
                'author.posts',
                'comments',
                'best_comments',
                'comments_count',
                'tags',
                'tags_count'
              ]
            }
          }
        )

        for (const query of ['', 'or=1', 'clear=1', 'join=1']) {
          t.match(await page(query), { data: { length: 2 }, meta: { total: 2 } }, query)
        }
        t.match(await page('page=5'), { meta: { total: 2 } })
        t.strictSame(idsOf(await page('/v1/all?or=1')), [1, 2])
        t.strictSame(
          [
            (await get('/v1/rows/3')).statusCode,
            (await get('/v1/rows/3', { tenant: 2 })).statusCode
          ],
          [404, 200]
        )
        for (const query of ['author=hidden', 'stars=5', 'tag=hidden']) {
          t.strictSame(await ids(query), [], query)
        }
        t.strictSame(await ids('author[null]=true'), [1])
        t.strictSame(await ids('order_by=author'), [2, 1])
        t.strictSame(await ids('order_by=-comments'), [2, 1])

        const [first, second] = (await page('with=all')).data
        t.strictSame(
          [
            first.author,
            first.comments,
            first.best_comments,
            first.comments_count,
            idsOf(first.tags),
            first.tags_count
          ],
          [null, [], [], 0, ['mine'], 1]
        )
        t.strictSame(idsOf(second.author.posts), [2])

        const { meta } = await page('count=1')
        t.strictSame(await ids(`cursor=${meta.next_cursor}&or=1`), [2])
        const tenants = [1, 2, 1, 2, 2, 1]
        t.strictSame(
          await Promise.all(tenants.map((tenant) => ids('', { tenant }))),
          tenants.map((tenant) => (tenant === 1 ? [1, 2] : [3])),
          "no request gets another's scope"
        )
      }
    )
  }

  await t.test("a version's scope narrows the resource's", async (t) => {
    const { ids, get } = await serveResource(
      t,
      {
        repository: blogRepositories().post,
        database: () => database.db,
        scope: (query, request) => query.where('tenant', '=', Number(request.headers.tenant ?? 1))
      },
      { scope: (query) => query.where('score', '>', 1) }
    )
    t.strictSame([await ids(''), await ids('', { tenant: 2 })], [[2], [3]])
    t.equal((await get('/v1/rows/1')).statusCode, 404)
  })

  await t.test('the database can be a transaction of the request', async (t) => {
    const transaction = await database.db.startTransaction().execute()
    await transaction.deleteFrom('post').where('id', '=', 1).execute()
    const { ids } = await serveResource(
      t,
      {
        repository: blogRepositories().post,
        database: (request) => (request.headers.inside ? transaction : database.db)
      },
      {}
    )
    t.strictSame(await ids('', { inside: 'yes' }), [2, 3])
    await transaction.rollback().execute()
    t.strictSame(await ids(''), [1, 2, 3])
  })
})
