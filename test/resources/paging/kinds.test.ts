import t from 'tap'
import { get as httpGet } from 'node:http'
import { json } from 'node:stream/consumers'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { defineResource, filtersFor } from '../../../lib/resources/index.js'
import { createApp } from '../../support/app.js'
import { blogRepositories, createBlog, idsOf, serveResource } from '../../support/blog.js'
import { connect, eachDatabase } from '../../support/databases.js'

const { post } = blogRepositories({ listed: true })
const filter = filtersFor(post)
const POSTS = Array.from({ length: 7 }, (_, index) => ({ id: index + 1, score: index % 2 }))

eachDatabase(t, async (t, database) => {
  const { db } = database
  await createBlog(database, { post: POSTS })
  const options = { repository: post, database: () => db }
  const fromId = { filters: { id: filter.operators('id', Type.Integer()) } }

  await t.test(
    'one resource pages by offset in v1, by page in v2 and by cursor in v3',
    async (t) => {
      const api = defineApi({ versions: ['v1', 'v2', 'v3'] })
      const output = api
        .output('Post')
        .version('v1', { schema: Type.Object({ id: Type.Integer() }) })
      const Posts = defineResource(api, 'Posts', { ...options, output })
        .version('v1', { paging: 'offset' })
        .version('v2', {})
        .version('v3', { paging: 'cursor' })
      const app = await createApp(t, { api })
      app.get('/posts', { schema: Posts.schemas.page }, (request) => request.resolve(Posts).page())
      const get = async (url) => (await app.inject(url)).json()
      const data = [{ id: 3 }, { id: 4 }]

      t.strictSame(await get('/v1/posts?offset=2&count=2'), {
        data,
        meta: { offset: 2, per_page: 2, total: 7 },
        links: { prev: '/v1/posts?count=2&offset=0', next: '/v1/posts?count=2&offset=4' }
      })
      t.match(await get('/v2/posts?page=2&count=2'), { data, meta: { page: 2, total: 7 } })
      const second = await get((await get('/v3/posts?count=2')).links.next)
      const { next_cursor: next, prev_cursor: prev } = second.meta
      t.strictSame(second, {
        data,
        meta: { per_page: 2, next_cursor: next, prev_cursor: prev },
        links: {
          prev: `/v3/posts?count=2&cursor=${prev}`,
          next: `/v3/posts?count=2&cursor=${next}`
        }
      })
      t.match(await get(`/v2/posts?count=2&cursor=${prev}`), { data: [{ id: 1 }, { id: 2 }] })

      const parametersIn = (version) =>
        Object.values(app.laniakea.openapi(version).paths)[0].get.parameters.map(({ name }) => name)
      t.strictSame(api.versions.map(parametersIn), [
        ['offset', 'count'],
        ['page', 'count', 'cursor'],
        ['count', 'cursor']
      ])
      for (const url of [
        'v1/posts?page=2',
        'v1/posts?cursor=a',
        'v2/posts?offset=2',
        'v3/posts?page=2'
      ]) {
        t.match(await get(`/${url}`), { statusCode: 400, message: /is not a parameter/ }, url)
      }
    }
  )

  await t.test("the parameters of paging can have JSON:API's names", async (t) => {
    const parameters = { offset: 'page[offset]', count: 'page[limit]' }
    const { page, get } = await serveResource(t, { ...options, paging: 'offset', parameters }, {})
    const second = await page('page[limit]=2&page[offset]=2')
    t.strictSame(
      second.data.map(({ id }) => id),
      [3, 4]
    )
    t.match(second.links.next, /\?page\[limit\]=2&page%5Boffset%5D=4$/)
    const third = await page(second.links.next.split('?')[1])
    t.match(third.links.next, /\?page\[limit\]=2&page%5Boffset%5D=6$/)
    t.equal((await get('/v1/rows?page[size]=2')).statusCode, 400)

    const clashing = { paging: 'offset', parameters, filters: { page: fromId.filters.id } }
    await t.rejects(serveResource(t, options, clashing), /two parameters are named page/)
  })

  await t.test('the links of an offset stay within the list', async (t) => {
    const { page, get } = await serveResource(t, { ...options, paging: 'offset' }, {})
    const links = async (query) => Object.values((await page(`count=3&${query}`)).links)
    t.strictSame(await links(''), [null, '/v1/rows?count=3&offset=3'])
    t.strictSame(await links('offset=1'), [
      '/v1/rows?count=3&offset=0',
      '/v1/rows?count=3&offset=4'
    ])
    t.strictSame(await links('offset=4'), ['/v1/rows?count=3&offset=1', null])
    t.strictSame(await links('offset=9007199254740991'), ['/v1/rows?count=3&offset=4', null])
    for (const offset of ['-1', '1.5', 'x', '9007199254740992']) {
      const reply = await get(`/v1/rows?offset=${offset}`)
      t.match(reply.json(), { statusCode: 400, message: /querystring\/offset must be/ }, offset)
    }
  })

  await t.test('an offset can have another name, and no total', async (t) => {
    const { page } = await serveResource(t, options, {
      paging: 'offset',
      total: false,
      parameters: { offset: 'skip', count: 'limit' },
      filters: { page: filter.exact('score', Type.Integer()) }
    })
    t.strictSame(await page('page=0&skip=1&limit=1'), {
      data: [{ id: 3, title: null, score: 0 }],
      meta: { offset: 1, per_page: 1 },
      links: { prev: '/v1/rows?page=0&limit=1&skip=0', next: '/v1/rows?page=0&limit=1&skip=2' }
    })
    t.equal((await page('page=0&skip=3&limit=1')).links.next, null)
  })

  await t.test('prev is null on the first page, however it was reached', async (t) => {
    const { page } = await serveResource(t, { ...options, paging: 'cursor' }, fromId)
    const first = await page('count=2')
    const second = await page(first.links.next)
    const ways = {
      'without a cursor': first,
      backward: await page(second.links.prev),
      'backward with a larger count': await page(`count=5&cursor=${second.meta.prev_cursor}`),
      'forward, past rows that are gone': await page(`id[gt]=2&cursor=${first.meta.next_cursor}`)
    }
    for (const [way, { meta, links }] of Object.entries(ways)) {
      t.strictSame([meta.prev_cursor, links.prev], [null, null], way)
    }
  })

  await t.test('a cursor whose own row is gone still leads both ways', async (t) => {
    const { page } = await serveResource(t, { ...options, paging: 'cursor' }, fromId)
    const cursor = (await page('count=3')).meta.next_cursor
    const second = await page(`id[ne]=3&count=3&cursor=${cursor}`)
    t.strictSame(idsOf(second.data), [4, 5, 6])
    t.strictSame(idsOf((await page(second.links.prev)).data), [1, 2])
  })

  await t.test('an empty page leads back to the rows beside it', async (t) => {
    const { page } = await serveResource(t, { ...options, paging: 'cursor' }, fromId)
    const { meta } = await page((await page('count=2')).links.next)

    const pastTheEnd = await page(`id[lte]=4&count=2&cursor=${meta.next_cursor}`)
    t.strictSame([pastTheEnd.data, pastTheEnd.links.next], [[], null])
    const last = await page(pastTheEnd.links.prev)
    t.strictSame([idsOf(last.data), last.links.next], [[3, 4], null])

    const beforeTheStart = await page(`id[gte]=3&count=2&cursor=${meta.prev_cursor}`)
    t.strictSame([beforeTheStart.data, beforeTheStart.links.prev], [[], null])
    const first = await page(beforeTheStart.links.next)
    t.strictSame([idsOf(first.data), first.links.prev], [[3, 4], null])
  })

  await t.test('a page by cursor takes one select, in either direction', async (t) => {
    let selects = 0
    const counting = connect(database.url, { log: () => selects++ })
    t.teardown(() => counting.destroy())
    const { page } = await serveResource(
      t,
      { ...options, database: () => counting, paging: 'cursor' },
      {}
    )
    const first = await page('count=2')
    selects = 0
    const second = await page(first.links.next)
    await page(second.links.prev)
    t.equal(selects, 2)
  })
})

