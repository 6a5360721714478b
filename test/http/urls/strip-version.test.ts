import t from 'tap'
import Fastify from 'fastify'
import cors from '@fastify/cors'
import middie from '@fastify/middie'
import laniakea from '../../../index.js'
import { ownUrl } from '../../../lib/http/urls/build.js'
import { createApp } from '../../support/app.js'
import { assertBodies, createShop, logInto, preflight, version } from '../fixtures.js'

const STRIP = { path: true, stripVersion: true }
const urls = async (request) => `${request.apiVersion} ${request.url} ${request.originalUrl}`

t.test('every hook sees the URL without its version, and originalUrl keeps it', async (t) => {
  const app = Fastify()
  t.teardown(() => app.close())
  const seen = []
  const stages = ['onRequest', 'preParsing', 'preValidation', 'preHandler', 'onSend', 'onResponse']
  for (const stage of stages) {
    app.addHook(stage, async ({ url, routeOptions, originalUrl }) => {
      seen.push([url, routeOptions.url, originalUrl])
    })
  }
  await app.register(laniakea, { api: createShop().api, select: STRIP })
  app.get('/users/:id', { version: true }, version)

  t.equal((await app.inject('/v1/users/7?a=/v1')).body, 'v1')
  t.same(
    seen,
    stages.map(() => ['/users/7?a=/v1', '/users/:id', '/v1/users/7?a=/v1'])
  )
})

t.test('only the version goes, wherever it stands', async (t) => {
  const app = Fastify()
  t.teardown(() => app.close())
  for (const prefix of ['', '/org/:org']) {
    const mount = async (scope) => {
      await scope.register(laniakea, { api: createShop().api, select: STRIP })
      for (const url of ['/', '/:name', '/a/*']) scope.get(url, { version: true }, urls)
    }
    app.register(mount, { prefix })
  }
  await assertBodies(t, app, {
    '/v1': 'v1 / /v1',
    '/v1/': 'v1 / /v1/',
    '/v1?a=1': 'v1 /?a=1 /v1?a=1',
    '/v1/v2': 'v1 /v2 /v1/v2',
    '/v1/a/v2/%20': 'v1 /a/v2/%20 /v1/a/v2/%20',
    '/org/v2/v1': 'v1 /org/v2 /org/v2/v1',
    '/org/v2/v1/v3': 'v1 /org/v2/v3 /org/v2/v1/v3'
  })
})

t.test('a route that is not versioned keeps its URL', async (t) => {
  const app = await createApp(t, { api: createShop().api, select: STRIP })
  app.get('/v1/legacy', urls)
  app.get('/*', urls)
  await assertBodies(t, app, {
    '/v1/legacy': 'v3 /v1/legacy /v1/legacy',
    '/v1/other': 'v3 /v1/other /v1/other'
  })
})

t.test('links keep the version', async (t) => {
  const app = await createApp(t, { api: createShop().api, select: STRIP })
  app.get('/list', { version: true, schema: { operationId: 'list' } }, async (request) => [
    request.urlFor('list'),
    ownUrl(request)
  ])
  t.same((await app.inject('/v2/list?a=1')).json(), [
    '/v2/list',
    { path: '/v2/list', pairs: ['a=1'] }
  ])
})

t.test('originalUrl keeps the version under @fastify/middie', async (t) => {
  const app = await createApp(t, { api: createShop().api, select: STRIP })
  await app.register(middie)
  app.use((_raw, _response, next) => next())
  app.get('/who', { version: true }, urls)
  await assertBodies(t, app, { '/v1/who': 'v1 /who /v1/who' })
})

t.test('under rewriteUrl, originalUrl is what the client sent', async (t) => {
  const rewriteUrl = (raw) => raw.url.replace('/old', '/v1')
  const app = await createApp(t, { api: createShop().api, select: STRIP }, { rewriteUrl })
  app.get('/who', { version: true }, urls)
  await assertBodies(t, app, { '/old/who': 'v1 /who /old/who' })
})

