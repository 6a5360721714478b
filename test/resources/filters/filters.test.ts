import t from 'tap'
import { Type } from '@sinclair/typebox'
import { sql } from 'kysely'
import qs from 'qs'
import { filtersFor } from '../../../lib/resources/index.js'
import { blogRepositories, createBlog, idsOf, serveResource } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'

const UUID = '0b9e3c1a-7d55-4f0e-9a11-3f6c2d8e4b70'
const BODIES = [
  'Élan ПРИВЕТ',
  'elan ΟΔΟΣ',
  '100% a_b',
  'back\\slash [x]*? (.+)^$ 😀',
  'İstanbul Isparta STRAẞE'
]
const POSTS = [
  {
    title: 'a,b',
    score: 0,
    published: false,
    posted: '2026-03-01T00:00:00Z',
    uuid: UUID,
    author_id: 1
  },
  {
    title: '007',
    score: 1,
    published: true,
    posted: '2026-03-01T23:59:59.999999Z',
    uuid: null,
    author_id: 2
  },
  {
    title: '7',
    score: 2,
    published: true,
    posted: '2026-03-02T00:00:00.000Z',
    uuid: null,
    author_id: null
  },
  { title: 'Abc', score: null, published: null, posted: null, uuid: null, author_id: 1 },
  {
    title: 'abc',
    score: 3,
    published: true,
    posted: '2026-02-28T22:00:00.5Z',
    uuid: null,
    author_id: 2
  }
].map((post, index) => ({ ...post, id: index + 1, body: BODIES[index] }))

