import { Type } from '@sinclair/typebox'
import { defineRepositories, filtersFor, type Row } from 'fastify-laniakea/sql'
import type { ColumnType, Generated, JSONColumnType, Kysely } from 'kysely'

interface Database {
  post: {
    id: Generated<number>
    title: string
    facts: JSONColumnType<{ color: string }>
    notes: string | null
    draft: Generated<number>
    due: Date | null
    created: ColumnType<string, string | undefined, never>
    views: number
  }
  like: { post_id: number; user_id: number; stars: number; at: number; tip: number }
}

declare const db: Kysely<Database>

type IsSame<Left, Right> = [Left, Right] extends [Right, Left] ? true : false
declare function expectExactly<Expected>(): <Actual>(
  value: Actual,
  ...mismatch: IsSame<Actual, Expected> extends true ? [] : [never]
) => void

const repositories = defineRepositories<Database, { viewerId: number }>()({
  post: {
    key: 'id',
    types: {
      facts: 'json',
      notes: 'json',
      draft: 'boolean',
      due: 'date',
      created: 'timestamp',
      views: 'bigint',
      tips: 'decimal',
      mean_tip: 'decimal',
      is_short: 'boolean'
    },
    relations: {
      likes: { hasMany: 'like', foreignKey: 'post_id' },
      my_likes: {
        hasMany: 'like',
        foreignKey: 'post_id',
        scope: (query, { viewerId }) => query.where('user_id', '=', viewerId)
      }
    },
    computed: {
      liked: { exists: 'my_likes' },
      stars: { sum: 'likes.stars' },
      rating: { avg: 'likes.stars' },
      last_liked: { max: 'likes.at' },
      tips: { sum: 'likes.tip' },
      mean_tip: { avg: 'likes.tip' },
      title_length: (eb) => eb.fn<number>('length', ['title']),
      is_mine: (eb, { viewerId }) => eb('id', '=', viewerId),
      is_short: (eb) => eb.fn('is_short', ['title'])
    }
  },
  like: {
    key: ['post_id', 'user_id'],
    columns: ['at'],
    types: { at: 'epoch-ms' },
    relations: { post: { belongsTo: 'post', foreignKey: 'post_id' } }
  }
})
const posts = repositories.post.using(db, { viewerId: 1 })

// A column has its entry in types, and keeps its null.
const post = await posts.findOrFail(1)
expectExactly<{ color: string }>()(post.facts)
expectExactly<unknown>()(post.notes)
expectExactly<boolean>()(post.draft)
expectExactly<string | null>()(post.due)
expectExactly<Date>()(post.created)
expectExactly<string>()(post.views)
// @ts-expect-error it was not included
console.log(post.liked)

// A computed field has the type of its kind.
const full = await posts.findOrFail(1, {
  with: ['liked', 'stars', 'rating', 'last_liked', 'tips', 'mean_tip', 'title_length', 'is_short']
})
expectExactly<boolean>()(full.liked)
expectExactly<number>()(full.stars)
expectExactly<number | null>()(full.rating)
expectExactly<Date | null>()(full.last_liked)
expectExactly<string>()(full.tips)
expectExactly<string | null>()(full.mean_tip)
expectExactly<number>()(full.title_length)
expectExactly<boolean>()(full.is_short)

// Both hold in included rows, which also have every column of their key.
const { likes } = await posts.findOrFail(1, { with: ['likes.post.liked'] })
for (const like of likes) {
  expectExactly<Date>()(like.at)
  expectExactly<number>()(like.user_id)
  expectExactly<boolean | undefined>()(like.post?.liked)
  // @ts-expect-error the repository does not read this column
  console.log(like.stars)
}

// Row makes the named parts present, and leaves the others optional.
declare const loaded: Row<typeof repositories.post, 'likes' | 'liked'>
expectExactly<boolean>()(loaded.liked)
expectExactly<number>()(loaded.likes.length)
expectExactly<number | undefined>()(loaded.stars)
export const open: Row<typeof repositories.post> = loaded
export const found: typeof loaded = await posts.findOrFail(1, { with: ['likes', 'liked'] })

// Writes take what rows hold.
await posts.create({ title: '', facts: { color: 'red' }, views: 1n, draft: true, due: null })
// @ts-expect-error a boolean is no number
await posts.update(1, { draft: 1 })
// @ts-expect-error the JSON is given parsed
await posts.update(1, { facts: '{}' })

// Computed fields and counts are sorted and filtered by name.
await posts.list({ orderBy: ['-stars', 'likes_count'] })
filtersFor(repositories.like).boolean('post.liked')
filtersFor(repositories.post).operators('likes_count', Type.Integer())
// @ts-expect-error no such field
await posts.list({ orderBy: ['starz'] })
