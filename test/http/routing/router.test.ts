import t from 'tap'
import Fastify from 'fastify'
import laniakea from '../../../index.js'
import { createApp } from '../../support/app.js'
import { BOTH, createShop, version } from '../fixtures.js'

async function declareRoutes(scope) {
  scope.get('/items/:id', version)
  scope.post('/items', version)
  scope.get('/files/*', version)
  scope.get('/hosted', { constraints: { host: 'a.example' } }, version)
  scope.register(async (pots) => pots.get('/', version), { prefix: '/pots' })
}

const URLS = [
  '/items/:id',
  '/items/:key',
  '/items/7?a=1',
  '/items',
  '/items/',
  '/ITEMS',
  '/files/*',
  '/files/a/b',
  '/hosted',
  '/pots',
  '/pots/',
  '/',
  '/*',
  '/nothing'
]

function lookUpAll(app, start = '') {
  const answers = {}
  for (const method of ['GET', 'HEAD', 'POST']) {
    for (const url of URLS) {
      for (const constraints of [undefined, { host: 'a.example' }]) {
        const query = { method, url: start + url, constraints }
        const found = app.findRoute(query)
        answers[`${method} ${url} ${constraints?.host}`] = {
          has: app.hasRoute(query),
          found: found && [{ ...found.params }, { ...found.searchParams }]
        }
      }
    }
  }
  return answers
}

for (const routerOptions of [{}, { caseSensitive: false, ignoreTrailingSlash: true }]) {
  t.test(
    `hasRoute and findRoute answer as in Fastify: ${JSON.stringify(routerOptions)}`,
    async (t) => {
      const plain = await Fastify({ routerOptions: { ...routerOptions } }).register(declareRoutes)
      const { api } = createShop({ lifecycle: { v1: { retired: true } } })
      const select = { ...BOTH, stripVersion: true }
      const app = await createApp(t, { api, select }, { routerOptions: { ...routerOptions } })
      await app.register(declareRoutes, { apiVersion: true })
      t.strictSame(lookUpAll(app), lookUpAll(plain), 'by the declared URL')
      t.strictSame(lookUpAll(app, '/v2'), lookUpAll(plain), 'with a version')
    }
  )
}

t.test('a version in the URL must have the route', async (t) => {
  const app = await createApp(t, { api: createShop({ aliases: { stable: 'v2' } }).api })
  app.get('/new', { version: { since: 'v2' } }, version)
  const answers = ['/v2/new', '/stable/new', '/v1/new', '/v9/new', '/new'].map((url) => [
    app.hasRoute({ method: 'GET', url }),
    app.findRoute({ method: 'GET', url }) !== null
  ])
  t.strictSame(answers, [
    [true, true],
    [true, true],
    [false, false],
    [false, false],
    [true, false]
  ])
})

t.test('the root of the app finds the routes of each API', async (t) => {
  const app = Fastify()
  t.teardown(() => app.close())
  for (const prefix of ['/shop', '/admin']) {
    const mount = async (scope) => {
      await scope.register(laniakea, { api: createShop().api, select: BOTH })
      scope.get('/who', { version: true }, version)
    }
    app.register(mount, { prefix })
  }
  await app.ready()
  for (const url of ['/shop/who', '/admin/who', '/admin/v1/who']) {
    t.ok(app.hasRoute({ method: 'GET', url }), url)
    t.ok(app.findRoute({ method: 'GET', url }), url)
  }
})
