import t from 'tap'
import { Type } from '@sinclair/typebox'
import { filtersFor } from '../../../lib/resources/index.js'
import { createBlog } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'
import { createOutputs, DATA, post, servePosts } from './support.js'

const filters = { score: filtersFor(post).operators('score', Type.Integer()) }

eachDatabase(
  t,
  async (t, database) => {
    await createBlog(database, DATA)
    const serve = (t, pluginOptions) =>
      servePosts(
        t,
        createOutputs(),
        { database: () => database.db, fields: true, any: true },
        { v1: { filters }, v2: { filters, paging: 'offset' }, v3: { filters, paging: 'cursor' } },
        pluginOptions
      )

    await t.test(
      "the validation option gives a query's status, and all of its issues",
      async (t) => {
        const { get } = await serve(t, { validation: { v2: { status: 422, issues: 'all' } } })
        const query = 'nope=1&score=x&count=0&fields=nada&any[score][gt]=y'
        const named = ({ message }) => message.match(/querystring\/\S+/g).sort()

        const old = await get(`/v1/posts?${query}`)
        t.strictSame([old.statusCode, named(old)], [400, ['querystring/nope']])
        const newer = await get(`/v2/posts?${query}`)
        t.strictSame(
          [newer.statusCode, named(newer)],
          [
            422,
            ['any[score][gt]', 'count', 'fields', 'nope', 'score'].map(
              (name) => `querystring/${name}`
            )
          ]
        )
      }
    )

    await t.test('the issues of a query are limited in number', async (t) => {
      const { get } = await serve(t, { validation: { v1: { issues: 'all' } } })
      const query = Array.from({ length: 500 }, (_, index) => `n${index}=1`).join('&')
      t.equal((await get(`/v1/posts?${query}`)).message.match(/is not a parameter/g).length, 100)
    })

    await t.test('links keep the public prefix and a stripped version', async (t) => {
      const { get } = await serve(t, {
        publicPrefix: '/shop',
        select: { path: true, stripVersion: true }
      })
      t.equal((await get('/v1/posts?count=1')).links.next, '/shop/v1/posts?count=1&page=2')
      t.equal((await get('/v2/posts?offset=1')).links.prev, '/shop/v2/posts?offset=0')
      t.match((await get('/v3/posts?count=1')).links.next, /^\/shop\/v3\/posts\?count=1&cursor=/)
    })

    await t.test('a version under compat reads its query as any other', async (t) => {
      const { get } = await serve(t, { compat: { until: 'v1' } })
      t.match(await get('/v1/posts?score[gt]=5'), { data: [{ id: 2 }], meta: { total: 1 } })
      t.match(await get('/v1/posts?scor=5'), { statusCode: 400, message: /Did you mean "score"/ })
      t.match(await get('/v1/posts/x'), { statusCode: 404 })
    })
  },
  ['sqlite']
)