eachDatabase(t, async (t, database) => {
  await createBlog(database, {
    post: POSTS,
    author: [
      { id: 1, name: 'ada' },
      { id: 2, name: 'bo' }
    ]
  })
  const { post, author } = blogRepositories()
  const filter = filtersFor(post)
  const options = { repository: post, database: () => database.db }
  const definition = {
    filters: {
      search: filter.search(['body']),
      score: filter.operators('score', Type.Integer()),
      scores: filter.list('score', Type.Integer()),
      title: filter.exact('title', Type.String()),
      titles: filter.list('title', Type.String()),
      text: filter.operators('title', Type.String()),
      published: filter.boolean('published'),
      posted: filter.operators('posted', Type.String({ format: 'date-time' })),
      uuid: filter.operators('uuid', Type.String({ format: 'uuid' })),
      big: filter.exact('big', Type.String()),
      pen: filter.through(
        'author',
        filtersFor(author).custom(Type.String(), (query, name) =>
          query.where('author.name', '=', name)
        )
      ),
      above: filter.custom(Type.Integer(), (query, value) => query.where('score', '>', value))
    },
    sorters: { id: 'id', score: 'score', a: 'tenant', b: 'tenant', c: 'tenant', d: 'tenant' },
    inclusions: { author: 'author' }
  }

  for (const [parser, routerOptions] of Object.entries({
    default: {},
    qs: { querystringParser: (text) => qs.parse(text) }
  })) {
    const { ids, get } = await serveResource(t, options, definition, { routerOptions })
    const refused = async (t, query, message) =>
      t.match(
        (await get(`/v1/rows?${query}`)).json(),
        { statusCode: 400, message },
        query.slice(0, 60)
      )

    await t.test(`queries work as people type them, with the ${parser} parser`, async (t) => {
      const cases = {
        'scores=1,2': [2, 3],
        'scores=1&scores=2': [2, 3],
        'scores[]=1&scores[]=2': [2, 3],
        'scores[0]=1&scores[1]=2': [2, 3],
        'scores%5B%5D=1&scores%5B%5D=2': [2, 3],
        'scores=1,%202,': [2, 3],
        'scores=0,1&scores=3': [1, 2, 5],
        [Array.from({ length: 30 }, (_, index) => `scores[]=${index + 2}`).join('&')]: [3, 5],
        'score%5Bgte%5D=1&score[lt]=3': [2, 3],
        'score[in][]=1&score[in][]=3': [2, 5],
        'score[ne]=1': [1, 3, 4, 5],
        'score[null]=TRUE': [4],
        'score=0': [1],
        'score=1&score=1': [2],
        'published=false': [1],
        'published=0': [1],
        'score=&scores=,&title=&published=&order_by=&with=&page=&count=&cursor=&nope=': [
          1, 2, 3, 4, 5
        ],
        'title=a,b': [1],
        'titles=a%5C,b,7': [1, 3],
        'title=007': [2],
        'title=abc': [5],
        'title=abc%20': [],
        'titles=Abc,x': [4],
        'text[ne]=abc': [1, 2, 3, 4],
        'posted=2026-03-01': [1, 2],
        'posted[lte]=2026-03-01': [1, 2, 5],
        'posted[gt]=2026-03-01': [3],
        'posted[in]=2026-02-28,2026-03-02': [3, 5],
        'posted=2026-03-01T02:00:00+02:00': [1],
        'posted=2026-02-28T17:00:00.50-05:00': [5],
        'posted[gte]=2026-03-01T23:59:59.9999991Z': [3],
        'posted[gte]=0000-01-01&posted[lte]=9999-12-31': [1, 2, 3, 5],
        [`uuid=${UUID.toUpperCase()}`]: [1],
        'pen=bo': [2, 5],
        'order_by=+score': [1, 2, 3, 5, 4],
        'order_by=%2Bscore': [1, 2, 3, 5, 4],
        'order_by=-score,%20id,': [5, 3, 2, 1, 4],
        'score[lt]=9007199254740991&scores=3,99999999999': [5],
        'page=9007199254740991': []
      }
      for (const [query, expected] of Object.entries(cases)) {
        t.strictSame(await ids(query), expected, query.slice(0, 60))
      }
    })

    await t.test(
      `a wrong query gets a 400 that names the parameter, with the ${parser} parser`,
      async (t) => {
        await refused(
          t,
          'serch=a',
          /querystring\/serch is not a parameter. Did you mean "search"\? The parameters are search, score,/
        )
        await refused(
          t,
          'score[gtee]=1',
          /unknown operator. Did you mean "gte"\? The operators of score are ne, gt/
        )
        await refused(t, 'title[gt]=1', /There are no operators of title/)
        await refused(t, 'score[contains]=1', /unknown operator/)
        await refused(
          t,
          'order_by=-scor',
          /order_by cannot take "-scor". Did you mean "score"\? The sorters are id, score/
        )
        await refused(t, 'order_by=id,-id', /both directions/)
        await refused(
          t,
          'with=author.posts',
          /with cannot take "author.posts".*The inclusions are author/
        )
        for (const value of ['x', '1.5', '0x10', '1e3', '%20', 'Infinity']) {
          await refused(t, `score[gt]=${value}`, 'querystring/score[gt] must be integer')
        }
        await refused(t, 'score=9007199254740993', /score must be <=/)
        await refused(t, 'scores=1,x', 'querystring/scores/1 must be integer')
        await refused(t, 'score=1&score=2', /score must have one value/)
        await refused(t, 'published=yes', /published must be boolean/)
        await refused(t, 'posted=2026-02-30', /posted must match format/)
        await refused(t, 'uuid=1', /uuid must match format "uuid"/)
        await refused(t, 'page=0', /page must be >= 1/)
        await refused(t, 'count=101', /count must be <= 100/)
        await refused(t, 'cursor=abc', /cursor is damaged/)
        await refused(t, 'cursor=abc&page=2', /cannot be combined with page/)
        for (const name of ['search', 'title', 'titles', 'pen', 'cursor']) {
          await refused(t, `${name}=a%00`, `querystring/${name} must not contain a NUL character`)
        }
      }
    )

    await t.test(`limits hold to the item, with the ${parser} parser`, async (t) => {
      t.strictSame(await ids(`scores=${'1,'.repeat(100)}&order_by=a,b,c,d,id&count=100`), [2])
      t.strictSame(await ids(`search=${'k'.repeat(200)}`), [])
      await refused(t, `scores=${'1,'.repeat(101)}`, /scores must NOT have more than 100 items/)
      await refused(t, 'order_by=a,b,c,d,score,id', /order_by must NOT have more than 5 items/)
      await refused(t, `search=${'k'.repeat(201)}`, /search must NOT have more than 200 characters/)
      await refused(t, `cursor=${'k'.repeat(8192)}`, /cursor is damaged/)
      await refused(
        t,
        `cursor=${'k'.repeat(8193)}`,
        /cursor must NOT have more than 8192 characters/
      )
    })
  }

  const { ids, get } = await serveResource(t, options, definition)

  await t.test(
    'search ignores case in any script, keeps accents, and takes every sign literally',
    async (t) => {
      const cases = {
        élan: [1],
        ÉLAN: [1],
        ELAN: [2],
        привет: [1],
        οδος: [2],
        οδοσ: [2],
        '%': [3],
        _: [3],
        a_b: [3],
        l_n: [],
        '\\': [4],
        '[x]*?': [4],
        '(.+)^$': [4],
        '😀': [4],
        '😁': [],
        "'": [],
        istanbul: [5],
        ısparta: [5],
        straße: [5]
      }
      for (const [text, expected] of Object.entries(cases)) {
        t.strictSame(await ids(`search=${encodeURIComponent(text)}`), expected, text)
      }
    }
  )

  await t.test('a value that is unfit for its column is no database error', async (t) => {
    for (const query of ['above=99999999999', 'big=abc', `big=${'9'.repeat(30)}`]) {
      const body = (await get(`/v1/rows?${query}`)).json()
      t.match(
        body,
        database.dialect === 'postgres'
          ? { statusCode: 400, message: new RegExp(`value of ${query.split('=')[0]}`) }
          : { meta: { total: 0 } },
        query
      )
    }
    for (const id of ['x', '1x', '1.5', '99999999999', '9'.repeat(30), '%00']) {
      t.match((await get(`/v1/rows/${id}`)).json(), { statusCode: 404, code: 'LNK_NOT_FOUND' }, id)
    }
  })

  await t.test(
    'a filter runs when it is named or has a default, and its hook sees the others and the request',
    async (t) => {
      const calls = []
      const spy = (query, value, { values, request }) => {
        calls.push([value, { ...values }, request.headers.who])
        return query
      }
      const { ids } = await serveResource(t, options, {
        filters: {
          published: filter.boolean('published', { default: true }),
          score: filter.operators('score', Type.Integer({ default: 1 }), { only: ['gte'] }),
          list: filter.custom(Type.Array(Type.Integer()), spy),
          since: filter.custom(Type.String({ format: 'date-time' }), spy)
        }
      })
      t.strictSame(await ids(''), [2])
      t.strictSame(await ids('score[gte]=2'), [3, 5], 'an operator takes the place of the default')
      t.strictSame(await ids('published=false&score=0'), [1])
      t.strictSame(calls, [])
      await ids('list=0,2&since=2026-03-01', { who: 'me' })
      t.strictSame(calls[0], [
        [0, 2],
        { published: true, score: 1, list: [0, 2], since: '2026-03-01T00:00:00Z', count: 15 },
        'me'
      ])
    }
  )

  await t.test('an option ignores unknown names', async (t) => {
    const { page } = await serveResource(t, { ...options, unknown: 'ignore' }, definition)
    t.strictSame(
      idsOf((await page('nope=1&score[nope]=1&order_by=nope,-id&with=nope&count=2')).data),
      [5, 4]
    )
  })

  if (database.dialect === 'sqlite') {
    await t.test('timestamps compare by their instant, whatever their text', async (t) => {
      await sql`insert into post (id, posted) values (6, '2026-03-01 00:00:00'), (7, '2026-02-28T14:00:00.000000-10:00')`.execute(
        database.db
      )
      t.strictSame(await ids('posted=2026-03-01T00:00:00Z'), [1, 6, 7])
    })
  }
})
