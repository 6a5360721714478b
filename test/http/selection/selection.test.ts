import t from 'tap'
import fc from 'fast-check'
import { defineApi } from '../../../index.js'
import { parseAccept } from '../../../lib/http/selection/accept.js'
import { createApp } from '../../support/app.js'
import { assertBodies, BOTH, byHeader, createShop, preflight, version } from '../fixtures.js'

const ALL = {
  path: true,
  header: 'api-version',
  query: 'version',
  mediaType: { vendor: 'shop' },
  pin: (request) => request.headers.pin
}

async function createWho(t, select, options) {
  const app = await createApp(t, { api: createShop(options).api, select })
  app.get('/who', { version: true }, version)
  return app
}

async function outcome(app, url, headers = {}) {
  const reply = await app.inject({ url, headers })
  return reply.statusCode === 200 ? reply.body : (reply.json().code ?? reply.statusCode)
}

t.test('each source works alone, and only where it is chosen', async (t) => {
  const requests = {
    path: ['/v1/who'],
    header: ['/who', { 'api-version': 'v1' }],
    query: ['/who?version=v1'],
    mediaType: ['/who', { accept: 'application/vnd.shop.v1+json' }],
    pin: ['/who', { pin: 'v1' }]
  }
  const varies = { header: 'Api-Version', mediaType: 'Accept', pin: 'Authorization, Cookie' }
  for (const source of Object.keys(ALL)) {
    const app = await createWho(t, { [source]: ALL[source] })
    for (const [used, request] of Object.entries(requests)) {
      t.equal(
        await outcome(app, ...request),
        used === source ? 'v1' : source === 'path' || used === 'path' ? 404 : 'v3',
        `${used} sent to ${source}`
      )
    }
    t.equal(
      (await app.inject(source === 'path' ? '/v3/who' : '/who')).headers.vary,
      varies[source],
      `Vary with ${source}`
    )
  }
})

t.test(
  'sources combine: those that name a version must agree, then come the pin and the default',
  async (t) => {
    const app = await createWho(t, ALL)
    const maybe = fc.constantFrom(undefined, undefined, 'v1', 'v2')
    await fc.assert(
      fc.asyncProperty(
        maybe,
        maybe,
        maybe,
        maybe,
        maybe,
        async (path, header, query, accept, pin) => {
          const named = [...new Set([path, header, query, accept].filter(Boolean))]
          const headers = {
            ...(header && { 'api-version': header }),
            ...(accept && { accept: `application/json;version=${accept}` }),
            ...(pin && { pin })
          }
          const found = await outcome(
            app,
            `${path ? `/${path}` : ''}/who${query ? `?version=${query}` : ''}`,
            headers
          )
          return found === (named.length > 1 ? 'LNK_VERSION_CONFLICT' : (named[0] ?? pin ?? 'v3'))
        }
      ),
      { seed: 1, numRuns: 200 }
    )
    t.equal((await app.inject('/who')).headers.vary, 'Api-Version, Accept, Authorization, Cookie')
    t.equal((await app.inject('/v1/who')).headers.vary, 'Api-Version, Accept')
  }
)

t.test('spelling is forgiven outside the path only', async (t) => {
  const app = await createWho(t, ALL)
  for (const text of ['V1', ' v1 ', '1', 'v1, 1', 'v1,']) {
    t.equal(await outcome(app, '/who', { 'api-version': text }), 'v1', text)
  }
  t.equal(await outcome(app, '/who', { 'api-version': '' }), 'v3')
  await assertBodies(t, app, {
    '/who?version=%20V1': 'v1',
    '/who?version=1&version=v1': 'v1',
    '/who?version=1&version=2': 400,
    '/who?version=': 'v3',
    '/V1/who': 404,
    '/1/who': 404,
    '/v9/who': 404
  })
})

t.test('a wrong or missing version gets a 400 that lists the released versions', async (t) => {
  const app = await createWho(t, BOTH, { default: undefined, lifecycle: { v3: { draft: true } } })
  const cases = [
    [
      '/who',
      'LNK_VERSION_REQUIRED',
      'The request names no API version. Name one in the path or the Api-Version header. The versions are v1, v2'
    ],
    [
      byHeader('/who', 'v9'),
      'LNK_UNKNOWN_VERSION',
      'Unknown API version "v9" in the Api-Version header. The versions are v1, v2'
    ],
    [
      byHeader('/v1/who', 'v2'),
      'LNK_VERSION_CONFLICT',
      'The request names two API versions: v1 in the path and v2 in the Api-Version header. Name only one of v1, v2'
    ]
  ]
  for (const [request, code, message] of cases) {
    const reply = await app.inject(request)
    t.strictSame(
      [reply.json(), reply.headers.vary, reply.headers['api-version']],
      [{ statusCode: 400, code, error: 'Bad Request', message }, 'Api-Version', undefined]
    )
  }
  t.equal(await outcome(app, '/v3/who'), 'v3', 'a draft is served by name')
  t.ok((await app.inject(byHeader('/who', 'x'.repeat(8000)))).body.length < 300)
})

