import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { defineResource } from '../../../lib/resources/index.js'
import { createApp } from '../../support/app.js'
import { blogRepositories } from '../../support/blog.js'

export const { post } = blogRepositories()

export const DATA = {
  author: [{ id: 1, name: 'ada', mentor_id: 1 }],
  post: [
    { id: 1, title: 'one', body: 'secret', score: 5, author_id: 1 },
    { id: 2, title: 'two', body: 'secret', score: 7, author_id: null }
  ],
  comment: [{ id: 1, post_id: 1, stars: 3 }]
}

export const inclusions = { author: 'author.mentor', comments: 'comments' }

/**
 * A post is `{ id, title, … }` in v1. Since v2 its title is its `heading`, and since v3 it has a
 * score.
 */
export function createOutputs() {
  const api = defineApi({ versions: ['v1', 'v2', 'v3'] })
  const Author = api.output('Author')
  Author.version('v1', {
    schema: Type.Object({ id: Type.Integer(), name: Type.String(), mentor: Type.Optional(Author) })
  })
  const common = {
    id: Type.Integer(),
    body: Type.Optional(Type.String({ writeOnly: true })),
    score: api.field(Type.Integer(), { since: 'v3' }),
    author: Type.Optional(Type.Union([Author, Type.Null()])),
    comments: Type.Optional(Type.Array(Type.Object({ id: Type.Integer(), stars: Type.Integer() })))
  }
  const Post = api
    .output('Post')
    .version('v1', { schema: Type.Object({ ...common, title: Type.String() }) })
    .version('v2', {
      schema: Type.Object({ ...common, heading: Type.String() }),
      map: (row) => ({ ...row, heading: `${row.title} (${row.score})` })
    })
  return { api, Post }
}

/** Serves a resource at /posts, /all and /posts/:id. `versions` are its definitions, by version. */
export async function servePosts(t, { api, Post }, options, versions, pluginOptions = {}) {
  const Posts = defineResource(api, 'Posts', { repository: post, output: Post, ...options })
  for (const [version, definition] of Object.entries(versions)) Posts.version(version, definition)
  const app = await createApp(t, { api, ...pluginOptions })
  app.get('/posts', { schema: Posts.schemas.page }, (request) => request.resolve(Posts).page())
  app.get('/all', { schema: Posts.schemas.list }, (request) => request.resolve(Posts).list())
  app.get('/posts/:id', { schema: Posts.schemas.item }, (request) => request.resolve(Posts).item())
  await app.ready()
  return { app, get: async (url) => (await app.inject(url)).json() }
}
