import t from 'tap'
import assert from 'node:assert/strict'
import { Type } from '@sinclair/typebox'
import fc from 'fast-check'
import { filtersFor } from '../../lib/resources/index.js'
import { blogRepositories, createBlog, idsOf, serveResource } from '../support/blog.js'
import { eachDatabase } from '../support/databases.js'

// Few values, so that the rows are full of ties and nulls. The neighbours differ only in what a careless cursor would lose.
const VALUES = {
  title: ['a', 'ab', 'b', 'ba'],
  score: [-1, 0, 1, 2],
  price: ['0.100000', '0.100001', '12345678.999998', '12345678.999999'],
  big: [-9007199254740993n, 9007199254740992n, 9007199254740993n, 9007199254740994n],
  posted: [
    '2026-01-01T23:59:59.999999Z',
    '2026-01-02T00:00:00.000000Z',
    '2026-01-02T00:00:00.000001Z',
    '2026-01-02T00:00:00.000002Z'
  ],
  ratio: [0.1 + 0.2, 0.3, 1e-300, 1 / 3],
  published: [true, false],
  author_id: [1, 2, 3, 4]
}
const AUTHORS = [
  { id: 1, name: 'b' },
  { id: 2, name: 'a' },
  { id: 3, name: null },
  { id: 4, name: 'a' }
]
const row = fc.record(
  Object.fromEntries(
    Object.entries(VALUES).map(([name, values]) => [name, fc.constantFrom(null, ...values)])
  )
)
const POSTS = fc
  .sample(row, { seed: 1, numRuns: 48, unbiased: true })
  .map((values, index) => ({ ...values, id: index + 1 }))
const COMMENTS = fc
  .sample(
    fc.record({ post_id: fc.integer({ min: 1, max: 48 }), stars: fc.integer({ min: 1, max: 3 }) }),
    { seed: 2, numRuns: 70, unbiased: true }
  )
  .map((values, index) => ({ ...values, id: index + 1 }))

const starsOf = (post) =>
  COMMENTS.filter((comment) => comment.post_id === post.id).map((comment) => comment.stars)
const authorOf = (post) => AUTHORS.find((author) => author.id === post.author_id)?.name ?? null

// Each sorter as it is declared, and as plain JavaScript computes it.
const SORTERS = {
  id: ['id', (post) => post.id],
  tenant: [{ by: 'tenant', nulls: 'never' }, () => 1],
  title: ['title', (post) => post.title],
  score: [{ by: 'score', nulls: 'first' }, (post) => post.score],
  price: ['price', (post) => post.price && Number(post.price)],
  big: [{ by: 'big', nulls: 'first' }, (post) => post.big],
  posted: ['posted', (post) => post.posted],
  ratio: ['ratio', (post) => post.ratio],
  published: ['published', (post) => post.published],
  author: ['author.name', authorOf],
  comments: ['comments_count', (post) => starsOf(post).length],
  distance: [
    { by: (eb) => eb.fn('abs', [eb('score', '-', 1)]), nulls: 'first' },
    (post) => (post.score === null ? null : Math.abs(post.score - 1))
  ],
  stars: [
    {
      query: (query) =>
        query.innerJoin('comment', 'comment.post_id', 'post.id').select('comment.stars as value')
    },
    (post, descending) =>
      starsOf(post).length === 0 ? null : (descending ? Math.max : Math.min)(...starsOf(post))
  ]
}

const COMPARISONS = {
  '': (a, b) => a === b,
  ne: (a, b) => a !== b,
  gt: (a, b) => a > b,
  gte: (a, b) => a >= b,
  lt: (a, b) => a < b,
  lte: (a, b) => a <= b
}

function operatorFilters(name, values, read) {
  const key = (operator) => (operator === '' ? name : `${name}[${operator}]`)
  return [
    ...Object.entries(COMPARISONS).map(([operator, holds]) =>
      fc.constantFrom(...values).map((value) => {
        return [
          key(operator),
          value,
          (post) => (read(post) === null ? operator === 'ne' : holds(read(post), value))
        ]
      })
    ),
    fc
      .subarray(values, { minLength: 1 })
      .map((list) => [key('in'), list.join(), (post) => list.includes(read(post))]),
    fc.boolean().map((value) => [key('null'), value, (post) => (read(post) === null) === value])
  ]
}

