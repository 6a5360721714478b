import t from 'tap'
import assert from 'node:assert/strict'
import { Type } from '@sinclair/typebox'
import fc from 'fast-check'
import { defineRepositories, filtersFor } from '../../../lib/resources/index.js'
import { createBlog, idsOf, serveResource } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'

// Few values, so that the rows are full of ties and nulls. The neighbours differ only in what a
// careless cursor would lose.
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
  best: ['best', (post) => (starsOf(post).length === 0 ? null : Math.max(...starsOf(post)))],
  all_stars: ['all_stars', (post) => starsOf(post).reduce((sum, stars) => sum + stars, 0)],
  discussed: ['discussed', (post) => starsOf(post).length > 0],
  title_length: [{ by: 'title_length', nulls: 'first' }, (post) => post.title?.length ?? null],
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
    fc
      .subarray(values, { minLength: 1 })
      .map((list) => [key('nin'), list.join(), (post) => !list.includes(read(post))]),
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
    ...operatorFilters('best', [1, 2, 3], SORTERS.best[1]),
    fc.boolean().map((value) => ['has', value, (post) => starsOf(post).length > 0 === value]),
    fc.constantFrom(1, 2).map((n) => ['none[gt]', n, (post) => !starsOf(post).some((s) => s > n)]),
    fc.constantFrom(1, 2).map((n) => ['every[gt]', n, (post) => starsOf(post).every((s) => s > n)]),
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

function expectedIds(chosenFilters, chosenOrders, alternatives = []) {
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
  const matches = (post) =>
    chosenFilters.every(([, , holds]) => holds(post)) &&
    (alternatives.length === 0 || alternatives.some(([, , holds]) => holds(post)))
  return idsOf(POSTS.filter(matches).sort(compare))
}

function queryOf(chosenFilters, chosenOrders, count, alternatives = []) {
  return new URLSearchParams([
    ...chosenFilters.map(([key, value]) => [key, value]),
    ...alternatives.map(([key, value]) => [key.replace(/^\w+/, 'any[$&]'), value]),
    ['order_by', chosenOrders.map(([name, descending]) => (descending ? '-' : '') + name).join()],
    ['count', count]
  ]).toString()
}

const { post, comment } = defineRepositories()({
  author: { key: 'id', columns: ['name'] },
  comment: { key: 'id' },
  post: {
    key: 'id',
    columns: ['title', 'score'],
    relations: {
      author: { belongsTo: 'author', foreignKey: 'author_id' },
      comments: { hasMany: 'comment', foreignKey: 'post_id' }
    },
    computed: {
      best: { max: 'comments.stars' },
      all_stars: { sum: 'comments.stars' },
      discussed: { exists: 'comments' },
      title_length: (eb) => eb.fn('length', ['title'])
    }
  }
})
const filter = filtersFor(post)
const byStars = filtersFor(comment).operators('stars', Type.Integer())
const only = ['ne', 'gt', 'gte', 'lt', 'lte', 'in', 'nin', 'null']
const DEFINITION = {
  sorters: Object.fromEntries(Object.entries(SORTERS).map(([name, [sorter]]) => [name, sorter])),
  filters: {
    title: filter.operators('title', Type.String(), { only: [...only, 'starts_with'] }),
    score: filter.operators('score', Type.Integer(), { only }),
    price: filter.operators('price', Type.Number(), { only }),
    posted: filter.operators('posted', Type.String({ format: 'date-time' }), { only }),
    author: filter.operators('author.name', Type.String(), { only }),
    best: filter.operators('best', Type.Integer(), { only }),
    search: filter.search(['title', 'author.name']),
    published: filter.boolean('published'),
    stars: filter.list('comments.stars', Type.Integer()),
    has: filter.has('comments'),
    none: filter.none('comments', byStars),
    every: filter.every('comments', byStars)
  }
}
const counts = fc.integer({ min: 3, max: 14 })

eachDatabase(t, async (t, database) => {
  await createBlog(database, { author: AUTHORS, post: POSTS, comment: COMMENTS })
  const options = { repository: post, database: () => database.db }

  await t.test('a walk by page, and one by its cursors, finds each row once', async (t) => {
    const { page } = await serveResource(t, options, DEFINITION)
    let walked = 0
    await fc.assert(
      fc.asyncProperty(filters, orders, counts, async (chosenFilters, chosenOrders, count) => {
        const expected = expectedIds(chosenFilters, chosenOrders)
        const query = queryOf(chosenFilters, chosenOrders, count)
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
      }),
      { seed: 20261221, numRuns: 200 }
    )
    t.ok(walked > 5000, `page walks and cursor walks found each of ${walked} rows exactly once`)
  })

  for (const [paging, numRuns] of [
    ['cursor', 80],
    ['offset', 20]
  ]) {
    await t.test(`a walk by ${paging} gives the same pages forward and backward`, async (t) => {
      const { page } = await serveResource(t, { ...options, paging, any: true }, DEFINITION)
      let turned = 0

      async function walkBothWays(chosenFilters, alternatives, chosenOrders, count) {
        const query = queryOf(chosenFilters, chosenOrders, count, alternatives)
        const forward = [await page(query)]
        while (forward.at(-1).links.next !== null && forward.length <= POSTS.length) {
          forward.push(await page(forward.at(-1).links.next))
        }
        assert.deepEqual(
          forward.flatMap(({ data }) => idsOf(data)),
          expectedIds(chosenFilters, chosenOrders, alternatives),
          query
        )

        const backward = [forward.at(-1)]
        while (backward[0].links.prev !== null && backward.length <= POSTS.length) {
          backward.unshift(await page(backward[0].links.prev))
        }
        assert.deepEqual(backward, forward, query)
        turned += backward.length - 1
      }

      await fc.assert(fc.asyncProperty(filters, filters, orders, counts, walkBothWays), {
        seed: 20261223,
        numRuns
      })
      t.ok(turned > numRuns / 2, `${turned} pages were the same on the way back`)
    })
  }
})
