import t from 'tap'
import querystring from 'node:querystring'
import { Type } from '@sinclair/typebox'
import qs from 'qs'
import Type1 from 'typebox'
import { z } from 'zod'
import { filtersFor } from '../../../lib/resources/index.js'
import { blogRepositories, createBlog, serveResource } from '../../support/blog.js'
import { eachDatabase } from '../../support/databases.js'

const UUID = '0b9e3c1a-7d55-4f0e-9a11-3f6c2d8e4b70'
const TITLES = ['café', '100% void', 'Korea, Republic of', 'France', 'caf%E9', 'a\uFFFD']
const POSTS = TITLES.map((title, index) => ({
  id: index + 1,
  title,
  score: index,
  posted: `2026-01-0${index + 1}T10:00:00Z`,
  uuid: index === 0 ? UUID : null
}))
const PARSERS = {
  default: undefined,
  qs: (text) => qs.parse(text),
  node: (text) => querystring.parse(text)
}

const { post } = blogRepositories()
const filter = filtersFor(post)
const definition = {
  filters: {
    search: filter.search(['title']),
    country: filter.list('title', Type.String()),
    title: filter.operators('title', Type.String()),
    known: filter.list('title', Type.Union([Type.Literal('café'), Type.Literal('France')])),
    uuids: filter.list('uuid', Type.String({ format: 'uuid' })),
    digits: filter.list('score', Type.String({ pattern: '^\\d+$' })),
    posted: filter.operators('posted', Type.String({ format: 'date-time' })),
    utm_term: filter.exact('title', Type.String())
  },
  sorters: { id: 'id', tenant: 'tenant' }
}

eachDatabase(
  t,
  async (t, database) => {
    await createBlog(database, { post: POSTS })
    const options = { repository: post, database: () => database.db }

    const checks = ({ ids, get }) => ({
      finds: (cases) => async (t) => {
        for (const [query, expected] of Object.entries(cases)) {
          t.strictSame(await ids(query), expected, query)
        }
      },
      refuses: (cases) => async (t) => {
        for (const [query, message] of Object.entries(cases)) {
          t.match((await get(`/v1/rows?${query}`)).json(), { statusCode: 400, message }, query)
        }
      }
    })

    for (const [parser, querystringParser] of Object.entries(PARSERS)) {
      const routerOptions = querystringParser ? { querystringParser } : {}
      const { finds, refuses } = checks(
        await serveResource(t, options, definition, { routerOptions })
      )

      await t.test(
        `a bare percent sign is a percent sign, with the ${parser} parser`,
        finds({
          'search=100%%20void': [2],
          'search=100%+void': [2],
          'search=100%': [2],
          'country=100%%20void,caf%C3%A9': [1, 2],
          'search=caf%25E9': [5],
          'search=%EF%BF%BD': [6],
          'search=caf%C3%A9&utm_source=caf%E9': [1]
        })
      )

      await t.test(
        `text in another encoding is refused, with the ${parser} parser`,
        refuses({
          'search=caf%E9': /search must be percent-encoded as UTF-8/,
          'search=caf%C3': /UTF-8/,
          'search=caf%u00e9': /UTF-8/,
          'search=le+caf%e9%20noir': /UTF-8/,
          'country[]=France&country[]=caf%E9': /country must be percent-encoded as UTF-8/,
          'title[contains]=%ED%A0%80': /UTF-8/
        })
      )

      await t.test(
        `free text that is sent item by item keeps its commas, with the ${parser} parser`,
        finds({
          'country[]=Korea,%20Republic%20of&country[]=France': [3, 4],
          'country=Korea,%20Republic%20of&country=France': [3, 4],
          'country[]=Korea,%20Republic%20of': [3],
          'country[0]=Korea%5C,%20Republic%20of': [3],
          'title[in][]=Korea,%20Republic%20of': [3],
          'title[in]=caf%C3%A9,France': [1, 4],
          'known[]=caf%C3%A9,France': [1, 4],
          [`uuids[]=${UUID},${UUID}`]: [1],
          'digits[]=1,2': [2, 3],
          'order_by[]=tenant,-id&count=1': [6]
        })
      )
    }

    const { finds, refuses } = checks(await serveResource(t, options, definition))

    await t.test(
      'what caches and mailings add is ignored, unless a filter has that name',
      finds({
        '_=1700000000&utm_source=mail&utm_campaign=a&utm_ad-id=7&count=1': [1],
        'utm_term=France': [4]
      })
    )

    await t.test(
      'names that only resemble those are refused',
      refuses({
        'utm=a': /not a parameter/,
        '_x=1': /not a parameter/,
        'utm_term[ne]=a': /operator/
      })
    )

    await t.test(
      'a wrong timestamp gets one message that says what it lacks',
      refuses({
        'posted=2026-06-01T12:00:00':
          /^querystring\/posted must have a UTC offset or Z, as in [^,]+$/,
        'posted[gte]=2026-06-01T12:00Z': /^querystring\/posted\[gte\] must have seconds, as in/,
        'posted=2026-06-01T12:00+02:00': /must have seconds, as in/,
        'posted=2026-06-01%2012:00': /must have seconds and a UTC offset or Z/,
        'posted[in]=2026-06-01,2026-06-01T12:00:00.5': /posted\[in\]\/1 must have a UTC offset/,
        'posted=yesterday': /^querystring\/posted must match format "date" or "date-time", as in/
      })
    )

    const even = Type1.Refine(
      Type1.Integer(),
      (value) => value % 2 === 0,
      () => 'must be even'
    )
    const libraries = checks(
      await serveResource(t, options, {
        any: true,
        filters: {
          even: filter.operators('score', even),
          title: filter.operators('title', Type1.Enum(['café', 'France'])),
          score: filter.list('score', Type1.Integer({ minimum: 1 })),
          trimmed: filter.exact('title', z.string().trim()),
          posted: filter.operators(
            'posted',
            z.iso.datetime().refine((time) => time > '2026', 'is too early')
          )
        }
      })
    )

    await t.test(
      'a filter takes a schema of TypeBox 1 or Zod',
      libraries.finds({
        'even=2': [3],
        'even[in]=0,2&even[null]=false': [1, 3],
        'title[ne]=France&score=3,4': [5],
        'trimmed=%20France%20': [4],
        'posted[in]=2026-01-02,2026-01-03T10:00:00Z': [2, 3],
        'any[trimmed]=France%20&any[even]=0': [1, 4]
      })
    )

    await t.test(
      "the library's own checks hold in a filter",
      libraries.refuses({
        'posted[gt]=2025-12-31': 'querystring/posted[gt] is too early',
        'even=1': 'querystring/even must be even',
        'even[in]=2,3': 'querystring/even[in]/1 must be even',
        'any[even][gt]=1': 'querystring/any[even][gt] must be even',
        'title=Peru': /title must be equal to one of/,
        'title[gt]=France': /The operators of title are ne, in, null/,
        'score=0': /score\/0 must be >= 1/
      })
    )
  },
  ['sqlite']
)
