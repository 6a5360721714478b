import t from 'tap'
import Fastify from 'fastify'
import { Type } from '@sinclair/typebox'
import laniakea, { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'
import { assertBodies, BOTH, byHeader, createShop, version } from '../fixtures.js'

t.test('one handler serves every version, by path and by header', async (t) => {
  const { api, Draft, Item } = createShop({ versions: ['v1', 'v2'], default: 'v2' })
  const app = await createApp(t, { api, select: { path: true, header: 'api-version' } })
  app.post(
    '/items',
    { schema: { body: Draft, response: { 200: Type.Array(Item) } } },
    async (request) => [{ ...request.body, secret: 1 }]
  )

  const v1 = await app.inject({ method: 'POST', url: '/v1/items', payload: { title: 'a' } })
  t.same(v1.json(), [{ title: 'a' }])
  t.match(v1.headers, { 'api-version': 'v1', vary: 'Api-Version' })
  t.same((await app.inject({ method: 'POST', url: '/items', payload: { name: 'a' } })).json(), [
    { name: 'a' }
  ])
  const wrong = await app.inject({
    method: 'POST',
    url: '/items',
    headers: { 'api-version': '1' },
    payload: { name: 'a' }
  })
  t.match(wrong.json(), {
    statusCode: 400,
    code: 'FST_ERR_VALIDATION',
    message: "body must have required property 'title'"
  })
})

t.test('a path can have a handler per range, and a later route hides no older one', async (t) => {
  const app = await createApp(t, {
    api: defineApi({ versions: ['v1', 'v2', 'v3'], default: 'v3' }),
    select: { path: true, header: 'api-version' }
  })
  app.get('/split', { version: 'v1' }, async () => 'old')
  app.get('/split', { version: { since: 'v3' } }, async () => 'new')
  app.get('/items/:id', { version: true }, async (request) => ({ ...request.params }))
  app.get('/items/featured', { version: { since: 'v2' } }, async () => 'featured')
  app.register(async (admin) => admin.get('/', async (request) => request.apiVersion), {
    prefix: '/admin',
    apiVersion: { since: 'v2' }
  })

  const bodies = {
    '/v1/split': 'old',
    '/v3/split': 'new',
    '/split': 'new',
    '/v1/items/featured': '{"id":"featured"}',
    '/v2/items/featured': 'featured',
    '/v2/admin': 'v2',
    '/v2/admin/': 'v2',
    '/admin/': 'v3'
  }
  for (const [url, body] of Object.entries(bodies)) {
    t.equal((await app.inject(url)).body, body, url)
    t.equal((await app.inject({ method: 'HEAD', url })).statusCode, 200, `HEAD ${url}`)
  }
  t.match(await app.inject({ url: '/split', headers: { 'api-version': 'v2' } }), {
    statusCode: 404,
    headers: { vary: 'Api-Version', 'api-version': 'v2' }
  })
  for (const url of ['/v9/split', '/v2/split', '/v1/admin']) {
    t.equal((await app.inject(url)).statusCode, 404, url)
  }
})

t.test('every form of the version option, in app.route and the shorthands', async (t) => {
  const { api, Item } = createShop()
  const app = await createApp(t, { api })
  const forms = [
    [true, 'v1 v2 v3'],
    ['v2', 'v2'],
    [['v3', 'v1'], 'v1 v3'],
    [{ since: 'v2' }, 'v2 v3'],
    [{ until: 'v2' }, 'v1 v2'],
    [{ since: 'v2', until: 'v2' }, 'v2'],
    [false, ''],
    [undefined, '']
  ]
  const methods = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']
  forms.forEach(([range], index) => {
    app.route({ method: [...methods], url: `/route${index}`, version: range, handler: version })
    app.all(`/all${index}`, { version: range }, version)
    for (const method of methods) {
      app[method.toLowerCase()](`/short${index}`, { version: range }, version)
    }
  })
  app.get('/implied', { schema: { response: { 200: Type.Array(Item) } } }, async () => [])
  for (const [index, [range, expected]] of forms.entries()) {
    const found = new Set()
    for (const kind of ['route', 'all', 'short']) {
      for (const method of methods) {
        const replies = await Promise.all(
          api.versions.map((name) => app.inject({ method, url: `/${name}/${kind}${index}` }))
        )
        found.add(
          replies
            .filter((reply) => reply.statusCode !== 404)
            .map((reply) => reply.body)
            .join(' ')
        )
      }
    }
    t.same([...found], [expected], JSON.stringify(range))
  }
  await assertBodies(t, app, {
    '/v1/implied': '[]',
    '/implied': 404,
    '/route0': 404,
    '/route6': 'v3',
    '/route7': 'v3'
  })
})

t.test('a field with a range makes its route a versioned one, as a contract does', async (t) => {
  const { api } = createShop()
  const app = await createApp(t, { api })
  const user = Type.Object({ id: Type.Integer(), phone: api.field(Type.String(), { since: 'v3' }) })
  app.get('/me', { schema: { response: { 200: user } } }, async () => ({ id: 1, phone: '5' }))
  await assertBodies(t, app, { '/v1/me': '{"id":1}', '/v3/me': '{"id":1,"phone":"5"}', '/me': 404 })
})

t.test('a group has a range, which its routes and nested groups can replace', async (t) => {
  const app = await createApp(t, { api: createShop().api })
  app.register(
    async (group) => {
      group.get('/a', version)
      group.get('/b', { version: 'v1' }, version)
      group.get('/c', { version: false }, version)
      group.register(async (nested) => nested.get('/d', version))
      group.register(async (nested) => nested.get('/e', version), { apiVersion: 'v1' })
    },
    { apiVersion: { since: 'v2' } }
  )
  app.get('/f', version)
  await assertBodies(t, app, {
    '/v1/a': 404,
    '/v2/a': 'v2',
    '/v1/b': 'v1',
    '/v2/b': 404,
    '/c': 'v3',
    '/v1/d': 404,
    '/v3/d': 'v3',
    '/v1/e': 'v1',
    '/v2/e': 404,
    '/f': 'v3',
    '/v2/f': 404
  })
})

t.test(
  'a group whose range is misnamed fails at boot, and a version option of its own is left alone',
  async (t) => {
    const boot = async (version) =>
      (await createApp(t, { api: createShop().api })).register(async () => {}, { version }).ready()
    for (const range of [{ since: 'v2' }, { until: 'v1' }]) {
      await t.rejects(boot(range), { code: 'LNK_INVALID_OPTIONS', message: /as apiVersion/ })
    }
    for (const own of ['v1', { major: 1 }, null]) await t.resolves(boot(own))
  }
)

t.test('routes that would hide each other fail at boot', async (t) => {
  const { api, Item } = createShop()
  const pairs = [
    [['/a', { until: 'v2' }], ['/a', { since: 'v2' }], /twice for v2\./],
    [['/a/:id', true], ['/a/:key', 'v1'], /twice for v1\./],
    [['/a/:id?', true], ['/a', 'v1'], /twice for v1\./],
    [['/a', true], ['/v1/a', false], /twice for v1\./],
    [['/v1/a', false], ['/a', true], /twice for v1\./],
    [['/a', false], ['/a', 'v1'], /twice for v1\./],
    [['/a', true], ['/a/', true], /twice/, { routerOptions: { ignoreTrailingSlash: true } }],
    [['/a', true], ['/A', true], /twice/, { routerOptions: { caseSensitive: false } }]
  ]
  for (const [first, second, message, options] of pairs) {
    const app = await createApp(t, { api, select: BOTH }, options)
    app.get(first[0], { version: first[1] }, version)
    t.throws(() => app.get(second[0], { version: second[1] }, version), {
      code: 'LNK_ROUTE_OVERLAP',
      message
    })
  }
  const app = await createApp(t, { api })
  t.throws(() => app.get('/a', { version: 'v9' }, version), { code: 'LNK_UNDECLARED_VERSION' })
  t.throws(
    () => app.get('/a', { version: { since: 'v3', until: 'v1' } }, version),
    /no version in it/
  )
  t.throws(
    () => app.get('/a', { version: false, schema: { response: { 200: Item } } }, version),
    /holds the contract Item/
  )
  t.throws(
    () => app.get('/:apiVersion', { version: true }, version),
    /is taken by the version segment/
  )

  const late = Fastify()
  late.get('/a', version)
  await late.register(laniakea, { api, select: BOTH })
  late.get('/a', { version: true }, version)
  await t.rejects(late.ready(), /would hide a route/)
})

t.test('the version follows the prefix of the plugin, which may have parameters', async (t) => {
  const app = Fastify()
  t.teardown(() => app.close())
  const params = async (request) => `${request.apiVersion} ${JSON.stringify(request.params)}`
  for (const prefix of ['/api', '/slash/', '/org/:org']) {
    app.register(
      async (scope) => {
        await scope.register(laniakea, { api: createShop().api, select: BOTH })
        scope.get('/', { version: true }, params)
        scope.register(async (admin) => admin.get('/users/:id', { version: true }, params), {
          prefix: '/admin'
        })
      },
      { prefix }
    )
  }
  await assertBodies(t, app, {
    '/api/v1/admin/users/7': 'v1 {"id":"7"}',
    '/api/admin/users/7': 'v3 {"id":"7"}',
    '/api/admin/v1/users/7': 404,
    '/v1/api/admin/users/7': 404,
    '/api/v1': 'v1 {}',
    '/api/v1/': 'v1 {}',
    '/api': 'v3 {}',
    '/api/': 'v3 {}',
    '/slash/v1': 'v1 {}',
    '/slash/v1/': 'v1 {}',
    '/slash/v1/admin/users/7': 'v1 {"id":"7"}',
    '/org/v2/v1/admin/users/7': 'v1 {"org":"v2","id":"7"}',
    '/org/v2': 'v3 {"org":"v2"}'
  })
})

for (const routerOptions of [
  {},
  { ignoreTrailingSlash: true },
  { ignoreDuplicateSlashes: true },
  { caseSensitive: false },
  { compile: true }
]) {
  for (const select of [{ path: true }, BOTH]) {
    t.test(
      `a versioned route takes the same URLs as a plain one: ${JSON.stringify([routerOptions, select])}`,
      async (t) => {
        const echo = async (request) => ({ ...request.params })
        const declare = async (scope) => {
          for (const url of [
            '/a',
            '/b/',
            '/files/*',
            '/opt/:id?',
            '/re/:id(^\\d+)',
            '/near/:x-:y',
            '/colon::verb'
          ]) {
            scope.get(url, echo)
          }
          for (const prefixTrailingSlash of ['both', 'slash', 'no-slash']) {
            scope.register(async (inner) => inner.get('/', { prefixTrailingSlash }, echo), {
              prefix: `/${prefixTrailingSlash}`
            })
          }
          scope.register(async (inner) => inner.get('/x', echo), { prefix: '/p/:tenant' })
        }
        const plain = Fastify({ routerOptions: { ...routerOptions } }).register(declare)
        const app = await createApp(
          t,
          { api: createShop().api, select },
          { routerOptions: { ...routerOptions } }
        )
        app.register(declare, { apiVersion: true })
        const urls = [
          '/a',
          '/A',
          '/a/',
          '//a',
          '/a?x=/',
          '/b',
          '/b/',
          '/files',
          '/files/',
          '/files/x/y%20z',
          '/opt',
          '/opt/',
          '/opt/1',
          '/re/1',
          '/re/x',
          '/near/1-2',
          '/colon:verb',
          '/both',
          '/both/',
          '/slash',
          '/slash/',
          '/no-slash',
          '/no-slash/',
          '/p/t/x'
        ]
        const outcomes = (server, method, start) =>
          Promise.all(
            urls.map(async (url) => {
              const { statusCode, body } = await server.inject({
                method,
                url: `http://localhost${start}${url}`
              })
              return [url, statusCode, statusCode === 200 && body]
            })
          )
        for (const method of ['GET', 'HEAD']) {
          for (const start of select.header ? ['/v1', ''] : ['/v1']) {
            t.same(
              await outcomes(app, method, start),
              await outcomes(plain, method, ''),
              `${method} ${start}`
            )
          }
        }
      }
    )
  }
}

t.test('a leading parameter or wildcard does not swallow the version', async (t) => {
  const { api } = createShop()
  const echo = async (request) => `${request.apiVersion} ${Object.values(request.params).join()}`
  const app = await createApp(t, { api, select: BOTH })
  app.get('/:a/:b', { version: true }, echo)
  app.get('/:a', { version: true }, echo)
  await assertBodies(t, app, {
    '/v1/x': 'v1 x',
    '/v1/x/y': 'v1 x,y',
    '/x/y': 'v3 x,y',
    '/x': 'v3 x'
  })

  const tenants = await createApp(t, { api })
  tenants.register(async (scope) => scope.get('/', { version: true }, echo), { prefix: '/:tenant' })
  await assertBodies(t, tenants, { '/v1/t': 'v1 t', '/v1/t/': 'v1 t', '/t/': 404, '/v1/': 404 })

  const starred = Fastify().register(
    async (scope) => {
      await scope.register(laniakea, { api, select: BOTH })
      scope.get('*', { version: true }, echo)
    },
    { prefix: '/api' }
  )
  await assertBodies(t, starred, { '/api/v1/x/y': 'v1 x/y', '/api/x': 'v3 /x' })
})

t.test('host constraints combine with ranges', async (t) => {
  const app = await createApp(t, { api: createShop().api, select: BOTH })
  for (const host of ['a.example', 'b.example']) {
    app.get(
      '/who',
      { version: true, constraints: { host } },
      async (request) => `${host} ${request.apiVersion}`
    )
  }
  app.get('/items/:id', { version: true, constraints: { host: 'a.example' } }, async () => 'item')
  app.get('/items/new', { version: 'v3' }, async () => 'new')
  const at = (host, url) => app.inject({ url, headers: { host } })
  t.same(
    [
      (await at('a.example', '/v1/who')).body,
      (await at('b.example', '/who')).body,
      (await at('c.example', '/v1/who')).statusCode
    ],
    ['a.example v1', 'b.example v3', 404]
  )
  t.equal((await at('a.example', '/v1/items/new')).body, 'item')
  t.match(await at('b.example', '/v1/items/new'), {
    statusCode: 404,
    headers: { 'api-version': 'v1' }
  })
})

t.test('a declared HEAD route comes before the generated one', async (t) => {
  const app = await createApp(t, { api: createShop().api, select: BOTH })
  const head = (_request, reply) => reply.header('own', 'yes').send()
  app.head('/a', { version: 'v1' }, head)
  app.get('/a', { version: true }, version)
  app.head('/b', head)
  app.get('/b', { version: true }, version)
  app.get('/c', { version: true, exposeHeadRoute: false }, version)
  const outcomes = await Promise.all(
    ['/v1/a', '/v2/a', '/b', '/v1/c'].map((url) => app.inject({ method: 'HEAD', url }))
  )
  t.same(
    outcomes.map(({ statusCode, headers }) => [statusCode, headers.own]),
    [
      [200, 'yes'],
      [200, undefined],
      [200, 'yes'],
      [404, undefined]
    ]
  )
})

t.test('several APIs live side by side, each with its own versions', async (t) => {
  const mount =
    (versions, select, more = {}) =>
    async (scope) => {
      await scope.register(laniakea, {
        api: defineApi({ versions, default: 'latest', ...more }),
        select
      })
      scope.get('/who', { version: true, schema: { operationId: 'who' } }, async (request) =>
        request.urlFor('who')
      )
    }
  const app = Fastify()
    .register(mount(['v1', 'v2'], BOTH, { lifecycle: { v1: { retired: true } } }), {
      prefix: '/shop'
    })
    .register(mount(['v1', 'v5'], { query: 'v' }), { prefix: '/admin' })
    .register(mount(['a', 'b']))
    .register(mount(['c']))
  await assertBodies(t, app, {
    '/shop/who': '/shop/v2/who',
    '/shop/v1/who': 410,
    '/shop/v5/who': 404,
    '/admin/who?v=1': '/admin/who?v=v1',
    '/admin/who?v=2': 400,
    '/a/who': '/a/who',
    '/c/who': '/c/who'
  })
  t.equal((await app.inject(byHeader('/admin/who', 'v1'))).body, '/admin/who?v=v5')

  await t.rejects(
    Fastify()
      .register(mount(['v1']))
      .register(mount(['v1', 'v2']))
      .ready(),
    /another API in this app serves the same URL/
  )
  await t.rejects(
    Fastify()
      .register(mount(['a'], BOTH))
      .register(mount(['b'], BOTH))
      .ready(),
    /another API/
  )
  await t.rejects(
    (await createApp(t, { api: createShop().api })).register(mount(['a'])).ready(),
    /already registered/
  )
  await t.rejects(createApp(t, { api: createShop().api, prefix: '/api' }), /takes no prefix/)
})

t.test('a contract on a route that the plugin has not seen fails at boot', async (t) => {
  const { api, Draft, Item } = createShop()
  const schemas = [
    { body: Draft },
    { querystring: Draft },
    { response: { 200: Item } },
    { response: { 200: Type.Array(Item) } },
    { response: { 200: Type.Object({ a: Type.Union([Item, Type.Null()]) }) } }
  ]
  for (const schema of schemas) {
    for (const app of [Fastify(), Fastify().register(laniakea, { api })]) {
      app.post('/items', { schema }, version)
      await t.rejects(app.ready(), /await-the-registration-of-fastify-laniakea/)
    }
  }
})
