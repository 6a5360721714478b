import t from 'tap'
import { Type } from '@sinclair/typebox'
import { filtersFor } from '../../../lib/resources/index.js'
import { blogRepositories, createBlog, serveResource } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'

// Post 1 has good comments, 2 mixed ones, 3 one without stars, 4 none, and 5 only a hidden one.
const DATA = {
  author: [
    { id: 1, tenant: 1, name: 'ada' },
    { id: 2, tenant: 2, name: 'hidden' }
  ],
  post: [1, 1, null, null, 2].map((author, index) => ({
    id: index + 1,
    author_id: author,
    score: [1, 2, 3, null, 1][index]
  })),
  comment: [
    [1, 5, 1],
    [1, 4, 1],
    [1, 1, 2],
    [2, 5, 1],
    [2, 1, 1],
    [3, null, 1],
    [5, 1, 2]
  ].map(([post, stars, tenant], index) => ({ id: index + 1, post_id: post, stars, tenant })),
  tag: [
    { id: 'news', tenant: 1 },
    { id: 'hidden', tenant: 2 }
  ],
  post_tag: [
    { post_id: 1, tag_id: 'news' },
    { post_id: 1, tag_id: 'hidden' },
    { post_id: 2, tag_id: 'hidden' }
  ]
}

const { post, comment, author, tag } = blogRepositories({
  scope: (query) => query.where('tenant', '=', 1)
})
const filter = filtersFor(post)
const byStars = filtersFor(comment).operators('stars', Type.Integer())
const byHook = filtersFor(comment).custom(Type.Integer(), (query, stars) =>
  query.where('stars', '>=', stars)
)
const byName = filtersFor(author).exact('name', Type.String())
const byTag = filtersFor(tag).list('id', Type.String())

eachDatabase(t, async (t, database) => {
  await createBlog(database, DATA)
  const { ids, get } = await serveResource(
    t,
    { repository: post, database: () => database.db },
    {
      filters: {
        has_comments: filter.has('comments'),
        has_author: filter.has('author'),
        has_tags: filter.has('tags'),
        no_stars: filter.none('comments', byStars),
        no_author: filter.none('author', byName),
        no_tag: filter.none('tags', byTag),
        all_stars: filter.every('comments', byStars),
        all_hook: filter.every('comments', byHook),
        all_authors: filter.every('author', byName),
        all_tags: filter.every('tags', byTag),
        score: filter.operators('score', Type.Integer(), { only: ['nin'] }),
        author: filter.operators('author.name', Type.String(), { only: ['nin'] }),
        plain: filter.operators('score', Type.Integer())
      }
    }
  )
  const finds = (cases) => async (t) => {
    for (const [query, expected] of Object.entries(cases)) {
      t.strictSame(await ids(query), expected, query)
    }
  }

  await t.test(
    'has tells whether a visible row is related',
    finds({
      'has_comments=true': [1, 2, 3],
      'has_comments=false': [4, 5],
      'has_author=true': [1, 2],
      'has_author=false': [3, 4, 5],
      'has_tags=1': [1]
    })
  )

  await t.test(
    'none holds where no visible related row matches',
    finds({
      'no_stars=1': [1, 3, 4, 5],
      'no_stars[gt]=1&no_stars[lt]=5': [2, 3, 4, 5],
      'no_stars[null]=true': [1, 2, 4, 5],
      'no_author=ada': [3, 4, 5],
      'no_author=hidden': [1, 2, 3, 4, 5],
      'no_tag=hidden,news': [2, 3, 4, 5]
    })
  )

  await t.test(
    'every holds for no rows, and not for a null',
    finds({
      'all_stars[gte]=4': [1, 4, 5],
      'all_stars[null]=true': [3, 4, 5],
      'all_hook=4': [1, 4, 5],
      'all_authors=bo': [3, 4, 5],
      'all_tags=news': [1, 2, 3, 4, 5]
    })
  )

  await t.test(
    'nin keeps nulls',
    finds({
      'score[nin]=1,3': [2, 4],
      'score[nin]=2': [1, 3, 4, 5],
      'author[nin]=ada,bo': [3, 4, 5]
    })
  )

  await t.test('nin is offered only where it is listed, and has the limit of a list', async (t) => {
    t.match((await get('/v1/rows?plain[nin]=1')).json().message, /unknown operator/)
    t.match((await get(`/v1/rows?score[nin]=${'1,'.repeat(101)}`)).json().message, /more than 100/)
  })
})

t.test('a mistake in a filter of a relation fails where it is declared', async (t) => {
  t.throws(() => filter.has('coments'), /no relation "coments"/)
  t.throws(() => filter.none('comments', byName), /must be a filter of comment/)
  t.throws(() => filter.every('comments'), /must be a filter of comment/)
  t.throws(
    () => filter.operators('published', Type.Boolean(), { only: ['nin'] }),
    /cannot have the operator nin/
  )
})
