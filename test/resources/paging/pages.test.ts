import t from 'tap'
import { crc32 } from 'node:zlib'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { defineResource, filtersFor } from '../../../lib/resources/index.js'
import { createApp } from '../../support/app.js'
import { blogRepositories, createBlog, idsOf, serveResource } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'

const { post, author, profile } = blogRepositories({ listed: true })
const filter = filtersFor(post)

eachDatabase(t, async (t, database) => {
  await createBlog(database, {
    author: [{ id: 1, name: 'ada' }],
    post: Array.from({ length: 20 }, (_, index) => ({
      id: index + 1,
      title: `t${index + 1}`,
      score: index % 3,
      author_id: index < 2 ? 1 : null
    }))
  })
  const options = { repository: post, database: () => database.db }

  await t.test('a page has its numbers, and links that keep the query', async (t) => {
    const { page } = await serveResource(t, options, {
      filters: { score: filter.operators('score', Type.Integer()) }
    })
    t.match(await page(''), {
      data: { length: 15 },
      meta: { page: 1, per_page: 15, total: 20, pages: 2 },
      links: { prev: null, next: '/v1/rows?page=2' }
    })
    const second = await page('score%5Bgte%5D=1&p%61ge=2&count=5')
    t.strictSame(second.links, {
      prev: '/v1/rows?score%5Bgte%5D=1&count=5&page=1',
      next: '/v1/rows?score%5Bgte%5D=1&count=5&page=3'
    })
    t.strictSame(await page('page=7'), {
      data: [],
      meta: { page: 7, per_page: 15, total: 20, pages: 2, next_cursor: null },
      links: { prev: '/v1/rows?page=2', next: null }
    })
    const next = await page(`count=2&cursor=${second.meta.next_cursor}`)
    t.match(next.meta.next_cursor, /^[\w-]+$/)
    t.strictSame(next.meta, { per_page: 2, next_cursor: next.meta.next_cursor })
    t.strictSame(next.links, {
      prev: null,
      next: `/v1/rows?count=2&cursor=${next.meta.next_cursor}`
    })
  })

  await t.test('a cursor that is damaged, forged or of another ordering is refused', async (t) => {
    const { page, get } = await serveResource(t, options, {
      sorters: { score: 'score', title: 'title' }
    })
    const cursor = (await page('order_by=score&count=2')).meta.next_cursor
    const answer = async (order, text) =>
      (await get(`/v1/rows?order_by=${order}&cursor=${text}`)).json()
    for (const order of ['-score', 'title', '']) {
      t.match(await answer(order, cursor), { statusCode: 400, message: /another ordering/ }, order)
    }
    const damaged = [
      cursor.slice(1),
      cursor.slice(0, -1),
      `${cursor}A`,
      ...Array.from(
        cursor,
        (letter, index) =>
          cursor.slice(0, index) + (letter === 'b' ? 'c' : 'b') + cursor.slice(index + 1)
      )
    ]
    t.strictSame(
      new Set(await Promise.all(damaged.map(async (text) => (await answer('score', text)).code))),
      new Set(['LNK_INVALID_CURSOR'])
    )

    const forge = (json) => {
      const body = Buffer.from(json).toString('base64url') + cursor.slice(-14, -7)
      return body + crc32(body).toString(36).padStart(7, '0')
    }
    for (const json of ['{', '[]', '[{},1]', '[null,null]', '[null,"x"]', '[null,1.5]']) {
      t.match(await answer('score', forge(json)), { code: 'LNK_INVALID_CURSOR' }, json)
    }
    for (const json of [
      '["abc",1]',
      '["i99999999999999999999",1]',
      '["\\u0000",1]',
      '[null,99999999999]'
    ]) {
      t.ok([400, undefined].includes((await answer('score', forge(json))).statusCode), json)
    }
  })

  await t.test('sizes, names, the total and defaults can be set', async (t) => {
    const { page, get } = await serveResource(
      t,
      { ...options, total: false, count: { max: 4 }, parameters: { page: 'p', count: 'size' } },
      {
        parameters: { cursor: 'after', orderBy: 'sort', with: 'include' },
        sorters: { id: 'id' },
        defaultOrder: ['-id'],
        inclusions: { writer: 'author', talk: ['comments', 'tags'] },
        defaultInclusions: ['writer'],
        globalInclusions: ['comments_count']
      }
    )
    const first = await page('')
    t.strictSame(
      [idsOf(first.data), Object.keys(first.meta), first.links.next],
      [[20, 19, 18, 17], ['page', 'per_page', 'next_cursor'], '/v1/rows?p=2']
    )
    t.equal((await page('p=5')).links.next, null)
    t.strictSame(idsOf((await page(`size=1&after=${first.meta.next_cursor}`)).data), [16])
    t.strictSame(Object.keys(first.data[0]).sort(), [
      'author',
      'comments_count',
      'id',
      'score',
      'title'
    ])
    t.strictSame(Object.keys((await page('sort=id&include=talk')).data[0]).sort(), [
      'comments',
      'comments_count',
      'id',
      'score',
      'tags',
      'title'
    ])
    t.match(await page('/v1/rows/1'), { author: { name: 'ada' }, comments_count: 0 })
    t.equal((await get('/v1/rows?size=5')).statusCode, 400)
    t.match((await get('/v1/rows/1?sort=id')).json(), {
      statusCode: 400,
      message: /The parameters are include/
    })
  })

  await t.test('a whole list is never cut in silence', async (t) => {
    const list = async (repository, limits) =>
      (await (await serveResource(t, { ...options, repository, limits }, {})).get('/v1/all')).json()
    t.equal((await list(post, { rows: 20 })).length, 20)
    t.match(await list(post, { rows: 19 }), { statusCode: 422, code: 'LNK_TOO_MANY_ROWS' })
    await database.db
      .insertInto('profile')
      .values(Array.from({ length: 10_000 }, (_, index) => ({ id: index + 1 })))
      .execute()
    t.equal((await list(profile)).length, 10_000)
    await database.db.insertInto('profile').values({ id: 10_001 }).execute()
    t.match(await list(profile), { statusCode: 422, message: /more than 10000 rows/ })
  })

  await t.test("a nested route reaches only its parent's rows", async (t) => {
    const api = defineApi({ versions: ['v1'] })
    const output = api.output('Post').version('v1', { schema: Type.Object({ id: Type.Integer() }) })
    const Posts = defineResource(api, 'Posts', {
      ...options,
      output,
      parents: { author: filter.exact('author_id', Type.Integer()) }
    }).version('v1', {})
    const app = await createApp(t, { api })
    for (const url of ['/posts', '/authors/:author/posts']) {
      app.get(url, { schema: Posts.schemas.page }, (request) => request.resolve(Posts).page())
    }
    app.put(
      '/authors/:author/posts/:id',
      { version: true, preHandler: Posts.loadItem },
      async (request) => {
        const posts = request.resolve(Posts)
        return (await posts.repository()).update(posts.loaded.id, { body: 'edited' })
      }
    )
    const totals = {
      '/posts': 20,
      '/authors/1/posts': 2,
      '/authors/2/posts': 0,
      '/authors/1x/posts': 0,
      '/authors/99999999999/posts': 0
    }
    for (const [url, total] of Object.entries(totals)) {
      t.match((await app.inject(`/v1${url}`)).json(), { meta: { total } }, url)
    }
    const statuses = { '/1/posts/2': 200, '/1/posts/3': 404, '/2/posts/2': 404, '/x/posts/2': 404 }
    for (const [url, status] of Object.entries(statuses)) {
      t.equal(
        (await app.inject({ method: 'PUT', url: `/v1/authors${url}` })).statusCode,
        status,
        url
      )
    }
    t.strictSame(
      await database.db.selectFrom('post').select('id').where('body', '=', 'edited').execute(),
      [{ id: 2 }]
    )
  })

  await t.test('a route that misnames a parent or the id is refused', async (t) => {
    const api = defineApi({ versions: ['v1', 'v2'] })
    const output = api.output('Post').version('v1', { schema: Type.Object({ id: Type.Integer() }) })
    const Posts = defineResource(api, 'Posts', { ...options, output })
      .version('v1', {})
      .version('v2', { parents: { author: filter.exact('author_id', Type.Integer()) } })
    const boot = async (url, route) =>
      (await createApp(t, { api }))
        .get(url, { version: true, ...route }, (request) => request.resolve(Posts).item())
        .ready()
    const misnamed = {
      code: 'LNK_INVALID_ROUTE',
      message: /:authorId, but not :author, the parent of Posts/
    }
    for (const mode of ['page', 'list']) {
      await t.rejects(
        boot('/authors/:authorId/posts', { schema: Posts.schemas[mode] }),
        misnamed,
        mode
      )
    }
    await t.rejects(
      boot('/authors/:authorId/posts', { schema: { query: Posts.schemas.page.querystring } }),
      misnamed,
      'under the alias query'
    )
    await t.rejects(
      boot('/authors/:id/posts', { schema: Posts.schemas.page }),
      /:id, but not :author/
    )
    for (const route of [
      { schema: Posts.schemas.item },
      { preHandler: Posts.loadItem },
      { preHandler: [async () => {}, Posts.loadItem], version: false }
    ]) {
      await t.rejects(boot('/authors/:authorId/posts/:id', route), misnamed)
      await t.rejects(
        boot('/posts/:postId', route),
        /Posts finds its item by the path parameter :id/
      )
      for (const url of [
        '/posts/:id/tags/:tag',
        '/:site/authors/:author/posts/:id',
        '/posts/:id/by/:author'
      ]) {
        await t.resolves(boot(url, route), url)
      }
    }
    await t.resolves(
      boot('/authors/:authorId/posts', { schema: Posts.schemas.page, version: 'v1' }),
      'in a version without the parent'
    )
    const app = await boot('/authors/:authorId/posts/:id', {})
    t.match(
      (await app.inject('/v2/authors/2/posts/2')).json(),
      { statusCode: 500, ...misnamed },
      'where only the handler names the resource'
    )
  })

  await t.test(
    'each version has its own names, envelope, item key and included shapes',
    async (t) => {
      const api = defineApi({ versions: ['v1', 'v2', 'v3'], default: 'v3' })
      const Author = api
        .output('Author')
        .version('v1', { schema: Type.Object({ name: Type.String() }) })
        .version('v3', {
          schema: Type.Object({ pen: Type.String() }),
          map: (row) => ({ pen: row.name })
        })
      const Post = api.output('Post').version('v1', {
        schema: Type.Object({
          id: Type.Integer(),
          author: Type.Optional(Type.Union([Author, Type.Null()]))
        })
      })
      const Db = api.token('Db')
      const byScore = filter.exact('score', Type.Integer())
      const Posts = defineResource(api, 'Posts', {
        repository: post,
        output: Post,
        database: Db,
        parameters: { id: 'post' }
      })
        .version('v1', {
          filters: { score: byScore },
          inclusions: { author: 'author' },
          envelope: {
            schema: Type.Object({ items: Type.Array(Post), more: Type.Any() }),
            map: (page) => ({ items: page.data, more: page.links.next })
          }
        })
        .version('v2', {
          filters: { rating: byScore },
          inclusions: { writer: 'author' },
          item: filter.exact('title', Type.String()),
          notFound: (request) =>
            Object.assign(new Error(`No ${request.params.post}`), { statusCode: 410 })
        })
      const app = await createApp(t, { api, select: { query: 'version' } })
      app.laniakea.bind(Db, () => database.db)
      app.get('/posts', { schema: Posts.schemas.page }, (request) => request.resolve(Posts).page())
      app.get('/authors/:author/posts', { schema: Posts.schemas.list }, (request) =>
        request
          .resolve(Posts)
          .list((query) => query.where('author_id', '=', Number(request.params.author)))
      )
      app.get(
        '/posts/:post',
        { schema: Posts.schemas.item, preHandler: Posts.loadItem },
        async (request) => request.resolve(Posts).loaded
      )
      app.post(
        '/posts/:post/like',
        { version: true, preHandler: Posts.loadItem },
        async (request) => ({ liked: (await request.resolve(Posts).item()).id })
      )
      for (const use of ['page', 'item', 'loaded']) {
        app.get(`/wrong/${use}`, { version: true }, async (request) =>
          request.resolve(Posts)[use]()
        )
      }
      const get = async (url) => (await app.inject(url)).json()

      t.strictSame(await get('/posts?version=v1&score=1&count=1&with=author'), {
        items: [{ id: 2, author: { name: 'ada' } }],
        more: '/posts?score=1&count=1&with=author&version=v1&page=2'
      })
      t.match(await get('/posts?rating=1&count=1&with=writer'), {
        data: [{ id: 2, author: { pen: 'ada' } }],
        links: { next: '/posts?rating=1&count=1&with=writer&version=v3&page=2' }
      })
      t.match(await get('/posts?score=1'), { statusCode: 400 })
      t.strictSame(await get('/authors/1/posts'), [{ id: 1 }, { id: 2 }])
      t.strictSame(
        [await get('/posts/2?version=v1'), await get('/posts/t2?version=v2&with=writer')],
        [{ id: 2 }, { id: 2, author: { name: 'ada' } }]
      )
      t.match(
        [await get('/posts/t2?version=v1'), await get('/posts/2')],
        [{ statusCode: 404 }, { statusCode: 410, message: 'No 2' }]
      )
      t.strictSame((await app.inject({ method: 'POST', url: '/posts/t3/like' })).json(), {
        liked: 3
      })
      for (const use of ['page', 'loaded']) {
        t.match(await get(`/wrong/${use}`), { code: 'LNK_RESOURCE_WITHOUT_SCHEMA' }, use)
      }
      t.match(await get('/wrong/item'), {
        code: 'LNK_INVALID_ROUTE',
        message: /by the path parameter :/
      })
    }
  )
})