t.test('a name is reserved only where its option is on', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const options = { repository: post, output: api.output('Post'), database: () => {} }
  const define = (definition) => () =>
    defineResource(api, 'Posts', options).version('v1', definition)
  const turnedOn = { offset: { paging: 'offset' }, fields: { fields: true }, any: { any: true } }
  for (const [name, option] of Object.entries(turnedOn)) {
    const filters = { [name]: filter.boolean('published') }
    t.doesNotThrow(define({ filters }))
    t.throws(define({ filters, ...option }), new RegExp(`two parameters are named ${name}`))
    t.doesNotThrow(define({ filters, ...option, parameters: { [name]: 'other' } }))
  }
  t.throws(define({ paging: 'keyset' }), /paging must be one of page, offset, cursor/)
  t.throws(define({ fields: ['id'] }), /fields must be one of true, false/)
})

eachDatabase(
  t,
  async (t, database) => {
    await createBlog(database, { post: POSTS })

    await t.test('a link holds nothing that would end it in a Link header', async (t) => {
      const api = defineApi({ versions: ['v1'] })
      const output = api.output('Post').version('v1', { schema: Type.Any() })
      const options = { repository: post, output, database: () => database.db }
      const Posts = defineResource(api, 'Posts', options).version('v1', { paging: 'offset' })
      const app = await createApp(t, { api })
      app.get('/posts', { schema: Posts.schemas.page }, (request) => request.resolve(Posts).page())
      await app.listen({ host: '127.0.0.1', port: 0 })

      // inject() would encode the URL on its way in.
      const target = { host: '127.0.0.1', port: app.server.address().port, agent: false }
      const reply = await new Promise((resolve) =>
        httpGet({ ...target, path: '/v1/posts?count=1&_=>;rel="x",<' }, resolve)
      )
      t.equal((await json(reply)).links.next, '/v1/posts?count=1&_=%3E;rel=%22x%22,%3C&offset=1')
    })
  },
  ['sqlite']
)