const filters = fc.uniqueArray(
  fc.oneof(
    ...['title', 'score', 'posted'].flatMap((name) =>
      operatorFilters(name, VALUES[name], (post) => post[name])
    ),
    ...operatorFilters(
      'price',
      VALUES.price.map(Number),
      (post) => post.price && Number(post.price)
    ),
    ...operatorFilters('author', ['a', 'b'], authorOf),
    fc
      .constantFrom('A', 'b')
      .map((text) => [
        'title[starts_with]',
        text,
        (post) => post.title?.startsWith(text.toLowerCase()) === true
      ]),
    fc
      .constantFrom('A', 'Ba')
      .map((text) => [
        'search',
        text,
        (post) => [post.title, authorOf(post)].some((value) => value?.includes(text.toLowerCase()))
      ]),
    fc.boolean().map((value) => ['published', value, (post) => post.published === value]),
    fc
      .subarray([1, 2, 3], { minLength: 1 })
      .map((list) => [
        'stars',
        list.join(),
        (post) => starsOf(post).some((stars) => list.includes(stars))
      ])
  ),
  { maxLength: 2, selector: ([key]) => key }
)

const orders = fc.uniqueArray(fc.tuple(fc.constantFrom(...Object.keys(SORTERS)), fc.boolean()), {
  maxLength: 3,
  selector: ([name]) => name
})

function expectedIds(chosenFilters, chosenOrders) {
  const compare = (a, b) => {
    for (const [name, descending] of chosenOrders) {
      const [sorter, read] = SORTERS[name]
      const [left, right] = [read(a, descending), read(b, descending)]
      if (left === right) continue
      if (left === null || right === null) {
        return (left === null) === (sorter.nulls === 'first') ? -1 : 1
      }
      return left < right === descending ? 1 : -1
    }
    return a.id - b.id
  }
  return idsOf(
    POSTS.filter((post) => chosenFilters.every(([, , holds]) => holds(post))).sort(compare)
  )
}

eachDatabase(t, async (t, database) => {
  await createBlog(database, { author: AUTHORS, post: POSTS, comment: COMMENTS })
  const { post } = blogRepositories({ listed: true })
  const filter = filtersFor(post)
  const { page } = await serveResource(
    t,
    { repository: post, database: () => database.db },
    {
      sorters: Object.fromEntries(
        Object.entries(SORTERS).map(([name, [sorter]]) => [name, sorter])
      ),
      filters: {
        title: filter.operators('title', Type.String()),
        score: filter.operators('score', Type.Integer()),
        price: filter.operators('price', Type.Number()),
        posted: filter.operators('posted', Type.String({ format: 'date-time' })),
        author: filter.operators('author.name', Type.String()),
        search: filter.search(['title', 'author.name']),
        published: filter.boolean('published'),
        stars: filter.list('comments.stars', Type.Integer())
      }
    }
  )

  let walked = 0
  await fc.assert(
    fc.asyncProperty(
      filters,
      orders,
      fc.integer({ min: 3, max: 14 }),
      async (chosenFilters, chosenOrders, count) => {
        const expected = expectedIds(chosenFilters, chosenOrders)
        const orderBy = chosenOrders
          .map(([name, descending]) => (descending ? '-' : '') + name)
          .join()
        const query = new URLSearchParams([
          ...chosenFilters.map(([key, value]) => [key, value]),
          ['order_by', orderBy],
          ['count', count]
        ]).toString()
        const first = await page(query)
        assert.deepEqual(
          [first.meta.total, first.meta.pages],
          [expected.length, Math.ceil(expected.length / count)],
          query
        )

        for (const next of [
          first.links.next,
          first.meta.next_cursor && `${query}&cursor=${first.meta.next_cursor}`
        ]) {
          const ids = idsOf(first.data)
          for (let url = next; url !== null && ids.length <= POSTS.length;) {
            const { data, links } = await page(url)
            assert.notEqual(data.length, 0, 'a next page has rows')
            ids.push(...idsOf(data))
            url = links.next
          }
          assert.deepEqual(ids, expected, next ?? query)
          walked += ids.length
        }
      }
    ),
    { seed: 20261221, numRuns: 200 }
  )
  t.ok(walked > 5000, `page walks and cursor walks found each of ${walked} rows exactly once`)
})
