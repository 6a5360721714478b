import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { defineResource } from '../../../lib/resources/index.js'
import { createApp } from '../../support/app.js'
import { blogRepositories, createBlog } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'

async function suite(t, database) {
  await createBlog(database, { post: [{ id: 1 }, { id: 2 }] })
  const api = defineApi({ versions: ['v1', 'v2'], default: 'v1', aliases: { stable: 'v2' } })
  const output = api.output('Post').version('v1', { schema: Type.Object({ id: Type.Integer() }) })
  const { post: repository } = blogRepositories({ listed: true })
  const Posts = defineResource(api, 'Posts', { repository, output, database: () => database.db })
  Posts.version('v1', {})

  const select = { path: 'optional', stripVersion: true }
  const app = await createApp(t, { api, select, publicPrefix: '/shop' })
  app.get('/posts', { schema: Posts.schemas.page }, (request) => request.resolve(Posts).page())

  await t.test("a page's links keep the public prefix and the version", async (t) => {
    const paths = {
      '/posts': '/shop/v1/posts',
      '/v2/posts': '/shop/v2/posts',
      '/stable/posts': '/shop/stable/posts'
    }
    for (const [called, linked] of Object.entries(paths)) {
      const { links } = (await app.inject(`${called}?count=1`)).json()
      t.equal(links.next, `${linked}?count=1&page=2`)
    }
  })
}

eachDatabase(t, suite, ['sqlite'])
