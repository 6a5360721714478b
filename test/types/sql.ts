import { Type } from '@sinclair/typebox'
import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'
import Fastify from 'fastify'
import { defineApi } from 'fastify-laniakea'
import {
  defineRepositories,
  defineResource,
  filtersFor,
  type Criterion,
  type Row
} from 'fastify-laniakea/sql'
import type { Generated, Kysely } from 'kysely'

interface Database {
  author: { id: Generated<number>; tenant: number; name: string; secret: string }
  post: { id: string; author_id: number | null; title: string; score: number | null }
  tag: { name: string }
  post_tag: { post_id: string; tag_name: string }
}

declare const db: Kysely<Database>
declare function expectType<Expected>(value: Expected): void

const define = defineRepositories<Database, { tenant: number }>()
const repositories = define({
  author: {
    key: 'id',
    columns: ['name'],
    scope: (query, { tenant }) => query.where('tenant', '=', tenant),
    fixedValues: ({ tenant }) => ({ tenant }),
    relations: {
      posts: {
        hasMany: 'post',
        foreignKey: 'author_id',
        orderBy: ['-score'],
        where: (query) => query.where('score', '>', 0)
      }
    }
  },
  post: {
    key: 'id',
    keyType: 'uuid',
    relations: {
      author: { belongsTo: 'author', foreignKey: 'author_id' },
      tags: { manyToMany: 'tag', through: 'post_tag', foreignKey: 'post_id', otherKey: 'tag_name' }
    }
  },
  tag: { key: 'name', keyType: 'text' }
})

// @ts-expect-error no such key column
define({ author: { key: 'nope' } })
// @ts-expect-error a key that is no number must say what it is
define({ post: { key: 'id' } })
// @ts-expect-error the foreign key of has-many is in the other table
define({ author: { key: 'id', relations: { posts: { hasMany: 'post', foreignKey: 'tenant' } } } })
define({
  author: {
    key: 'id',
    relations: {
      // @ts-expect-error the pivot table has no such column
      tags: { manyToMany: 'tag', through: 'post_tag', foreignKey: 'id', otherKey: 'tag_name' }
    }
  }
})
// @ts-expect-error the scopes need their context
repositories.post.using(db)

const posts = repositories.post.using(db, { tenant: 1 })
const post = await posts.findOrFail('id', { with: ['author.posts', 'tags_count'] })
expectType<string | undefined>(post.author?.posts[0]?.title)
expectType<number>(post.tags_count)
// @ts-expect-error it was not included
expectType(post.tags)
// @ts-expect-error the repository does not read this column
expectType(post.author?.secret)
// @ts-expect-error a to-one relation may be missing
expectType(post.author.name)
// @ts-expect-error no such relation
await posts.list({ with: ['author.tags'] })
// @ts-expect-error a to-many relation has no one value to sort by
await posts.list({ orderBy: ['tags.name'] })
// @ts-expect-error title is required
await posts.create({ id: 'id' })

const authors = repositories.author.using(db, { tenant: 1 })
expectType<number>(
  (await authors.create({ name: 'ada', secret: '' }, { with: ['posts_count'] })).posts_count
)
// @ts-expect-error the tenant comes from the context
await authors.update(1, { tenant: 2 })

const scored: Criterion<Database, 'post'> = (query) => query.where('score', 'is not', null)
await posts.paginate({
  where: [scored, (query) => query.innerJoin('author', 'author.id', 'post.author_id')],
  orderBy: ['-author.name', { by: 'score', nulls: 'first' }]
})

const api = defineApi({ versions: ['v1', 'v2'] })
const Post = api.output<Row<typeof repositories.post>>('Post')
const options = {
  repository: repositories.post,
  output: Post,
  database: () => db,
  context: () => ({ tenant: 1 })
}
const filter = filtersFor(repositories.post)

const Posts = defineResource(api, 'Posts', options).version('v1', {
  filters: {
    tag: filter.list('tags.name', Type.String(), { default: ['news'] }),
    author: filter.through('author', filtersFor(repositories.author).search(['name'])),
    above: filter.custom(Type.Integer(), (query, value, { request }) =>
      query.where('score', '>', value).where('title', '=', request.url)
    )
  },
  sorters: {
    title: { by: 'title', nulls: 'never' },
    tags: 'tags_count',
    length: { by: (eb) => eb.fn('length', ['title']) },
    author: {
      query: (query) =>
        query.leftJoin('author', 'author.id', 'post.author_id').select('author.name as value')
    }
  },
  defaultOrder: ['-title'],
  inclusions: { all: ['author', 'tags'] },
  defaultInclusions: ['all'],
  envelope: {
    schema: Type.Object({ items: Type.Array(Post) }),
    map: (page) => ({ items: page.data })
  }
})

// @ts-expect-error no such column
filter.exact('author.nope', Type.String())
// @ts-expect-error the default is not of the schema's type
filter.exact('score', Type.Integer(), { default: 'x' })
// @ts-expect-error the filter is not one of the related table
filter.through('author', filter.search(['title']))
// @ts-expect-error no such version
Posts.version('v3', {})
// @ts-expect-error the filter is another table's
Posts.version('v2', { filters: { name: filtersFor(repositories.author).search(['name']) } })
// @ts-expect-error no such column
Posts.version('v2', { sorters: { title: 'titel' } })
// @ts-expect-error the column can be null
Posts.version('v2', { sorters: { score: { by: 'score', nulls: 'never' } } })
// @ts-expect-error the hook selects no value
Posts.version('v2', { sorters: { score: { query: (query) => query.select('score') } } })
// @ts-expect-error no such sorter
Posts.version('v2', { sorters: { title: 'title' }, defaultOrder: ['score'] })
// @ts-expect-error no such relation
Posts.version('v2', { inclusions: { writer: 'writer' } })
Posts.version('v2', {
  envelope: {
    schema: Type.Object({ items: Type.Array(Post) }),
    // @ts-expect-error the envelope's map does not fit its schema
    map: (page) => ({ rows: page.data })
  }
})
defineResource(api, 'Posts', {
  ...options,
  // @ts-expect-error the output is for another model
  output: api.output<Row<typeof repositories.author>>('Author')
})
// @ts-expect-error the scopes need their context
defineResource(api, 'Posts', { repository: repositories.post, output: Post, database: () => db })

const app = Fastify().withTypeProvider<TypeBoxTypeProvider>()
app.get('/posts', { schema: Posts.schemas.page }, (request) => request.resolve(Posts).page())
app.get('/all', { schema: Posts.schemas.list }, (request) => request.resolve(Posts).list(scored))
app.get(
  '/posts/:id',
  { schema: Posts.schemas.item, preHandler: Posts.loadItem },
  async (request) => request.resolve(Posts).loaded
)
// @ts-expect-error an item is not a page
app.get('/wrong', { schema: Posts.schemas.page }, (request) => request.resolve(Posts).item())
