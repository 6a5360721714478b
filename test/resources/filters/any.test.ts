import t from 'tap'
import { Type } from '@sinclair/typebox'
import { sql } from 'kysely'
import qs from 'qs'
import { filtersFor } from '../../../lib/resources/index.js'
import { blogRepositories, createBlog, serveResource } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'

const POSTS = [
  { id: 1, tenant: 1, title: 'bach', score: 1, published: true },
  { id: 2, tenant: 1, title: 'mozart', score: 2, published: true },
  { id: 3, tenant: 1, title: 'offenbach', score: 3, published: false },
  { id: 4, tenant: 1, title: null, score: 4, published: true },
  { id: 5, tenant: 2, title: 'bach', score: 2, published: true }
]

const { post } = blogRepositories({ scope: (query) => query.where('tenant', '=', 1) })
const filter = filtersFor(post)
const filters = {
  title: filter.operators('title', Type.String()),
  score: filter.operators('score', Type.Integer()),
  scores: filter.list('score', Type.Integer()),
  posted: filter.exact('posted', Type.String({ format: 'date-time' })),
  published: filter.boolean('published'),
  all: filter.custom(Type.Boolean(), (query) => query.where(sql`1 = 0 or 1 = 1`))
}

eachDatabase(t, async (t, database) => {
  await createBlog(database, { post: POSTS })
  const options = { repository: post, database: () => database.db, any: true }

  for (const [parser, routerOptions] of Object.entries({
    default: {},
    qs: { querystringParser: (text) => qs.parse(text) }
  })) {
    const { ids, get } = await serveResource(t, options, { filters }, { routerOptions })

    await t.test(`one alternative must hold, with the ${parser} parser`, async (t) => {
      const cases = {
        'any[score]=2': [2],
        'any[score]=2&any[title][contains]=bach': [1, 2, 3],
        'any%5Bscore%5D=2&any%5Btitle%5D%5Bcontains%5D=bach': [1, 2, 3],
        'any[score]=2&any[title[contains]]=bach': [1, 2, 3],
        'any[score][lt]=2&any[score][gt]=3': [1, 4],
        'any[scores]=1,2&any[title][null]=true': [1, 2, 4],
        'any[scores][]=1&any[scores][]=3': [1, 3],
        'any[score][in][]=1&any[score][in][]=3': [1, 3],
        'any[score]=&any=': [1, 2, 3, 4]
      }
      for (const [query, expected] of Object.entries(cases)) {
        t.strictSame(await ids(query), expected, query)
      }
    })

    await t.test(`a wrong alternative is named, with the ${parser} parser`, async (t) => {
      const cases = {
        'any[titel]=a':
          /any\[titel\] is not a filter. Did you mean "title"\? The filters are title, score,/,
        'any[count]=1': /any\[count\] is not a filter/,
        'any[title][like]=a': /unknown operator. .*The operators of title are ne, gt/,
        'any=a': /any takes a filter in brackets, as in any\[title\]=…. The filters are title,/,
        'anny[title]=a': /Did you mean "any"/,
        'any[score][gt]=x': 'querystring/any[score][gt] must be integer',
        'any[scores]=1,x': 'querystring/any[scores]/1 must be integer',
        'any[posted]=2026-01-01T10:00Z': 'querystring/any[posted] must have seconds',
        'any[title]=a&any[title]=b': 'querystring/any[title] must have one value'
      }
      for (const [query, message] of Object.entries(cases)) {
        t.match((await get(`/v1/rows?${query}`)).json(), { statusCode: 400, message }, query)
      }
    })
  }

  await t.test('any widens no scope, no other filter and no default', async (t) => {
    const { ids, page } = await serveResource(
      t,
      { ...options, scope: (query) => query.where('score', '<', 4) },
      { filters: { ...filters, published: filter.boolean('published', { default: true }) } }
    )
    t.strictSame(await ids('any[all]=true&any[title]=bach'), [1, 2])
    t.strictSame(await ids('any[published]=false&any[score]=2'), [2])
    t.strictSame(await ids('score=1&any[score]=2&any[all]=true'), [1])
    t.strictSame(await ids('score=1&any[score]=2&any[title]=mozart'), [])
    t.equal((await page('any[all]=true&any[title]=bach')).meta.total, 2)
  })

  await t.test('any can have another name and limit, and serves whole lists', async (t) => {
    const { get } = await serveResource(t, options, {
      filters,
      parameters: { any: 'or' },
      limits: { anyFilters: 2 }
    })
    t.equal((await get('/v1/all?or[score]=1&or[title]=mozart')).json().length, 2)
    t.match((await get('/v1/all?or[score]=1&or[title]=mozart&or[all]=1')).json(), {
      statusCode: 400,
      message: /or must NOT have more than 2/
    })
    t.equal((await get('/v1/all?any[score]=1')).statusCode, 400)
    t.equal((await get('/v1/rows/1?or[score]=1')).statusCode, 400)
  })
})
