import t from 'tap'
import { Readable } from 'node:stream'
import Fastify from 'fastify'
import cors from '@fastify/cors'
import formbody from '@fastify/formbody'
import rateLimit from '@fastify/rate-limit'
import { Type } from '@sinclair/typebox'
import laniakea from '../../../index.js'
import { createApp } from '../../support/app.js'
import { assertBodies, BOTH, byHeader, createShop, preflight, ROW, version } from '../fixtures.js'

for (const order of ['before', 'after']) {
  async function createWith(t, plugin, options) {
    const shop = createShop({ default: undefined })
    const app = Fastify()
    t.teardown(() => app.close())
    if (order === 'before') await app.register(plugin, options)
    await app.register(laniakea, { api: shop.api, select: BOTH })
    if (order === 'after') await app.register(plugin, options)
    return { app, ...shop }
  }

  t.test(`@fastify/cors, registered ${order} the plugin`, async (t) => {
    const { app } = await createWith(t, cors, { origin: ['https://shop.example'] })
    app.post('/items', { version: 'v1' }, version)
    const allowed = { 'access-control-allow-origin': 'https://shop.example' }
    for (const url of ['/v1/items', '/v3/items', '/items']) {
      t.match(await app.inject(preflight(url)), { statusCode: 204, headers: allowed }, url)
    }
    for (const [url, statusCode] of [
      ['/v1/items', 200],
      ['/v2/items', 404],
      ['/items', 400]
    ]) {
      t.match(
        await app.inject({ method: 'POST', url, headers: { origin: 'https://shop.example' } }),
        { statusCode, headers: { ...allowed, vary: /^Origin, Api-Version$/ } },
        url
      )
    }
  })

  t.test(`@fastify/formbody, registered ${order} the plugin`, async (t) => {
    const { app, Draft } = await createWith(t, formbody)
    app.post('/items', { schema: { body: Draft } }, async (request) => request.body)
    const post = async (url, payload) =>
      (
        await app.inject({
          method: 'POST',
          url,
          payload,
          headers: { 'content-type': 'application/x-www-form-urlencoded' }
        })
      ).json()
    t.strictSame(
      [await post('/v1/items', 'title=a+b&admin=1'), await post('/v2/items', 'name=7&count=7')],
      [{ name: 'a b' }, { name: '7', count: 7 }]
    )
    t.match(await post('/v2/items', 'name=a&count=0x10'), {
      statusCode: 400,
      message: 'body/count must be integer'
    })
    t.equal(
      (await app.inject({ method: 'POST', url: '/v2/items', payload: { name: 'a', count: '7' } }))
        .statusCode,
      400,
      'JSON is not coerced'
    )
  })

  t.test(
    `@fastify/rate-limit, registered ${order} the plugin, counts a route once over all its URLs`,
    async (t) => {
      const { app } = await createWith(t, rateLimit, { max: 2 })
      app.get('/global', { version: true }, version)
      app.get(
        '/own',
        { version: true, config: { rateLimit: { max: 3 } }, onRequest: [async () => {}] },
        version
      )
      for (const [url, expected] of [
        ['/global', [200, 200, 429, 429]],
        ['/own', [200, 200, 200, 429]]
      ]) {
        const replies = []
        for (const request of [
          `/v1${url}`,
          byHeader(url, 'v1'),
          `/v2${url}`,
          byHeader(url, 'v3')
        ]) {
          replies.push(await app.inject(request))
        }
        t.same(
          replies.map((reply) => reply.statusCode),
          expected,
          url
        )
        t.equal(replies[3].headers['api-version'], 'v3')
      }
    }
  )

  t.test(`an onRoute hook, added ${order} the plugin, changes each URL once`, async (t) => {
    const wrapping = Object.assign(
      async (app) =>
        app.addHook('onRoute', (options) => {
          const { handler } = options
          options.handler = async (request, reply) => `(${await handler(request, reply)})`
          options.onSend = [
            options.onSend ?? [],
            async (_request, _reply, payload) => `${payload}!`
          ].flat()
        }),
      { [Symbol.for('skip-override')]: true }
    )
    const { app } = await createWith(t, wrapping)
    app.get('/who', { version: true }, version)
    t.same(
      [(await app.inject('/v1/who')).body, (await app.inject(byHeader('/who', 'v1'))).body],
      ['(v1)!', '(v1)!']
    )
  })
}

t.test('@fastify/cors under a prefix answers preflights in every version', async (t) => {
  const app = await createApp(t, { api: createShop().api, select: BOTH })
  for (const [prefix, apiVersion] of [
    ['/public', undefined],
    ['/group', true]
  ]) {
    app.register(
      async (scope) => {
        await scope.register(cors)
        scope.post('/items', { version: true }, version)
      },
      { prefix, apiVersion }
    )
  }
  app.post('/private', { version: true }, version)
  const statuses = {
    '/v1/public/items': 204,
    '/public/items': 204,
    '/v1/group/items': 204,
    '/group/items': 204,
    '/v9/public/items': 404,
    '/v1/private': 404
  }
  for (const [url, status] of Object.entries(statuses)) {
    t.equal((await app.inject(preflight(url))).statusCode, status, url)
  }
})

