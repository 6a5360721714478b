// A small blog with tenants. scripts/check-support.js compiles and runs it, with no cast, beside
// the oldest and the newest packages that are supported.
import swagger from '@fastify/swagger'
import Fastify from 'fastify'
import laniakea, { defineApi } from 'fastify-laniakea'
import docs from 'fastify-laniakea/docs'
import { defineSettings, setting } from 'fastify-laniakea/settings'
import { defineRepositories, defineResource, filtersFor, type Row } from 'fastify-laniakea/sql'
import type { Generated, Kysely } from 'kysely'
import { Type, type TypeBoxTypeProvider } from './packages.js'

export interface Database {
  author: { id: Generated<number>; tenant: number; name: string; settings: unknown }
  post: {
    id: Generated<number>
    author_id: number
    slug: string
    draft: boolean
    published_at: Date
  }
}

const api = defineApi({ versions: ['v1', 'v2'], default: 'v2' })
const Db = api.token<Kysely<Database>>('Db')

export const repositories = defineRepositories<Database, { tenant: number }>()({
  author: {
    key: 'id',
    types: { settings: 'json' },
    scope: (query, { tenant }) => query.where('tenant', '=', tenant)
  },
  post: {
    key: 'id',
    types: { draft: 'boolean', published_at: 'timestamp' },
    relations: { author: { belongsTo: 'author', foreignKey: 'author_id' } }
  }
})

const Author = api
  .output<Row<typeof repositories.author>>('Author')
  .version('v1', { schema: Type.Object({ name: Type.String() }) })

const Post = api
  .output<Row<typeof repositories.post>>('Post')
  .version('v2', {
    schema: Type.Object({
      slug: Type.String(),
      draft: Type.Boolean(),
      published_at: Type.String({ format: 'date-time' }),
      author: Type.Optional(Type.Union([Author, Type.Null()]))
    }),
    map: (post) => ({ ...post, published_at: post.published_at.toISOString() })
  })
  .version('v1', {
    schema: Type.Object({ path: Type.String() }),
    migrate: (v2) => ({ path: `/${v2.slug}` }),
    status: { 201: 200 }
  })

const NewPost = api
  .input<{ slug: string; draft: boolean }>('NewPost')
  .version('v2', { schema: Type.Object({ slug: Type.String(), draft: Type.Boolean() }) })
  .version('v1', {
    schema: Type.Object({ path: Type.String({ pattern: '^/' }) }),
    migrate: (v1) => ({ slug: v1.path.slice(1), draft: false })
  })

const filters = { draft: filtersFor(repositories.post).exact('draft', Type.Boolean()) }
const sorters = { published_at: 'published_at' } as const

const Posts = defineResource(api, 'Posts', {
  repository: repositories.post,
  output: Post,
  database: Db,
  context: () => ({ tenant: 1 })
})
  .version('v1', { paging: 'offset' })
  .version('v2', {
    paging: 'cursor',
    fields: true,
    filters,
    sorters,
    inclusions: { author: 'author' }
  })

const Preferences = defineSettings(
  'Preferences',
  { width: setting.integer({ default: 80 }) },
  { api }
)

export async function buildApp(db?: Kysely<Database>) {
  const app = Fastify().withTypeProvider<TypeBoxTypeProvider>()
  await app.register(swagger, { openapi: { info: { title: 'Blog', version: '1' } } })
  await app.register(laniakea, { api, select: { path: true, header: 'api-version' } })
  await app.register(docs)
  if (db !== undefined) app.laniakea.bind(Db, () => db)

  app.get('/posts', { schema: Posts.schemas.page }, (request) => request.resolve(Posts).page())

  app.post(
    '/posts',
    { schema: { body: NewPost, response: { 201: Post } } },
    async (request, reply) => {
      const { slug, draft } = request.body
      const posts = repositories.post.using(request.resolve(Db), { tenant: 1 })
      const day = 1 + (await posts.count())
      const publishedAt = new Date(Date.UTC(2026, 0, day))
      const post = await posts.create({ slug, draft, author_id: 1, published_at: publishedAt })
      return reply.code(201).send(post)
    }
  )

  const params = Type.Object({ id: Type.Integer() })
  const schema = { params, body: Preferences.input, response: { 200: Preferences.output } }
  app.patch('/authors/:id/settings', { schema }, async (request) => {
    const authors = repositories.author.using(request.resolve(Db), { tenant: 1 })
    const { values } = await Preferences.ofRow(authors, request.params.id).fill(request.body)
    return values
  })

  app.post('/typed', { schema: { body: NewPost } }, async (request) => {
    // @ts-expect-error the body is the model, which has no path
    return request.body.path
  })
  return app
}

export default () => buildApp()
