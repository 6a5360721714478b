import t from 'tap'
import Fastify from 'fastify'
import cors from '@fastify/cors'
import swagger from '@fastify/swagger'
import { Type } from '@sinclair/typebox'
import laniakea, { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'
import { assertBodies, BOTH, byHeader, createShop, preflight, version } from '../fixtures.js'

const SUNSET = Date.parse('2027-01-01T00:00:00Z')
const ENDING = {
  deprecated: '2026-06-01T02:00:00+02:00',
  sunset: new Date(SUNSET),
  links: { deprecation: 'https://shop.example/why', sunset: '/when' }
}
const LINKS = '<https://shop.example/why>; rel="deprecation", </when>; rel="sunset"'
const ANNOUNCED = {
  deprecation: '@1780272000',
  sunset: 'Fri, 01 Jan 2027 00:00:00 GMT',
  link: LINKS
}
const announcement = ({ headers: { deprecation, sunset, link } }) => ({ deprecation, sunset, link })
const SILENT = announcement({ headers: {} })
const before = () => SUNSET - 1

t.test('every reply of a deprecated version announces its end', async (t) => {
  const { api, Draft } = createShop({ lifecycle: { v1: ENDING } })
  const app = await createApp(t, { api, select: BOTH, clock: before })
  app.addHook('onRequest', async (request, reply) => {
    if (request.query.deny) return reply.code(401).send()
  })
  app.get('/ok', { version: true }, version)
  app.get('/new', { version: 'v3' }, version)
  app.get('/fail', { version: true }, async () => {
    throw new Error('no')
  })
  app.post('/items', { schema: { body: Draft } }, version)
  app.get('/health', version)

  const statuses = {
    '/v1/ok': 200,
    '/v1/fail': 500,
    '/v1/ok?deny=1': 401,
    '/v1/new': 404,
    '/v1/nothing': 404
  }
  for (const [url, status] of Object.entries(statuses)) {
    const reply = await app.inject(url)
    t.strictSame([reply.statusCode, announcement(reply)], [status, ANNOUNCED], url)
  }
  for (const request of [
    byHeader('/ok', 'v1'),
    byHeader('/ok', 'v1', 'HEAD'),
    { method: 'POST', url: '/v1/items', payload: {} }
  ]) {
    t.strictSame(announcement(await app.inject(request)), ANNOUNCED)
  }
  for (const request of ['/v2/ok', '/ok', byHeader('/health', 'v1')]) {
    t.strictSame(announcement(await app.inject(request)), SILENT)
  }
})

t.test('the links join those of the handler, once', async (t) => {
  const app = await createApp(t, {
    api: createShop({ lifecycle: { v1: ENDING } }).api,
    clock: before
  })
  const next = '</2>; rel="next"'
  app.get('/set', { version: true }, (_request, reply) => reply.header('link', next).send())
  app.get('/list', { version: true }, (_request, reply) =>
    reply.header('link', [next, next]).send()
  )
  app.get('/append', { version: true }, (_request, reply) =>
    reply.header('link', [reply.getHeader('link'), next]).send()
  )
  t.equal((await app.inject('/v1/set')).headers.link, `${next}, ${LINKS}`)
  t.equal((await app.inject('/v1/list')).headers.link, `${next}, ${next}, ${LINKS}`)
  t.same((await app.inject('/v1/append')).headers.link, [LINKS, next])
})

t.test('from its sunset on a version answers 410, without a restart', async (t) => {
  let now = SUNSET - 1
  let served = 0
  const { api } = createShop({
    versions: ['v1', 'v2', 'v3', 'v4'],
    lifecycle: { v1: ENDING, v4: { draft: true } }
  })
  const app = await createApp(t, { api, select: BOTH, clock: () => new Date(now) })
  app.get('/ok', { version: true }, async () => ++served)
  app.get('/new', { version: 'v3' }, version)
  await assertBodies(t, app, { '/v1/ok': 200, '/v1/new': 404, '/v1/deleted': 404 })

  now = SUNSET
  for (const request of [
    '/v1/ok',
    byHeader('/ok', 'v1'),
    '/v1/new',
    '/v1/deleted',
    byHeader('/deleted', '1')
  ]) {
    const reply = await app.inject(request)
    t.same(reply.json(), {
      statusCode: 410,
      code: 'LNK_VERSION_GONE',
      error: 'Gone',
      message:
        'API version v1 reached its sunset on 2027-01-01T00:00:00.000Z. Move to one of v2, v3'
    })
    t.match(reply.headers, { ...ANNOUNCED, 'api-version': 'v1', vary: 'Api-Version' })
  }
  t.equal(served, 1)
  t.match((await app.inject(byHeader('/ok', 'v9'))).json().message, /The versions are v2, v3$/)
  await assertBodies(t, app, { '/v2/ok': 200, '/v2/deleted': 404 })
})

t.test('announceOnly keeps serving, and the real clock is the default', async (t) => {
  const lifecycle = {
    v1: { sunset: '2001-01-01', announceOnly: true },
    v2: { sunset: '2001-01-01' },
    v3: { sunset: '9999-01-01' }
  }
  const app = await createApp(t, { api: createShop({ lifecycle }).api })
  app.get('/ok', { version: true }, version)
  t.match(await app.inject('/v1/ok'), {
    statusCode: 200,
    headers: { sunset: 'Mon, 01 Jan 2001 00:00:00 GMT' }
  })
  t.match((await app.inject('/v2/ok')).json().message, /Move to v3$/)
  t.equal((await app.inject('/v3/ok')).statusCode, 200)
})

t.test('a 410 names older versions only when no newer one is left', async (t) => {
  let now = 0
  const app = await createApp(t, {
    api: defineApi({
      versions: ['v1', 'v2'],
      lifecycle: { v1: { sunset: '2001-01-01' }, v2: { retired: true } }
    }),
    clock: () => now
  })
  t.equal((await app.inject('/v2/x')).json().message, 'API version v2 is retired. Move to v1')
  now = SUNSET
  t.equal(
    (await app.inject('/v2/x')).json().message,
    'API version v2 is retired. No version is served any more'
  )
})

t.test('a retired version answers 410 with its definitions and routes deleted', async (t) => {
  const api = defineApi({
    versions: ['v1', 'v2'],
    default: 'v2',
    fallback: 'none',
    lifecycle: { v1: { retired: true } }
  })
  const Item = api.output('Item').version('v2', { schema: Type.Object({ name: Type.String() }) })
  const app = Fastify()
  t.teardown(() => app.close())
  app.register(
    async (scope) => {
      await scope.register(laniakea, { api, select: { ...BOTH, query: 'version' } })
      scope.get('/items', { schema: { response: { 200: Item } } }, async () => ({ name: 'a' }))
      scope.get('/old', { version: 'v1', schema: { response: { default: Item } } }, version)
    },
    { prefix: '/api' }
  )

  await assertBodies(t, app, {
    '/api/v1/items': 410,
    '/api/v1/old': 410,
    '/api/v1/a/b/c': 410,
    '/api/v1': 410,
    '/api/v1/': 410,
    '/api/x?version=v1': 410,
    '/api?version=v1': 410,
    '/api/v2/items': 200,
    '/api/v2/x': 404,
    '/api/v9/x': 404,
    '/api/x': 404,
    '/v1/x': 404
  })
  for (const method of ['POST', 'PUT', 'DELETE', 'HEAD']) {
    t.equal(
      (
        await app.inject({
          method,
          url: '/api/v1/x',
          payload: '{',
          headers: { 'content-type': 'application/json' }
        })
      ).statusCode,
      410,
      method
    )
    t.equal(
      (await app.inject(byHeader('/api/x', 'v1', method))).statusCode,
      410,
      `${method} by header`
    )
  }
})

t.test('the 410 hides no route that is not versioned', async (t) => {
  const app = Fastify()
  t.teardown(() => app.close())
  app.get('/early/:id', async () => 'early')
  await app.register(laniakea, {
    api: createShop({ lifecycle: { v1: { retired: true } } }).api,
    select: BOTH
  })
  app.get('/health', async () => 'health')
  app.get('/v1/legacy', async () => 'legacy')
  app.get('/hosted', { constraints: { host: 'a.example' } }, async () => 'hosted')
  app.put('/*', async () => 'wildcard')
  app.get('/', async () => 'home')
  for (const [url, body] of [
    ['/early/1', 'early'],
    ['/health', 'health'],
    ['/v1/legacy', 'legacy'],
    ['/', 'home']
  ]) {
    t.equal((await app.inject(byHeader(url, 'v1'))).body, body)
  }
  t.equal(
    (await app.inject({ url: '/hosted', headers: { host: 'a.example', 'api-version': 'v1' } }))
      .body,
    'hosted'
  )
  for (const url of ['/x', '/v1/x']) {
    t.equal((await app.inject(byHeader(url, 'v1', 'PUT'))).body, 'wildcard')
  }
  t.equal((await app.inject(byHeader('/x', 'v1'))).statusCode, 410)
})

for (const order of ['before', 'after']) {
  t.test(
    `a browser can read the 410, and swagger does not list its route (registered ${order})`,
    async (t) => {
      const app = Fastify()
      t.teardown(() => app.close())
      if (order === 'before') await app.register(cors).register(swagger)
      await app.register(laniakea, {
        api: createShop({ lifecycle: { v1: { retired: true } } }).api,
        select: BOTH
      })
      if (order === 'after') await app.register(cors).register(swagger)
      app.post('/items', { version: true }, version)
      app.get('/health', version)
      for (const url of ['/v1/items', '/v1/deleted']) {
        t.equal((await app.inject(preflight(url))).statusCode, 204, url)
        t.match(
          await app.inject({ method: 'POST', url, headers: { origin: 'https://shop.example' } }),
          { statusCode: 410, headers: { 'access-control-allow-origin': '*' } }
        )
      }
      t.same(
        Object.keys(app.swagger().paths).filter((path) => !path.endsWith('/items')),
        ['/health']
      )
    }
  )
}

t.test(
  'the 410 of a deleted route goes through an error handler that is set after the plugin',
  async (t) => {
    const app = await createApp(t, {
      api: createShop({ lifecycle: { v1: { retired: true } } }).api
    })
    app.setErrorHandler((error, _request, reply) => {
      reply.code(error.statusCode).send({ move: error.meta.versions })
    })
    const reply = await app.inject('/v1/deleted')
    t.same([reply.statusCode, reply.json()], [410, { move: ['v2', 'v3'] }])
  }
)

t.test('a retired version is not rendered or parsed in the shape of another', async (t) => {
  const api = defineApi({ versions: ['v1', 'v2'], lifecycle: { v1: { retired: true } } })
  const [Event, Order] = [api.output('Event'), api.input('Order')].map((contract) =>
    contract.version('v2', { schema: { type: 'string' } })
  )
  t.throws(() => Event.render('v1', 'a'), {
    code: 'LNK_RETIRED_VERSION',
    message: 'Version v1 is retired, so Event cannot render it'
  })
  t.throws(() => Order.parse('v1', 'a'), { code: 'LNK_RETIRED_VERSION' })
  t.strictSame([Event.render('v2', 'a'), Order.parse('v2', 'a')], ['a', 'a'])
})

t.test('an account that is pinned to a retired version gets 410', async (t) => {
  const app = await createApp(t, {
    api: createShop({ lifecycle: { v1: { retired: true } } }).api,
    select: { pin: async () => 'v1' }
  })
  app.get('/ok', { version: true }, version)
  t.equal((await app.inject('/ok')).statusCode, 410)
})

t.test('a route is deprecated on its own, and the earlier date wins', async (t) => {
  let now = Date.parse('2026-01-01')
  const app = await createApp(t, {
    api: createShop({ lifecycle: { v1: ENDING, v2: { sunset: '2026-02-01' } } }).api,
    clock: () => now
  })
  app.get(
    '/old',
    {
      version: true,
      lifecycle: { deprecated: '2026-07-01', sunset: '2026-08-01', links: { sunset: '/old' } }
    },
    version
  )
  app.get(
    '/kept',
    { version: true, lifecycle: { sunset: '2026-08-01', announceOnly: true } },
    version
  )
  app.get('/ok', { version: true }, version)
  const own = {
    deprecation: '@1782864000',
    sunset: 'Sat, 01 Aug 2026 00:00:00 GMT',
    link: '</old>; rel="sunset"'
  }
  t.strictSame(announcement(await app.inject('/v3/old')), own)
  t.strictSame(announcement(await app.inject('/v1/old')), {
    ...own,
    deprecation: ANNOUNCED.deprecation,
    link: `${own.link}, ${LINKS}`
  })
  t.match(
    announcement(await app.inject('/v2/old')),
    { deprecation: '@1769904000', sunset: 'Sun, 01 Feb 2026 00:00:00 GMT' },
    'never deprecated after its sunset'
  )
  t.strictSame(announcement(await app.inject('/v3/ok')), SILENT)

  now = Date.parse('2026-08-01')
  t.match((await app.inject('/v3/old')).json(), {
    statusCode: 410,
    code: 'LNK_ROUTE_GONE',
    message: 'Route GET /old reached its sunset on 2026-08-01'
  })
  await assertBodies(t, app, { '/v3/ok': 200, '/v3/kept': 200 })
})

t.test('a mistake in a lifecycle fails at boot', async (t) => {
  const mistakes = [
    [{ deprecated: '2027-01-01', sunset: '2026-01-01' }, /sunset .* before its deprecation/],
    ...[
      'soon',
      '2026-02-30',
      '2026-06-01T00:00:00',
      '2026-06-01T24:00:00Z',
      '1969-01-01',
      1780272000,
      null,
      new Date(NaN)
    ].map((sunset) => [{ sunset }, /v1.sunset must be a Date or RFC 3339/]),
    ...['/a b', '/a>', '/a\r\nx: y', '/é', '', 1].map((sunset) => [
      { links: { sunset } },
      /links.sunset must be a URL/
    ]),
    [{ links: { next: '/' } }, /no option "next"/],
    [{ sunsets: '2026-01-01' }, /no option "sunsets"/],
    [{ retired: 'yes' }, /true or false/],
    [{ retired: true, draft: true }, /both a draft and retired/]
  ]
  for (const [v1, message] of mistakes) {
    t.throws(() => createShop({ lifecycle: { v1 } }), { code: 'LNK_INVALID_OPTIONS', message })
  }

  const { api } = createShop()
  const app = await createApp(t, { api })
  t.throws(
    () =>
      app.get(
        '/a',
        { version: true, lifecycle: { deprecated: '2027-01-01', sunset: '2026-01-01' } },
        version
      ),
    /Route GET \/a: lifecycle has its sunset/
  )
  t.throws(
    () => app.get('/b', { lifecycle: { deprecated: '2027-01-01' } }, version),
    /not versioned/
  )
  await t.rejects(createApp(t, { api, clock: 0 }), /clock must be a function/)
})

t.test('the headers of a web Response join those of the version', async (t) => {
  const lifecycle = {
    v1: { deprecated: '2020-01-01', links: { deprecation: 'https://example.com/d' } }
  }
  const app = await createApp(t, { api: createShop({ lifecycle }).api, select: BOTH })
  const headers = [
    ['vary', 'Accept-Encoding'],
    ['link', '</p2>; rel="next"'],
    ['api-version', 'upstream'],
    ['set-cookie', 'a=1'],
    ['set-cookie', 'b=2']
  ]
  app.get('/own', { version: true }, async () => new Response('x', { status: 201, headers }))
  app.get('/bare', { version: true }, async () => new Response('x'))
  t.has(await app.inject(byHeader('/own', 'v1')), {
    statusCode: 201,
    body: 'x',
    headers: {
      vary: 'Accept-Encoding, Api-Version',
      link: '</p2>; rel="next", <https://example.com/d>; rel="deprecation"',
      'api-version': 'v1',
      'set-cookie': ['a=1', 'b=2']
    }
  })
  t.has(await app.inject(byHeader('/bare', 'v1')), { body: 'x', headers: { vary: 'Api-Version' } })
})
