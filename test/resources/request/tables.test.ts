import t from 'tap'
import { Type } from '@sinclair/typebox'
import { sql } from 'kysely'
import { defineApi } from '../../../index.js'
import { defineRepositories, defineResource, filtersFor } from '../../../lib/resources/index.js'
import { createApp } from '../../support/app.js'
import { blogRepositories, createBlog, idsOf, serveResource } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'

const DATA = {
  author: [{ id: 1, name: 'ada' }],
  post: [1, 2, 3].map((id) => ({
    id,
    author_id: 1,
    published: id === 2,
    big: 9007199254740995n - BigInt(id),
    posted: `2026-03-0${id}T12:00:00Z`
  })),
  comment: [1, 1, 3].map((post, index) => ({ id: index + 1, post_id: post, stars: index + 2 })),
  post_tag: ['2b', '1b', '2a', '1a'].map(([post, tag]) => ({ post_id: Number(post), tag_id: tag }))
}

const repositories = defineRepositories()({
  post_tag: { key: ['post_id', 'tag_id'], keyType: ['integer', 'text'] },
  comment: { key: 'id' },
  post: {
    key: 'id',
    columns: ['published', 'big', 'posted'],
    types: { published: 'boolean', big: 'bigint', posted: 'timestamp' },
    relations: { comments: { hasMany: 'comment', foreignKey: 'post_id' } },
    computed: { stars: { sum: 'comments.stars' }, best: { max: 'comments.stars' } }
  }
})

eachDatabase(t, async (t, database) => {
  const { db } = database
  await createBlog(database, DATA)

  await t.test('typed columns and computed fields are included, filtered and sorted', async (t) => {
    const filter = filtersFor(repositories.post)
    const { page, ids, get } = await serveResource(
      t,
      { repository: repositories.post, database: () => db, paging: 'cursor' },
      {
        filters: {
          big: filter.operators('big', Type.String()),
          published: filter.boolean('published'),
          posted: filter.operators('posted', Type.String({ format: 'date-time' })),
          stars: filter.operators('stars', Type.Integer())
        },
        sorters: { big: 'big', stars: 'stars' },
        inclusions: { rating: 'stars' }
      }
    )
    t.strictSame(await page('/v1/rows/1?with=rating'), {
      id: 1,
      published: false,
      big: '9007199254740994',
      posted: '2026-03-01T12:00:00.000Z',
      stars: 5
    })
    t.strictSame(await ids('big=9007199254740993&published=true&posted=2026-03-02'), [2])
    t.strictSame(await ids('stars[gt]=0&order_by=stars'), [3, 1])
    const { links } = await page('order_by=big&count=1')
    t.strictSame(idsOf((await page(links.next)).data), [2])
    t.match((await get('/v1/rows?big=abc')).json(), { statusCode: 400, message: /value of big/ })
  })

  await t.test('a resource over a composite key has pages, and items by a filter', async (t) => {
    const filter = filtersFor(repositories.post_tag)
    async function serve(definition) {
      const api = defineApi({ versions: ['v1'] })
      const Links = defineResource(api, 'Links', {
        repository: repositories.post_tag,
        output: api.output('Link').version('v1', {
          schema: Type.String(),
          map: (link) => `${link.post_id}${link.tag_id}`
        }),
        database: () => db,
        paging: 'cursor',
        parents: { post: filter.exact('post_id', Type.Integer()) }
      }).version('v1', definition)
      const app = await createApp(t, { api })
      app.get('/links', { schema: Links.schemas.page }, (request) => request.resolve(Links).page())
      const addItemRoute = () =>
        app.get('/posts/:post/links/:id', { schema: Links.schemas.item }, (request) =>
          request.resolve(Links).item()
        )
      return { app, addItemRoute, get: async (url) => (await app.inject(url)).json() }
    }

    const { get } = await serve({})
    const first = await get('/v1/links?count=3')
    const second = await get(first.links.next)
    t.strictSame([first.data, second.data], [['1a', '1b', '2a'], ['2b']])
    t.strictSame(await get(second.links.prev), first)

    await t.rejects((await serve({})).addItemRoute().ready(), /Give it an item filter/)

    const withItems = await serve({ item: filter.exact('tag_id', Type.String()) })
    withItems.addItemRoute()
    t.equal(await withItems.get('/v1/posts/2/links/a'), '2a')
    t.match(await withItems.get('/v1/posts/3/links/a'), { statusCode: 404 })
  })

  await t.test('a reply with more than limits.totalRows is refused', async (t) => {
    const { post } = blogRepositories()
    const inclusions = { deep: 'author.posts.author.posts' }
    async function statuses(limits) {
      const options = { repository: post, database: () => db, limits }
      const { get } = await serveResource(t, options, { inclusions })
      const replies = await Promise.all(
        ['rows', 'all', 'rows/1'].map((url) => get(`/v1/${url}?with=deep`))
      )
      return replies.map((reply) => reply.statusCode)
    }
    t.strictSame(await statuses({}), [200, 200, 200])
    t.strictSame(await statuses({ totalRows: 20 }), [422, 422, 200])
    t.strictSame(await statuses({ totalRows: 5 }), [422, 422, 422])
    t.strictSame(await statuses({ totalRows: 5, rows: 1000 }), [200, 200, 200])
  })

  await t.test('limits.totalRows holds for a page that reads values and then nulls', async (t) => {
    async function statusOfSecondPage(totalRows) {
      const { page, get } = await serveResource(
        t,
        { repository: repositories.post, database: () => db, paging: 'cursor' },
        { sorters: { best: 'best' }, globalInclusions: ['comments'], limits: { totalRows } }
      )
      const { meta } = await page('order_by=-best&count=1')
      return (await get(`/v1/rows?order_by=-best&cursor=${meta.next_cursor}`)).statusCode
    }
    // That page has post 1 with its two comments, and post 2, which has no best comment.
    t.strictSame([await statusOfSecondPage(4), await statusOfSecondPage(3)], [200, 422])
  })

  if (database.dialect !== 'postgres') return

  await t.test("the server's own fault is a 500, whatever the client sends", async (t) => {
    await sql`create view own_post as select * from post where tenant = coalesce(current_setting('app.tenant', true), '')::integer`.execute(
      db
    )
    const { own_post: view, post } = defineRepositories()({
      own_post: { key: 'id' },
      post: { key: 'id' }
    })
    const faults = {
      'a view': { repository: view },
      'a scope': { repository: post, scope: (query) => query.where('tenant', '=', 'none') }
    }
    for (const [fault, options] of Object.entries(faults)) {
      const filters = { id: filtersFor(options.repository).exact('id', Type.Integer()) }
      const { get } = await serveResource(t, { ...options, database: () => db }, { filters })
      for (const url of ['/v1/rows?id=1', '/v1/all?id=1', '/v1/rows/1']) {
        t.equal((await get(url)).statusCode, 500, `${fault}: ${url}`)
      }
    }
  })
})
