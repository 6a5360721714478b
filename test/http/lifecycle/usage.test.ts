import t from 'tap'
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { once } from 'node:events'
import { get } from 'node:http'
import { setImmediate as tick } from 'node:timers/promises'
import { Counter, Registry } from 'prom-client'
import { createApp } from '../../support/app.js'
import { BOTH, byHeader, createShop, logInto, version } from '../fixtures.js'

function listen(t, listener) {
  subscribe('fastify-laniakea.request', listener)
  t.teardown(() => unsubscribe('fastify-laniakea.request', listener))
}

async function logAndAnswer(request) {
  request.log.info('working')
  return 'ok'
}

async function versionsLogged(app, lines, request) {
  lines.length = 0
  await app.inject(request)
  await tick()
  return lines.map((line) => line.apiVersion)
}

t.test('every log line of a versioned request names its version', async (t) => {
  const lines = []
  const app = await createApp(
    t,
    { api: createShop({ lifecycle: { v1: { retired: true } } }).api, select: BOTH },
    logInto(lines)
  )
  app.get('/work', { version: true }, logAndAnswer)
  app.get('/health', logAndAnswer)
  for (const [request, name] of [
    ['/v2/work', 'v2'],
    [byHeader('/work', '2'), 'v2'],
    ['/work', 'v3'],
    ['/v1/deleted', 'v1'],
    ['/health', undefined],
    [byHeader('/work', 'v9'), undefined]
  ]) {
    t.strictSame(
      await versionsLogged(app, lines, request),
      [name, name, name],
      JSON.stringify(request)
    )
  }
})

t.test('a pinned version is logged from the pin on', async (t) => {
  const lines = []
  const app = await createApp(
    t,
    { api: createShop().api, select: { ...BOTH, pin: async () => 'v1' } },
    logInto(lines)
  )
  app.get('/work', { version: true }, logAndAnswer)
  t.strictSame(await versionsLogged(app, lines, '/work'), [undefined, 'v1', 'v1'])
  t.strictSame(await versionsLogged(app, lines, byHeader('/work', 'v2')), ['v2', 'v2', 'v2'])
})

t.test('the logger factories of the app and of a route still run', async (t) => {
  const lines = []
  const tagging = (by) => (logger, bindings, options) => logger.child({ ...bindings, by }, options)
  const app = await createApp(t, { api: createShop().api, select: BOTH }, logInto(lines))
  app.setChildLoggerFactory(tagging('app'))
  app.get('/a', { version: true }, version)
  app.get('/b', { version: true, childLoggerFactory: tagging('route') }, version)
  await app.inject('/v1/a')
  t.match(lines[0], { by: 'app', apiVersion: 'v1', reqId: String })
  await app.inject('/v2/b')
  t.match(lines.at(-1), { by: 'route', apiVersion: 'v2' })
})

t.test('without a logger or a listener, a route pays for neither', async (t) => {
  const app = await createApp(t, { api: createShop().api })
  const routes = []
  app.addHook('onRoute', (options) => {
    routes.push(options)
  })
  const listeners = async (_request, reply) => reply.raw.listenerCount('finish')
  app.get('/versioned', { version: true }, listeners)
  app.get('/plain', listeners)
  t.equal((await app.inject('/v1/versioned')).body, (await app.inject('/plain')).body)
  t.strictSame(
    routes.map((options) => options.childLoggerFactory),
    [undefined, undefined, undefined, undefined]
  )
  t.same(
    Object.keys(routes.find(({ url }) => url === '/plain')).filter((key) =>
      /^(on|pre)[A-Z]/.test(key)
    ),
    []
  )
  t.same([routes[0].onResponse, routes[0].preValidation, routes[0].preSerialization], [[], [], []])
})

t.test('a Prometheus counter counts each versioned request once', async (t) => {
  const registry = new Registry()
  const requests = new Counter({
    name: 'api_requests_total',
    help: 'Requests by API version',
    labelNames: ['version', 'route', 'status'],
    registers: [registry]
  })
  listen(t, ({ version = 'none', route = 'none', reply }) =>
    requests.inc({ version, route, status: reply.statusCode })
  )

  const app = await createApp(t, {
    api: createShop({ lifecycle: { v1: { retired: true } } }).api,
    select: { ...BOTH, pin: () => 'v2' }
  })
  app.addHook('onRequest', async (request, reply) => {
    if (request.query.deny) return reply.code(401).send()
  })
  app.get('/items/:id', { version: true }, version)
  app.get('/raw', { version: true }, (_request, reply) => {
    reply.hijack().raw.writeHead(202).end()
  })
  app.get('/health', version)
  for (const request of [
    '/v2/items/1',
    '/items/2',
    '/v3/items/1?deny=1',
    '/v1/deleted',
    '/v3/raw',
    '/health',
    byHeader('/items/1', 'v9')
  ]) {
    await app.inject(request)
  }
  await tick()
  t.same(
    (await registry.metrics()).split('\n').filter((line) => line.startsWith('api_')),
    [
      'api_requests_total{version="v2",route="/items/:id",status="200"} 2',
      'api_requests_total{version="v3",route="/items/:id",status="401"} 1',
      'api_requests_total{version="v1",route="none",status="410"} 1',
      'api_requests_total{version="v3",route="/raw",status="202"} 1',
      'api_requests_total{version="none",route="/items/:id",status="400"} 1'
    ]
  )
})

t.test('a request whose client leaves is published too', async (t) => {
  const published = new Promise((resolve) => listen(t, resolve))
  const app = await createApp(t, { api: createShop().api })
  app.get('/slow', { version: true }, () => {
    client.destroy()
  })
  const client = get(`${await app.listen({ host: '127.0.0.1', port: 0 })}/v1/slow`)
  await once(client, 'error')
  const { version, route, request } = await published
  t.same([version, route, request.url], ['v1', '/slow', '/v1/slow'])
})