t.test('no text in a source gives a 500', async (t) => {
  const app = await createWho(t, ALL)
  const text = fc.oneof(
    fc.string(),
    fc.constantFrom('__proto__', 'constructor', 'latest', '%', '%s', '"', ';version="\\')
  )
  const statuses = new Set()
  await fc.assert(
    fc.asyncProperty(text, fc.nat(3), async (sent, place) => {
      const request = [
        { url: `/who?version=${sent}` },
        { headers: { 'api-version': sent } },
        { headers: { accept: `a/b;version=${sent}` } },
        { headers: { pin: sent } }
      ][place]
      statuses.add((await app.inject({ url: '/who', ...request })).statusCode)
    }),
    { seed: 2, numRuns: 300 }
  )
  t.same([...statuses].sort(), [200, 400])
})

t.test('Accept is a list of preferences', async (t) => {
  const app = await createWho(t, { mediaType: { vendor: 'shop' } })
  const cases = {
    'text/html, application/json; charset=utf-8; Version="v1"': 'v1',
    'application/json;q=0.2;version=v1, application/vnd.shop.v2+json;q=0.9': 'v2',
    'application/json;version=v1;q=0, */*': 'v3',
    'application/json;version=v9, application/json;version=v1;q=0.1': 'v1',
    'application/json;version=v9': 'LNK_UNKNOWN_VERSION',
    'APPLICATION/VND.SHOP.V1+JSON': 'v1',
    'application/vnd.other.v1+json': 'v3',
    'application/vnd.shop+json': 'v3',
    'application/json;note="a,b;version=v1"': 'v3',
    'application/vnd.shop.v1+json;version=v2': 'LNK_VERSION_CONFLICT',
    'text/html,application/signed-exchange;v=b3;q=0.7,*/*;q=0.8': 'v3'
  }
  for (const [accept, expected] of Object.entries(cases)) {
    t.equal(await outcome(app, '/who', { accept }), expected, accept)
  }
  t.equal(
    await outcome(await createWho(t, { mediaType: { parameter: 'rev' } }), '/who', {
      accept: 'a/b;version=v2;rev=v1'
    }),
    'v1'
  )
})

t.test('any well-formed Accept header is read back as it was written', async (t) => {
  const word = fc.stringMatching(/^[a-p][a-z.+-]{0,5}$/)
  const range = fc.record({
    type: word,
    quality: fc.nat(1000),
    parameters: fc.uniqueArray(fc.tuple(word, fc.string()), {
      selector: ([name]) => name,
      maxLength: 3
    }),
    position: fc.nat(3),
    space: fc.constantFrom('', ' ', '\t')
  })
  const write = ({ type, quality, parameters, position, space }) =>
    [
      `x/${type}`.toUpperCase(),
      ...parameters
        .map(
          ([name, value]) =>
            `${name}=${/^\w+$/.test(value) ? value : `"${value.replace(/["\\]/g, '\\$&')}"`}`
        )
        .toSpliced(position, 0, `Q=${quality / 1000}`)
    ].join(`${space};${space}`)
  const { failed, counterexample } = fc.check(
    fc.property(fc.array(range, { minLength: 1, maxLength: 5 }), (ranges) => {
      const expected = ranges
        .filter(({ quality }) => quality > 0)
        .sort((a, b) => b.quality - a.quality)
        .map(({ type, parameters }) => [`x/${type}`, parameters])
      const found = parseAccept(ranges.map(write).join(' , ')).map(({ type, parameters }) => [
        type,
        [...parameters].filter(([name]) => name !== 'q')
      ])
      return JSON.stringify(found) === JSON.stringify(expected)
    }),
    { seed: 3, numRuns: 1000 }
  )
  t.same({ failed, counterexample }, { failed: false, counterexample: null })
})

t.test(
  '100 date versions work as two do, and an unlisted date can mean the one before',
  async (t) => {
    const dates = Array.from({ length: 100 }, (_, month) =>
      new Date(Date.UTC(2018, month, 10)).toISOString().slice(0, 10)
    )
    const api = defineApi({ versions: dates, lifecycle: { [dates[99]]: { draft: true } } })
    const app = await createApp(t, { api, select: { ...ALL, pin: undefined, nearestDate: true } })
    app.get(
      '/who',
      { version: { until: dates[49] } },
      async (request) => `old ${request.apiVersion}`
    )
    app.get(
      '/who',
      { version: { since: dates[50] } },
      async (request) => `new ${request.apiVersion}`
    )
    const expected = dates.map((date, index) => `${index < 50 ? 'old' : 'new'} ${date}`)
    const ways = [
      (date) => [`/${date}/who`],
      (date) => ['/who', { 'api-version': date }],
      (date) => [`/who?version=${date}`],
      (date) => ['/who', { accept: `application/vnd.shop.${date}+json` }]
    ]
    for (const way of ways) {
      t.same(await Promise.all(dates.map((date) => outcome(app, ...way(date)))), expected)
    }
    await assertBodies(t, app, {
      '/who?version=2018-02-09': 'old 2018-01-10',
      '/who?version=2099-01-01': expected[98],
      '/who?version=2017-01-01': 400,
      '/who?version=2018-02-30': 400,
      '/2018-02-09/who': 404
    })

    const split = await createApp(t, { api })
    for (const date of dates.slice(0, 31)) split.get('/who', { version: date }, async () => date)
    t.throws(() => split.get('/who', { version: dates[31] }, version), /allows 31 handlers/)
    await assertBodies(t, split, {
      [`/${dates[0]}/who`]: dates[0],
      [`/${dates[30]}/who`]: dates[30]
    })
  }
)

