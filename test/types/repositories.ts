import {
  constraintOf,
  defineRepositories,
  type BoundRepository,
  type ConstraintKind,
  type Repository,
  type Row,
  type Schema
} from 'fastify-laniakea/sql'
import type { Generated, JSONColumnType, Kysely } from 'kysely'
import { exactly } from './exactly.js'

interface Database {
  post: {
    id: Generated<number>
    owner_id: number
    slug: string
    draft: Generated<number>
    facts: JSONColumnType<{ words: number }>
    due: Date | null
  }
  like: { post_id: number; user_id: number; stars: number }
  tag: { id: string }
  post_tag: { post_id: number; tag_id: string }
}

declare const db: Kysely<Database>

const define = defineRepositories<Database, { viewerId: number }>()
const repositories = define({
  tag: { key: 'id', keyType: 'text' },
  like: { key: ['post_id', 'user_id'] },
  post_tag: { key: ['post_id', 'tag_id'], keyType: ['integer', 'text'] },
  post: {
    key: 'id',
    types: { facts: 'json', draft: 'boolean', due: 'date', liked: 'boolean' },
    fixedValues: ({ viewerId }) => ({ owner_id: viewerId }),
    relations: {
      likes: { hasMany: 'like', foreignKey: 'post_id' },
      my_likes: {
        hasMany: 'like',
        foreignKey: 'post_id',
        scope: (query, { viewerId }) => query.where('user_id', '=', viewerId)
      },
      tags: { manyToMany: 'tag', through: 'post_tag', foreignKey: 'post_id', otherKey: 'tag_id' }
    },
    computed: {
      liked: { exists: 'my_likes' },
      stars: { sum: 'likes.stars' },
      best: { max: 'likes.stars' },
      slug_length: (eb) => eb.fn<number>('length', ['slug'])
    }
  }
})

// A fixed value follows its column's type.
define({ post: { key: 'id', types: { draft: 'boolean' }, fixedValues: () => ({ draft: true }) } })
// @ts-expect-error a key that is not all numbers must say what it is
define({ post_tag: { key: ['post_id', 'tag_id'] } })
// @ts-expect-error each column of the key has a type
define({ post_tag: { key: ['post_id', 'tag_id'], keyType: ['integer'] } })
// @ts-expect-error no such type
define({ post: { key: 'id', types: { facts: 'object' } } })

const posts = repositories.post.using(db, { viewerId: 1 })
const likes = repositories.like.using(db, { viewerId: 1 })
const values = { slug: 'a', facts: { words: 1 } }

const post = await posts.create(values, { with: ['liked', 'stars', 'best', 'slug_length'] })
exactly<boolean>()(post.draft)
exactly<string | null>()(post.due)
exactly<{ words: number }>()(post.facts)
exactly<boolean>()(post.liked)
exactly<number>()(post.stars)
exactly<number | null>()(post.best)
exactly<number>()(post.slug_length)
// @ts-expect-error a json column takes the value, and not its text
await posts.update(1, { facts: '{}' })
// @ts-expect-error a date is text
await posts.update(1, { due: new Date() })

exactly<boolean[]>()((await posts.createMany([values])).map((row) => row.draft))
exactly<number>()((await posts.upsert(values, { on: ['owner_id', 'slug'], with: ['stars'] })).stars)
exactly<number>()(await posts.count())
exactly<number>()(await posts.updateMany({ draft: true }, { where: (query) => query }))
await posts.list({ offset: 1, orderBy: ['-stars'] })
await posts.find(1, { lock: true })
await posts.sync(1, 'tags', ['a'])
// @ts-expect-error where is required
await posts.deleteMany({})
// @ts-expect-error only a many-to-many relation has links
await posts.attach(1, 'likes', [1])

exactly<string>()(posts.key)
exactly<readonly ['post_id', 'user_id']>()(likes.key)
await likes.find([1, '2'])
// @ts-expect-error a composite key is a tuple
await likes.find(1)
// @ts-expect-error a single key is not
await posts.find([1])

declare const loaded: Row<typeof repositories.post, 'tags' | 'liked'>
exactly<boolean>()(loaded.liked)
exactly<string[]>()(loaded.tags.map((tag) => tag.id))
exactly<number | undefined>()(loaded.stars)

exactly<ConstraintKind | undefined>()(constraintOf(new Error()))

/** Code that is generic in its table takes a plain key. */
export async function remove<S extends Schema, Table extends keyof S['db'] & string>(
  repository: Repository<S, Table>,
  bound: BoundRepository<S, Table>,
  context: S['context']
): Promise<string> {
  await repository.using(bound.db, context).findOrFail(1)
  await bound.delete(1)
  return bound.key
}