t.test(
  'hooks run once, in the order of Fastify, and see the wire outside and the model inside',
  async (t) => {
    const { api, Draft, Item } = createShop()
    const app = await createApp(t, { api, select: BOTH })
    const names = [
      'onRequest',
      'preParsing',
      'preValidation',
      'preHandler',
      'preSerialization',
      'onSend',
      'onResponse'
    ]
    const calls = new Map()
    const hook = (label) =>
      async function (request, ...rest) {
        calls.set(label, [
          ...(calls.get(label) ?? []),
          /Serial|Send/.test(label) ? rest[1] : request.body,
          request.apiVersion,
          this === app
        ])
      }
    for (const name of names) app.addHook(name, hook(`app ${name}`))
    const own = Object.fromEntries(
      names.map((name) => [name, [hook(`first ${name}`), hook(`second ${name}`)]])
    )
    app.post(
      '/items',
      { ...own, schema: { body: Draft, response: { 200: Item } } },
      async () => ROW
    )
    for (const request of [
      { method: 'POST', url: '/v1/items' },
      byHeader('/items', 'v1', 'POST')
    ]) {
      calls.clear()
      await app.inject({ ...request, payload: { title: 'a' } })
      const seen = [
        undefined,
        undefined,
        { title: 'a' },
        { name: 'a' },
        ROW,
        '{"title":"a"}',
        { name: 'a' }
      ]
      t.same(
        [...calls],
        names.flatMap((name, index) =>
          ['app', 'first', 'second'].map((owner) => [`${owner} ${name}`, [seen[index], 'v1', true]])
        )
      )
    }
  }
)

t.test('HEAD, 204, redirects, streams, buffers and null', async (t) => {
  const { api, Item } = createShop()
  const app = await createApp(t, { api })
  const handlers = {
    item: async () => ROW,
    empty: (_request, reply) => reply.code(204).send(),
    dropped: (_request, reply) => reply.code(204).send(ROW),
    redirect: (_request, reply) => reply.redirect('/v1/item'),
    stream: async () => Readable.from(['a', 'b']),
    buffer: async () => Buffer.from('ab'),
    null: async () => null,
    undeclared: (_request, reply) => reply.code(201).send(ROW)
  }
  for (const [name, handler] of Object.entries(handlers)) {
    app.get(`/${name}`, { schema: { response: { 200: Item } } }, handler)
  }
  app.get(
    '/nullable',
    { schema: { response: { 200: Type.Union([Item, Type.Null()]) } } },
    async () => null
  )
  const expected = {
    item: [200, '{"title":"a"}'],
    empty: [204, ''],
    dropped: [204, ''],
    redirect: [302, ''],
    stream: [200, 'ab'],
    buffer: [200, 'ab'],
    nullable: [200, 'null']
  }
  for (const [name, outcome] of Object.entries(expected)) {
    const { statusCode, body, headers } = await app.inject(`/v1/${name}`)
    t.same([statusCode, body, headers['api-version']], [...outcome, 'v1'], name)
  }
  const head = await app.inject({ method: 'HEAD', url: '/v1/item' })
  t.same([head.body, head.headers['content-length'], head.headers['api-version']], ['', '13', 'v1'])
  t.match((await app.inject('/v1/null')).json(), { statusCode: 500, code: 'LNK_INVALID_REPLY' })
  t.match((await app.inject('/v1/undeclared')).json(), {
    statusCode: 500,
    code: 'LNK_UNDECLARED_REPLY'
  })
})

t.test('the not-found handler of the app, or of a prefix, answers in every version', async (t) => {
  const app = await createApp(t, { api: createShop().api, select: BOTH })
  app.setNotFoundHandler((_request, reply) => reply.code(404).send('app'))
  app.get(
    '/new',
    {
      version: 'v3',
      preHandler: async () => {
        throw new Error('reached')
      }
    },
    version
  )
  app.register(
    async (admin) => {
      admin.setNotFoundHandler((_request, reply) => reply.code(404).send('admin'))
      admin.get('/new', { version: 'v3' }, version)
    },
    { prefix: '/admin' }
  )
  await assertBodies(t, app, {
    '/v1/new': 'app',
    '/v9/new': 'app',
    '/v1/x': 'app',
    '/v1/admin/new': 'admin',
    '/v1/admin/x': 'admin',
    '/v1/admin': 'admin',
    '/admin/x': 'admin',
    '/v1/administer': 'app',
    '/v3/admin/new': 'v3'
  })
})

t.test('a route that is not versioned answers exactly as without the plugin', async (t) => {
  const declare = (app) =>
    app.post(
      '/plain',
      {
        schema: {
          body: Type.Object({ n: Type.Number() }),
          response: { 200: Type.Object({ n: Type.String() }) }
        }
      },
      async (request) => request.body
    )
  const { api } = createShop({ lifecycle: { v1: { retired: true } } })
  const outcomes = []
  for (const app of [
    Fastify(),
    await createApp(t, { api, select: BOTH, errorFormats: { v1: 'problem' } })
  ]) {
    declare(app)
    for (const payload of [{ n: '7' }, {}]) {
      const {
        body,
        headers: { date, ...headers }
      } = await app.inject({ ...byHeader('/plain', 'v1', 'POST'), payload })
      outcomes.push({ body, headers })
    }
  }
  t.strictSame(outcomes.slice(2), outcomes.slice(0, 2))
})
