import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineResource } from '../../../lib/resources/index.js'
import { createApp } from '../../support/app.js'
import { createBlog } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'
import { createOutputs, DATA, inclusions, post, servePosts } from './support.js'

eachDatabase(
  t,
  async (t, database) => {
    await createBlog(database, DATA)
    const options = { database: () => database.db, fields: true }
    const { get } = await servePosts(t, createOutputs(), options, { v1: { inclusions } })

    await t.test('fields narrows the items of a page, a list and an item', async (t) => {
      t.strictSame(await get('/v1/posts?fields=title&count=1'), {
        ...(await get('/v1/posts?count=1')),
        data: [{ title: 'one' }],
        links: { prev: null, next: '/v1/posts?fields=title&count=1&page=2' }
      })
      t.strictSame(await get('/v1/all?fields=id'), [{ id: 1 }, { id: 2 }])
      t.strictSame(await get('/v1/posts/2?fields[]=title&fields[]=id,id'), { id: 2, title: 'two' })
      t.strictSame(await get('/v1/posts/2?fields='), { id: 2, title: 'two' })
    })

    await t.test('a path leads through objects, nulls and arrays', async (t) => {
      t.strictSame(
        await get('/v1/all?with=author,comments&fields=author.mentor.name,comments.stars'),
        [
          { author: { mentor: { name: 'ada' } }, comments: [{ stars: 3 }] },
          { author: null, comments: [] }
        ]
      )
    })

    await t.test('a whole field wins over its parts', async (t) => {
      for (const fields of ['comments.id,comments', 'comments,comments.id']) {
        t.strictSame(await get(`/v1/posts/1?with=comments&fields=${fields}`), {
          comments: [{ id: 1, stars: 3 }]
        })
      }
    })

    await t.test(
      "the names are the served version's, and its map gets the whole row",
      async (t) => {
        t.strictSame(await get('/v2/posts/1?fields=heading'), { heading: 'one (5)' })
        t.strictSame(await get('/v3/posts/1?fields=score'), { score: 5 })
        t.match(await get('/v1/posts/1?fields=heading'), { statusCode: 400 })
      }
    )

    await t.test('a hidden field is as unknown as any other', async (t) => {
      for (const name of [
        'title',
        'score',
        'body',
        'tenant',
        '__proto__',
        'constructor',
        '.',
        '*'
      ]) {
        const { statusCode, message } = await get(`/v2/posts?fields=id,${name}`)
        t.equal(statusCode, 400, name)
        t.match(message, /The fields are id, author, comments, heading$/, name)
      }
    })

    await t.test('a wrong nested name gets the names of that level', async (t) => {
      t.equal(
        (await get('/v1/posts?fields=author.nmae')).message,
        'querystring/fields cannot take "author.nmae". Did you mean "name"? The fields of author are id, name, mentor'
      )
      t.match((await get('/v1/posts?fields=title.length')).message, /no fields of title/)
      t.match((await get('/v1/posts?fields=author.')).message, /The fields of author are/)
    })

    await t.test('the number and the depth of paths are limited', async (t) => {
      const path = (names) => `author.${'mentor.'.repeat(names - 2)}id`
      t.strictSame(await get(`/v1/posts/2?fields=${'id,'.repeat(99)}${path(10)}`), { id: 2 })
      t.match((await get(`/v1/posts/2?fields=${'id,'.repeat(101)}`)).message, /more than 100 items/)
      t.match((await get(`/v1/posts/2?fields=${path(11)}`)).message, /more than 10 names/)
    })

    await t.test("one request's fields do not reach another", async (t) => {
      const urls = ['fields=id', '', 'fields=title'].map((query) => `/v1/posts/1?${query}`)
      t.strictSame(await Promise.all(urls.map(get)), [
        { id: 1 },
        { id: 1, title: 'one' },
        { title: 'one' }
      ])
    })

    await t.test('fields narrows the items within an envelope, and nothing else', async (t) => {
      const outputs = createOutputs()
      const { get } = await servePosts(t, outputs, options, {
        v1: {
          parameters: { fields: 'select' },
          itemEnvelope: {
            schema: Type.Object({ post: outputs.Post, title: Type.String() }),
            map: (post) => ({ post, title: post.title })
          },
          envelope: {
            schema: Type.Object({ result: Type.Object({ items: Type.Array(outputs.Post) }) }),
            map: (page) => ({ result: { items: page.data } })
          }
        },
        v2: {}
      })
      t.strictSame(await get('/v1/posts/1?select=id'), { post: { id: 1 }, title: 'one' })
      t.strictSame(await get('/v1/posts?select=id'), { result: { items: [{ id: 1 }, { id: 2 }] } })
      t.strictSame(await get('/v2/posts/1?fields=id'), { id: 1 })
    })

    await t.test('fields works where the output loads, and under compat', async (t) => {
      for (const pluginOptions of [{}, { compat: { until: 'v1' } }]) {
        const { api } = createOutputs()
        const Post = api.output('Loaded').version('v1', {
          schema: Type.Object({ id: Type.Integer(), loud: Type.String() }),
          load: async (rows) => rows.map((row) => row.title.toUpperCase()),
          map: (row, _context, loud) => ({ id: row.id, loud })
        })
        const { get } = await servePosts(t, { api, Post }, options, { v1: {} }, pluginOptions)
        t.strictSame((await get('/v1/posts?fields=loud')).data, [{ loud: 'ONE' }, { loud: 'TWO' }])
      }
    })

    await t.test('under compat, a bigint that fields keeps has all its digits', async (t) => {
      const { api } = createOutputs()
      const Post = api.output('Large').version('v1', {
        schema: Type.Object({
          dropped: Type.Integer(),
          ids: Type.Array(Type.Integer()),
          ratio: Type.Number(),
          text: Type.String()
        }),
        map: () => ({
          dropped: 9007199254740995n,
          ids: [9007199254740993n, -(2n ** 64n), 1e15, 7],
          ratio: 0.30000000000000004,
          text: '\\" 1000000000000000'
        })
      })
      const { app } = await servePosts(
        t,
        { api, Post },
        options,
        { v1: {} },
        { compat: { until: 'v1' } }
      )
      t.equal(
        (await app.inject('/v1/posts/1?fields=ids,ratio,text')).body,
        '{"ids":[9007199254740993,-18446744073709551616,1000000000000000,7],' +
          '"ratio":0.30000000000000004,"text":"\\\\\\" 1000000000000000"}'
      )
    })

    await t.test("with unknown: 'ignore' a wrong name is passed over", async (t) => {
      const { get } = await servePosts(t, createOutputs(), options, { v1: { unknown: 'ignore' } })
      t.strictSame(await get('/v1/posts/1?fields=body,id,author.nope'), { id: 1 })
    })

    await t.test('a path leads into a field whose own name has a dot', async (t) => {
      const { api } = createOutputs()
      const Post = api.output('Dotted').version('v1', {
        schema: Type.Object({ 'acme.com': Type.Object({ a: Type.Integer(), b: Type.Integer() }) }),
        map: (row) => ({ 'acme.com': { a: row.id, b: row.score } })
      })
      const { get } = await servePosts(t, { api, Post }, options, { v1: {} })
      t.strictSame(await get('/v1/posts/1?fields=acme.com.b'), { 'acme.com': { b: 5 } })
    })

    await t.test(
      "a route's own reply is narrowed if it holds the output, or else refuses",
      async (t) => {
        for (const pluginOptions of [{}, { compat: { until: 'v1' } }]) {
          const { api, Post } = createOutputs()
          const Posts = defineResource(api, 'Posts', { repository: post, output: Post, ...options })
          const { querystring } = Posts.version('v1', {}).schemas.list
          const app = await createApp(t, { api, ...pluginOptions })
          const replies = {
            held: { '2xx': { content: { 'application/json': { schema: Type.Array(Post) } } } },
            own: { 200: Type.Array(Type.Object({ id: Type.Integer(), title: Type.String() })) },
            none: {}
          }
          for (const [name, response] of Object.entries(replies)) {
            app.get(`/${name}`, { schema: { querystring, response } }, (request) =>
              request.resolve(Posts).list()
            )
          }
          t.strictSame((await app.inject('/v1/held?fields=id')).json(), [{ id: 1 }, { id: 2 }])
          for (const name of ['own', 'none']) {
            t.match((await app.inject(`/v1/${name}?fields=id`)).json(), {
              statusCode: 400,
              message: /fields cannot narrow the reply of this route/
            })
            t.equal((await app.inject(`/v1/${name}`)).statusCode, 200)
          }
        }
      }
    )

    await t.test('an envelope that writes its items itself fails at boot', async (t) => {
      const listEnvelope = {
        schema: Type.Array(Type.Integer()),
        map: (rows) => rows.map(({ id }) => id)
      }
      await t.rejects(
        servePosts(t, createOutputs(), options, { v1: { listEnvelope } }),
        /Posts has fields in version v1, but its reply does not write the items with its output/
      )
    })
  },
  ['sqlite']
)