t.test(
  'the pin runs after authentication, and only for a request that names no version',
  async (t) => {
    const pins = []
    const pin = async (request) => {
      pins.push(request.account)
      if (request.account === 'broken') {
        throw Object.assign(new Error('No such account'), { statusCode: 403 })
      }
      return request.account
    }
    const app = await createApp(t, {
      api: createShop().api,
      select: { ...BOTH, pin, pinHeaders: ['X-Key'] }
    })
    app.get(
      '/who',
      {
        version: { since: 'v2' },
        onRequest: async (request) => {
          request.account = request.headers['x-key']
        }
      },
      version
    )
    const as = (key, url = '/who') => outcome(app, url, key && { 'x-key': key })
    t.same(
      [
        await as('v2'),
        await as(undefined),
        await as('v1'),
        await as('v9'),
        await as('broken'),
        await as('v2', '/v3/who')
      ],
      ['v2', 'v3', 404, 'LNK_UNKNOWN_VERSION', 403, 'v3']
    )
    t.same(pins, ['v2', undefined, 'v1', 'v9', 'broken'])
    t.match((await app.inject({ url: '/who', headers: { 'x-key': 'v2' } })).headers, {
      'api-version': 'v2',
      vary: 'Api-Version, X-Key'
    })
  }
)

t.test('a service that differs by version cannot be resolved before the pin', async (t) => {
  const { api } = createShop()
  const Flag = api.token('Flag')
  const app = await createApp(t, { api, select: { pin: () => 'v1' } })
  app.laniakea.bind(Flag, { v1: false, v2: true })
  app.get(
    '/early',
    {
      version: true,
      onRequest: async (request) => {
        request.resolve(Flag)
      }
    },
    version
  )
  app.get('/late', { version: true }, async (request) => request.resolve(Flag))
  t.same(
    [await outcome(app, '/early'), await outcome(app, '/late')],
    ['LNK_VERSION_NOT_KNOWN', 'false']
  )
})

t.test(
  'an OPTIONS route of the app answers a preflight, which cannot name a version',
  async (t) => {
    const app = await createApp(t, { api: createShop({ default: undefined }).api, select: BOTH })
    app.options('/old', { version: 'v1' }, async () => 'allowed')
    t.same(
      [
        (await app.inject(preflight('/old'))).body,
        (await app.inject(preflight('/v2/old'))).statusCode
      ],
      ['allowed', 404]
    )
  }
)

t.test('Vary is added to that of the handler', async (t) => {
  const app = await createApp(t, { api: createShop().api, select: BOTH })
  app.get('/vary', { version: true }, (request, reply) =>
    reply.header('vary', request.query.set).send()
  )
  for (const [set, vary] of [
    ['Origin', 'Origin, Api-Version'],
    ['api-version,Origin', 'api-version, Origin'],
    ['*', '*']
  ]) {
    t.equal((await app.inject(`/vary?set=${set}`)).headers.vary, vary)
  }
})

t.test('a mistake in select fails at boot', async (t) => {
  const mistakes = [
    [{}, /at least one of/],
    [{ headers: 'x' }, /no option "headers"/],
    [{ header: true }, /name of a header/],
    [{ header: 'a b' }, /name of a header/],
    [{ query: '' }, /name of a parameter/],
    [{ pin: 'v1' }, /must be a function/],
    [{ path: '/v' }, /true or false/],
    [{ ...BOTH, pinHeaders: 'X-Key' }, /list of header names/],
    [{ mediaType: 'shop' }, /takes an object/],
    [{ mediaType: { vendor: 'application/vnd.shop' } }, /plain words/],
    [{ ...BOTH, nearestDate: true }, /named as dates/]
  ]
  for (const [select, message] of mistakes) {
    await t.rejects(createWho(t, select), { code: 'LNK_INVALID_OPTIONS', message })
  }
  const app = await createApp(t, { api: createShop().api, select: ALL })
  app.get('/split', { version: 'v1' }, version)
  t.throws(() => app.get('/split', { version: 'v2' }, version), {
    code: 'LNK_PIN_WITH_SPLIT_ROUTE'
  })
})