t.test('a mistake in a resource fails where it is declared', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const options = { repository: post, output: api.output('Post'), database: () => {} }
  const define =
    (definition, more = {}) =>
    () =>
      defineResource(api, 'Posts', { ...options, ...more }).version('v1', definition)
  t.throws(define({}, { repository: {} }), /Expected a repository/)
  t.throws(define({}, { output: undefined }), /needs an output/)
  t.throws(define({}, { database: {} }), /needs a database/)
  t.throws(define({ filter: {} }), /no option "filter"/)
  t.throws(
    define({ filters: { page: filter.boolean('published') } }),
    /two parameters are named page/
  )
  t.throws(
    define({ filters: { name: filtersFor(author).search(['name']) } }),
    /not a filter of post/
  )
  t.throws(define({ sorters: { 'a,b': 'id' } }), /cannot be a public name/)
  t.throws(define({ defaultOrder: ['id'] }), /default id is not one of its sorters/)
  t.throws(define({ inclusions: { a: 'author.nope' } }), /no relation "nope"/)
  t.throws(define({ count: { default: 200 } }), /cannot pass the maximum/)
  t.throws(
    () => filter.operators('score', Type.Integer(), { only: ['contains'] }),
    /cannot have the operator contains/
  )
  t.throws(
    () => filter.through('tags', filtersFor(author).search(['name'])),
    /must be a filter of tag/
  )
  t.throws(() => filter.exact('score'), /needs a schema/)
  t.throws(() => filter.search('title'), /list of columns/)
  t.throws(() => filter.custom(Type.String()), /needs a function/)
})
