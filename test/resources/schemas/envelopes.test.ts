import t from 'tap'
import { Type } from '@sinclair/typebox'
import Type1 from 'typebox'
import { defineApi } from '../../../index.js'
import { defineResource } from '../../../lib/resources/index.js'
import { createBlog } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'
import { createOutputs, DATA, post, servePosts } from './support.js'

const wrapped = (Post) => ({ schema: Type.Object({ post: Post }), map: (post) => ({ post }) })

eachDatabase(
  t,
  async (t, database) => {
    await createBlog(database, DATA)
    const options = { database: () => database.db }
    const one = { id: 1, title: 'one' }

    await t.test(
      'an item and a list have an envelope only in the versions that say so',
      async (t) => {
        const outputs = createOutputs()
        const listEnvelope = {
          schema: Type1.Object({ posts: Type1.Array(outputs.Post), count: Type1.Integer() }),
          map: (posts) => ({ posts, count: posts.length })
        }
        const { get } = await servePosts(t, outputs, options, {
          v1: {},
          v2: { itemEnvelope: wrapped(outputs.Post), listEnvelope },
          v3: {}
        })
        t.strictSame(await get('/v1/posts/1'), one)
        t.strictSame(await get('/v2/posts/1'), { post: { id: 1, heading: 'one (5)' } })
        t.strictSame(await get('/v3/posts/1'), { id: 1, score: 5, heading: 'one (5)' })
        t.match(await get('/v1/all'), [one, { id: 2 }])
        t.match(await get('/v2/all'), { posts: [{ heading: 'one (5)' }, { id: 2 }], count: 2 })
        t.match(await get('/v2/posts/9'), { statusCode: 404, code: 'LNK_NOT_FOUND' })
      }
    )

    await t.test("a resource's envelope serves the versions without their own", async (t) => {
      const outputs = createOutputs()
      const own = { schema: Type.Object({ data: outputs.Post }), map: (data) => ({ data }) }
      const { get } = await servePosts(
        t,
        outputs,
        { ...options, itemEnvelope: wrapped(outputs.Post) },
        { v1: {}, v2: { itemEnvelope: own } }
      )
      t.strictSame(await get('/v1/posts/1'), { post: one })
      t.strictSame(Object.keys(await get('/v3/posts/1')), ['data'])
    })

    await t.test('an envelope can move the total and the links into headers', async (t) => {
      const outputs = createOutputs()
      const envelope = {
        schema: Type.Array(outputs.Post),
        map: (page) => page.data,
        status: { 200: 206 },
        headers: {
          'x-total-count': { schema: Type.Integer(), map: (page) => page.meta.total },
          link: {
            schema: Type.String(),
            map: ({ links }) => (links.next === null ? undefined : `<${links.next}>; rel="next"`)
          }
        }
      }
      const { app } = await servePosts(t, outputs, options, {
        v1: { paging: 'offset', envelope },
        v2: {}
      })
      const first = await app.inject('/v1/posts?count=1')
      t.strictSame(
        [first.statusCode, first.json(), first.headers['x-total-count'], first.headers.link],
        [206, [one], '2', '</v1/posts?count=1&offset=1>; rel="next"']
      )
      t.equal((await app.inject('/v1/posts?offset=1')).headers.link, undefined)
      const newer = await app.inject('/v2/posts')
      t.strictSame([newer.statusCode, newer.headers['x-total-count']], [200, undefined])

      const [operation] = Object.values(app.laniakea.openapi('v1').paths).filter(({ get }) =>
        get.parameters?.some(({ name }) => name === 'offset')
      )
      t.match(operation.get.responses[206].headers, { 'x-total-count': Object, link: Object })
    })

    await t.test('an envelope can load', async (t) => {
      const outputs = createOutputs()
      const itemEnvelope = {
        schema: Type.Object({ post: outputs.Post, views: Type.Integer() }),
        load: async (posts) => posts.map(({ id }) => id * 100),
        map: (post, _context, views) => ({ post, views })
      }
      const { get } = await servePosts(t, outputs, options, { v1: { itemEnvelope } })
      t.strictSame(await get('/v1/posts/1'), { post: one, views: 100 })
    })

    await t.test("an output's headers hold in the versions without an envelope", async (t) => {
      const api = defineApi({ versions: ['v1', 'v2'] })
      const Post = api.output('Post').version('v1', {
        schema: Type.Object({ id: Type.Integer() }),
        headers: { etag: { schema: Type.String(), map: (row) => `"${row.score}"` } }
      })
      const { app } = await servePosts(t, { api, Post }, options, {
        v1: {},
        v2: { itemEnvelope: wrapped(Post) }
      })
      t.equal((await app.inject('/v1/posts/1')).headers.etag, '"5"')
      t.equal((await app.inject('/v2/posts/1')).headers.etag, undefined)
    })
  },
  ['sqlite']
)

t.test("an envelope leaves the other versions' documents as they were", async (t) => {
  async function documentOfV1(envelopesOf) {
    const outputs = createOutputs()
    const versions = { v1: {}, v2: envelopesOf(outputs.Post) }
    const { app } = await servePosts(t, outputs, { database: () => {} }, versions)
    return app.laniakea.openapi('v1')
  }
  const withEnvelopes = (Post) => ({
    itemEnvelope: wrapped(Post),
    listEnvelope: { schema: Type.Object({ posts: Type.Array(Post) }), map: (posts) => ({ posts }) }
  })
  t.strictSame(await documentOfV1(withEnvelopes), await documentOfV1(() => ({})))
})

t.test('an envelope that a route could not see fails where it is declared', async (t) => {
  const { api, Post } = createOutputs()
  const Posts = defineResource(api, 'Posts', { repository: post, output: Post, database: () => {} })
  t.equal(Posts.schemas.item.response[200], Post)
  t.throws(
    () => Posts.version('v1', { itemEnvelope: wrapped(Post) }),
    /itemEnvelope comes too late/
  )
})
