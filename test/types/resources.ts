import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import type { Kysely } from 'kysely'
import type { TypeBoxTypeProvider as TypeBox1Provider } from 'type-provider-typebox-6'
import Type1 from 'typebox'
import { defineApi } from '../../index.js'
import {
  defineRepositories,
  defineResource,
  filtersFor,
  type CursorPage,
  type OffsetPage,
  type Page,
  type Repository,
  type Resource,
  type Row
} from '../../lib/resources/index.js'

interface Database {
  post: { id: number; title: string; score: number | null }
  comment: { id: number; post_id: number; stars: number }
}
declare const db: Kysely<Database>

const repositories = defineRepositories<Database>()({
  comment: { key: 'id' },
  post: {
    key: 'id',
    relations: { comments: { hasMany: 'comment', foreignKey: 'post_id' } },
    computed: { stars: { sum: 'comments.stars' } }
  }
})
type PostRow = Row<typeof repositories.post>

const api = defineApi({ versions: ['v1', 'v2', 'v3'] })
const Post = api.output<PostRow>('Post')
const options = { repository: repositories.post, output: Post, database: () => db }
const filter = filtersFor(repositories.post)
const byStars = filtersFor(repositories.comment).exact('stars', Type1.Integer(), { default: 1 })

// Versions share a declaration as a plain object.
const common = {
  filters: {
    discussed: filter.has('comments', { default: true }),
    no_stars: filter.none('comments', byStars),
    all_stars: filter.every('comments', byStars),
    stars: filter.operators('stars', Type.Integer(), { only: ['nin'] }),
    above: filter.custom(Type1.Integer(), (query, value) => query.where('score', '>', value))
  },
  sorters: { stars: 'stars', title: { by: 'title', nulls: 'never' } },
  defaultOrder: ['-stars'],
  inclusions: { stars: 'stars' }
} as const

const Posts = defineResource(api, 'Posts', {
  ...options,
  itemEnvelope: { schema: Type.Object({ post: Post }), map: (post) => ({ post }) }
})
  .version('v1', {
    paging: 'offset',
    envelope: {
      schema: Type1.Object({ items: Type1.Array(Post), start: Type1.Integer() }),
      map: (page) => ({ items: page.data, start: page.meta.offset }),
      headers: { 'x-total-count': { schema: Type.Integer(), map: (page) => page.meta.total } },
      status: { 200: 206 }
    },
    listEnvelope: {
      schema: Type.Object({ kind: Type.Literal('list'), titles: Type.Array(Type.String()) }),
      load: async (lists) => lists.map((rows) => rows.map((row) => row.title)),
      map: (_rows, _context, titles) => ({ kind: 'list', titles })
    }
  })
  .version('v2', common)
  .version('v3', { ...common, paging: 'cursor', fields: true, any: true })

// @ts-expect-error no such relation
filter.has('tags')
// @ts-expect-error the filter is not one of the related table
filter.every('comments', filter.search(['title']))
// @ts-expect-error the default is not of the schema's type
filter.exact('score', Type1.Integer(), { default: 'x' })
// @ts-expect-error no such paging
Posts.version('v2', { paging: 'keyset' })
// @ts-expect-error no such option
Posts.version('v2', { field: true })
Posts.version('v2', {
  paging: 'cursor',
  // @ts-expect-error a page by cursor has no total
  envelope: { schema: Type.Any(), map: (page) => page.meta.total }
})
Posts.version('v2', {
  // @ts-expect-error a page by number has no offset
  envelope: { schema: Type.Any(), map: (page) => page.meta.offset }
})
Posts.version('v2', {
  // @ts-expect-error the map does not fit the schema
  itemEnvelope: { schema: Type.Object({ post: Post }), map: (post) => ({ data: post }) }
})
Posts.version('v2', {
  listEnvelope: {
    schema: Type.Array(Post),
    map: (rows) => rows,
    // @ts-expect-error the header's map does not fit its schema
    headers: { 'x-count': { schema: Type.Integer(), map: (rows) => String(rows.length) } }
  }
})

const ByCursor = defineResource(api, 'ByCursor', { ...options, paging: 'cursor' }).version('v1', {
  envelope: { schema: Type.Any(), map: (page) => page.meta.prev_cursor }
})
const ByOffset = defineResource(api, 'ByOffset', options).version('v1', { paging: 'offset' })
let ByNumber = defineResource(api, 'ByNumber', options)
ByNumber = ByNumber.version('v1', {})
type SchemaOf<Given> = Given extends Repository<infer S, infer Table> ? [S, Table][0] : never
export const annotated: Resource<
  SchemaOf<typeof repositories.post>,
  'post',
  'v1' | 'v2' | 'v3'
> = ByNumber

const app = Fastify().withTypeProvider<TypeBoxTypeProvider>()
app.get('/posts', { schema: Posts.schemas.page }, (request) => request.resolve(Posts).page())
app.get('/posts/:id', { schema: Posts.schemas.item }, (request) => request.resolve(Posts).item())
app.get('/kinds', async (request) => {
  const byNumber: Page<PostRow> = await request.resolve(ByNumber).page()
  const byCursor: CursorPage<PostRow> = await request.resolve(ByCursor).page()
  const byOffset: OffsetPage<PostRow> = await request.resolve(ByOffset).page()
  // @ts-expect-error the versions page in different ways
  const mixed: Page<PostRow> = await request.resolve(Posts).page()
  return [byNumber, byCursor, byOffset, mixed]
})

const app1 = Fastify().withTypeProvider<TypeBox1Provider>()
app1.get('/posts', { schema: Posts.schemas.page }, (request) => request.resolve(Posts).page())
// @ts-expect-error an item is not a page
app1.get('/wrong', { schema: Posts.schemas.page }, (request) => request.resolve(Posts).item())

// A schema of TypeBox 1 can be the output itself, and is held to the row as a contract is.
defineResource(api, 'Plain', { ...options, output: Type1.Object({ id: Type1.Integer() }) })
// @ts-expect-error a post has no name
defineResource(api, 'Plain', { ...options, output: Type1.Object({ name: Type1.String() }) })

// A model may require what every version always includes.
const Rated = api.output<Row<typeof repositories.post, 'stars' | 'comments'>>('Rated')
const RatedPosts = defineResource(api, 'Rated', { ...options, output: Rated }).version('v1', {
  globalInclusions: ['stars', 'comments'],
  envelope: { schema: Type.Array(Rated), map: (page) => page.data }
})
app1.get('/rated', { schema: { response: { 200: Rated } } }, (request) =>
  request.resolve(RatedPosts).item()
)
// @ts-expect-error the comments are not loaded
RatedPosts.version('v2', { globalInclusions: ['stars'] })
// @ts-expect-error an inclusion that a client must ask for may be absent
RatedPosts.version('v2', { inclusions: { stars: 'stars', comments: 'comments' } })
