// Compiled with `declaration`, which fails if the type of one of these values has no name that a
// user can import.
import { Type } from '@sinclair/typebox'
import Fastify, { type FastifyRequest } from 'fastify'
import { defineApi } from 'fastify-laniakea'
import { checkLock } from 'fastify-laniakea/openapi'
import { defineSettings, setting } from 'fastify-laniakea/settings'
import {
  constraintOf,
  defineRepositories,
  defineResource,
  filtersFor,
  type Row
} from 'fastify-laniakea/sql'
import type { Kysely } from 'kysely'

export interface Database {
  user: { id: number; name: string; settings: string | null }
  post: { id: number; user_id: number; title: string }
  like: { post_id: number; user_id: number; stars: number; given_at: string; facts: unknown }
}
declare const db: Kysely<Database>
declare const request: FastifyRequest

export const api = defineApi({ versions: ['v1'] })
export const Db = api.token<Kysely<Database>>('Db')
export const NewPost = api
  .input<{ title: string }>('NewPost')
  .version('v1', { schema: Type.Object({ title: Type.String() }) })
export const resolved = request.resolve(NewPost)
export const document = Fastify().laniakea.openapi('v1')
export const report = checkLock(Fastify())

export const repositories = defineRepositories<Database, { tenant: number }>()({
  user: {
    key: 'id',
    columns: ['name'],
    relations: {
      posts: { hasMany: 'post', foreignKey: 'user_id', where: (query) => query.where('id', '>', 0) }
    }
  },
  post: {
    key: 'id',
    scope: (query, { tenant }) => query.where('user_id', '=', tenant),
    relations: { user: { belongsTo: 'user', foreignKey: 'user_id' } }
  }
})
export const users = repositories.user.using(db, { tenant: 1 })
export const posts = repositories.post.using(db, { tenant: 1 })
export const rows = [
  await users.find(1),
  await posts.find(1),
  await users.find(1, { with: ['posts.user', 'posts_count'] })
] as const
export const page = await posts.paginate({ with: ['user'] })
export const filter = filtersFor(repositories.post)
export const byTitle = filter.search(['title'])
export const Post = api
  .output<Row<typeof repositories.post>>('Post')
  .version('v1', { schema: Type.Object({ id: Type.Integer() }) })
export const Posts = defineResource(api, 'Posts', {
  repository: repositories.post,
  output: Post,
  database: Db,
  context: () => ({ tenant: 1 })
}).version('v1', {})
export const { schemas } = Posts
export const reader = request.resolve(Posts)
export const read = [await reader.page(), await reader.item(), reader.loaded.user] as const

export const shape = {
  size: setting.integer({ default: 1 }),
  tags: setting.array({ default: [] }),
  extra: setting.json({ default: {} })
}
export const Preferences = defineSettings('Preferences', shape, {
  api,
  derived: { double: (values) => values.size * 2 }
})
export const { input, output } = Preferences
export const preferences = Preferences.ofRow(users, 1)
export const results = [
  await preferences.all(),
  await preferences.read(),
  await preferences.fill({ size: 2 }),
  Preferences.of({ settings: null })
] as const

export const typed = defineRepositories<Database>()({
  like: { key: ['post_id', 'user_id'], types: { given_at: 'timestamp', facts: 'json' } },
  post: {
    key: 'id',
    relations: { likes: { hasMany: 'like', foreignKey: 'post_id' } },
    computed: {
      liked: { exists: 'likes' },
      stars: { sum: 'likes.stars' },
      length: (eb) => eb.fn<number>('length', ['title'])
    }
  }
})
export const likes = typed.like.using(db, undefined)
export const written = [
  await likes.find([1, 2]),
  await typed.post.using(db, undefined).find(1, { with: ['likes', 'liked', 'stars', 'length'] }),
  await posts.createMany([{ id: 1, user_id: 1, title: 'Hello' }]),
  constraintOf(new Error())
] as const

export const phone = api.field(Type.String(), { since: 'v1' })
export const Titles = api
  .output<{ id: number }>('Titles')
  .version('v1', {
    schema: { type: 'object', properties: { title: { type: 'string' } } },
    load: async (models) => models.map(String),
    map: (_model, _context, title) => ({ title }),
    headers: { 'x-id': { schema: Type.Integer(), map: (model) => model.id } }
  })
  .example('first', { id: 1 })
export const Published = api.webhook('post.published', Post)

export const Feed = defineResource(api, 'Feed', {
  repository: repositories.post,
  output: Post,
  database: Db,
  context: () => ({ tenant: 1 }),
  paging: 'offset'
}).version('v1', { paging: 'cursor', fields: true })
export const feedSchemas = Feed.schemas
export const feed = request.resolve(Feed)
export const feedPage = await feed.page()
