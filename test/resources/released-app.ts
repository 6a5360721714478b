// An app that uses only what release 0.1.0 has. That release ran this file to make the fixtures.
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../index.js'
import { defineResource, filtersFor } from '../../lib/resources/index.js'
import { createApp } from '../support/app.js'
import { blogRepositories } from '../support/blog.js'

const VALUES = {
  title: ['a', 'é', null, 'b'],
  score: [1, null, 2],
  price: ['0.100001', '12345678.999999', '0.100000', null, '0.100001'],
  big: [9007199254740993n, 9007199254740992n, -1n],
  posted: ['2026-01-02T00:00:00.000001Z', null, '2026-01-02T00:00:00.000002Z'],
  ratio: [0.1 + 0.2, 1 / 3, 0.3, 1e-300],
  published: [true, false],
  author_id: [1, 2, null]
}

export const DATA = {
  author: [
    { id: 1, name: 'bo' },
    { id: 2, name: 'ada' }
  ],
  post: Array.from({ length: 9 }, (_, index) => ({
    id: index + 1,
    ...Object.fromEntries(
      Object.entries(VALUES).map(([name, values]) => [name, values[index % values.length]])
    )
  })),
  comment: [2, 2, 5].map((post, index) => ({ id: index + 1, post_id: post, stars: index }))
}

const SORTERS = {
  id: 'id',
  title: 'title',
  score: { by: 'score', nulls: 'first' },
  price: 'price',
  big: { by: 'big', nulls: 'never' },
  posted: 'posted',
  ratio: 'ratio',
  published: 'published',
  author: 'author.name',
  comments: 'comments_count',
  distance: { by: (eb) => eb.fn('abs', [eb('score', '-', 2)]) }
}

export const ORDERS = [
  ...Object.keys(SORTERS).flatMap((name) => [name, `-${name}`]),
  'score,-ratio'
]

export const URLS = [
  '/v2/posts?count=2&page=2&score[gte]=1&with=author',
  '/v2/posts?offset=1&fields=2&any=true',
  '/v2/posts?page=9',
  '/v2/posts?serch=a',
  '/v2/posts?score[nin]=1',
  '/v2/posts?count=0',
  '/v2/posts/1?fields=id',
  '/v2/posts/1?with=author',
  '/v2/posts/99',
  '/v2/all?titles=a,b',
  '/v1/posts?count=2'
]

export async function createReleasedApp(t, db) {
  const { post } = blogRepositories({ listed: true })
  const filter = filtersFor(post)
  const api = defineApi({ versions: ['v1', 'v2'] })
  const Author = api
    .output('Author')
    .version('v1', { schema: Type.Object({ name: Type.String() }) })
  const Post = api.output('Post').version('v1', {
    schema: Type.Object({
      id: Type.Integer(),
      author: Type.Optional(Type.Union([Author, Type.Null()]))
    })
  })
  const Posts = defineResource(api, 'Posts', { repository: post, output: Post, database: () => db })
    .version('v1', {
      total: false,
      envelope: {
        schema: Type.Object({ items: Type.Array(Post), more: Type.Any() }),
        map: (page) => ({ items: page.data, more: page.links.next })
      }
    })
    .version('v2', {
      filters: {
        search: filter.search(['title']),
        titles: filter.list('title', Type.String(), { description: 'Any of these titles.' }),
        score: filter.operators('score', Type.Integer()),
        posted: filter.operators('posted', Type.String({ format: 'date-time' })),
        offset: filter.exact('score', Type.Integer()),
        fields: filter.exact('author_id', Type.Integer()),
        any: filter.boolean('published')
      },
      sorters: SORTERS,
      inclusions: { author: 'author' }
    })
  const app = await createApp(t, { api })
  app.get('/posts', { schema: Posts.schemas.page }, (request) => request.resolve(Posts).page())
  app.get('/all', { schema: Posts.schemas.list }, (request) => request.resolve(Posts).list())
  app.get('/posts/:id', { schema: Posts.schemas.item }, (request) => request.resolve(Posts).item())
  return app
}