t.test('a logger factory that a later hook sets still runs, and sees no version', async (t) => {
  const lines = []
  const app = await createApp(t, { api: createShop().api, select: STRIP }, logInto(lines))
  app.get('/first', { version: true }, urls)
  app.addHook('onRoute', (route) => {
    route.childLoggerFactory = (logger, bindings, _options, raw) =>
      logger.child({ ...bindings, at: raw.url })
  })
  app.get('/second', { version: true }, urls)
  await assertBodies(t, app, { '/v1/first': 'v1 /first /v1/first' })
  t.match(lines[0], { apiVersion: 'v1' })
  await assertBodies(t, app, { '/v1/second': 'v1 /second /v1/second' })
  t.match(lines.at(-1), { at: '/second' })
})

t.test('hooks see a URL without a route stripped, and its 404 quotes what was sent', async (t) => {
  const errorFormats = { v3: 'problem' }
  const app = await createApp(t, { api: createShop().api, select: STRIP, errorFormats })
  const seen = []
  app.addHook('onRequest', async (request) => {
    seen.push(request.url)
  })
  app.get('/new', { version: 'v2' }, version)
  t.equal((await app.inject('/v1/none?$&')).json().message, 'Route GET:/v1/none?$& not found')
  t.equal((await app.inject('/v1/new')).json().message, 'Route GET:/v1/new not found')
  t.equal((await app.inject('/v3/new')).json().detail, 'Route GET:/v3/new not found')
  t.equal((await app.inject('/v9/new')).json().message, 'Route GET:/v9/new not found')
  t.same(seen, ['/none?$&', '/new', '/new', '/v9/new'])
})

t.test('a scope that is still at /v1 keeps its not-found handler', async (t) => {
  const app = await createApp(t, { api: createShop().api, select: STRIP })
  const legacy = async (scope) =>
    scope.setNotFoundHandler((request, reply) => reply.code(404).send(`legacy ${request.url}`))
  app.register(legacy, { prefix: '/v1' })
  await assertBodies(t, app, { '/v1/none': 'legacy /v1/none' })
})

t.test('the preflight route of a prefix sees no version', async (t) => {
  const app = await createApp(t, { api: createShop().api, select: STRIP })
  const delegator = async (request) => ({ origin: request.url.startsWith('/public/') && '*' })
  app.register(async (scope) => scope.register(cors, { delegator }), { prefix: '/public' })
  const { headers } = await app.inject(preflight('/v1/public/items'))
  t.equal(headers['access-control-allow-origin'], '*')
})

t.test('without the option, request.url has the version', async (t) => {
  const app = await createApp(t, { api: createShop().api })
  app.get('/who', { version: true }, async (request) => [request.url, request.routeOptions.url])
  t.same((await app.inject('/v1/who')).json(), ['/v1/who', '/who'])
})

t.test('a URL with a version and no route is a 404 to every hook, as one without is', async (t) => {
  const app = await createApp(t, { api: createShop().api, select: STRIP })
  const seen = []
  app.addHook('onRequest', async ({ url, is404, routeOptions }) => {
    seen.push([url, is404, routeOptions.url])
  })
  app.get('/lost', { version: true }, (_request, reply) => reply.callNotFound())
  const admin = async (scope) => scope.setNotFoundHandler(async (request) => request.originalUrl)
  app.register(admin, { prefix: '/admin' })

  await assertBodies(t, app, { '/v1/none': 404, '/v2/admin/none': '/v2/admin/none' })
  t.same(seen, [
    ['/none', true, undefined],
    ['/admin/none', true, undefined]
  ])
  t.notMatch(app.printRoutes(), '*', 'and it needs no catch-all route')
  t.equal((await app.inject('/v1/lost')).json().message, 'Route GET:/v1/lost not found')
})
