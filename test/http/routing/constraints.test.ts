import t from 'tap'
import Fastify from 'fastify'
import laniakea from '../../../index.js'
import { BOTH, createShop } from '../fixtures.js'

function tenantStrategy(overrides) {
  return {
    name: 'tenant',
    storage: () => new Map(),
    validate() {},
    deriveConstraint: (raw) => raw.headers.tenant,
    ...overrides
  }
}

const STRATEGIES = {
  plain: {},
  'must match': { mustMatchWhenDerived: true },
  asynchronous: {
    deriveConstraint: (raw, _context, done) => setImmediate(done, null, raw.headers.tenant)
  }
}

async function createTenantApp(t, overrides, apiOptions) {
  const app = Fastify()
  t.teardown(() => app.close())
  app.addConstraintStrategy(tenantStrategy(overrides))
  await app.register(laniakea, { api: createShop(apiOptions).api, select: BOTH })
  return app
}

async function answersFor(app, tenant, name, path) {
  const replies = [
    await app.inject({ url: `/${name}${path}`, headers: { tenant } }),
    await app.inject({ url: path, headers: { tenant, 'api-version': name } })
  ]
  return replies.map((reply) => (reply.statusCode === 200 ? reply.body : reply.statusCode))
}

const ofTenant = (tenant, version = true) => ({ version, constraints: { tenant } })

for (const [kind, overrides] of Object.entries(STRATEGIES)) {
  t.test(
    `a newer route hides no older one under a constraint of the app's (${kind})`,
    async (t) => {
      for (const apiOptions of [{}, { lifecycle: { v1: { deprecated: '2020-01-01' } } }]) {
        const app = await createTenantApp(t, overrides, apiOptions)
        app.get('/items/featured', ofTenant('a', { since: 'v2' }), async () => 'featured')
        app.get('/items/:id', ofTenant('a'), async (request) => `a ${request.params.id}`)
        app.get('/items/:id', ofTenant('b'), async (request) => `b ${request.params.id}`)
        const cases = [
          ['a', 'v1', 'a featured'],
          ['a', 'v2', 'featured'],
          ['b', 'v1', 'b featured'],
          ['b', 'v2', 'b featured'],
          ['c', 'v1', 404]
        ]
        for (const [tenant, name, answer] of cases) {
          const answers = await answersFor(app, tenant, name, '/items/featured')
          t.same(answers, [answer, answer], `${tenant} in ${name}`)
        }
      }
    }
  )
}

t.test("a 410 hides no unversioned route under a constraint of the app's", async (t) => {
  const app = await createTenantApp(t, {}, { lifecycle: { v1: { retired: true } } })
  app.get('/:team/page', ofTenant('a', false), async () => 'page')
  const request = (url) => app.inject({ url, headers: { tenant: 'a' } })
  t.equal((await request('/v1/page')).body, 'page')
  t.equal((await request('/v1/other')).statusCode, 410)
})

t.test('the older route is reached where only it has the constraint', async (t) => {
  const app = await createTenantApp(t)
  app.get('/items/featured', { version: { since: 'v2' } }, async () => 'featured')
  app.get('/items/:id', ofTenant('a'), async () => 'item')
  t.same(await answersFor(app, 'a', 'v1', '/items/featured'), ['item', 'item'])

  const refused = await app.inject({
    url: '/items/featured',
    headers: { tenant: 'b', 'api-version': 'v1' }
  })
  t.same([refused.statusCode, refused.headers.vary], [404, 'Api-Version'])
})

t.test("Fastify's own version constraint combines with ranges", async (t) => {
  const app = await createTenantApp(t)
  const constraints = { version: '1.2.0' }
  app.get('/items/featured', { version: 'v3', constraints }, async () => 'featured')
  app.get('/items/:id', { version: true, constraints }, async () => 'item')
  const headers = { 'accept-version': '1.x' }
  t.equal((await app.inject({ url: '/v1/items/featured', headers })).body, 'item')
  t.equal((await app.inject({ url: '/v3/items/featured', headers })).body, 'featured')
})

for (const kind of ['plain', 'asynchronous']) {
  t.test(`a gone version answers 410 where a constraint is not met (${kind})`, async (t) => {
    const lifecycle = { v1: { retired: true }, v2: { sunset: '2020-01-01' } }
    const app = await createTenantApp(t, STRATEGIES[kind], { lifecycle })
    app.get('/items', ofTenant('a'), async () => 'items')
    app.get('/:team/page', ofTenant('a', false), async () => 'page')
    t.same(await answersFor(app, 'b', 'v1', '/items'), [410, 410])
    t.same(await answersFor(app, 'b', 'v2', '/items'), [410, 410])
    t.same(await answersFor(app, 'b', 'v1', '/page'), [410, 410])
    t.same(await answersFor(app, 'b', 'v3', '/items'), [404, 404])
    t.same(await answersFor(app, 'a', 'v3', '/items'), ['items', 'items'])
  })
}

t.test('such a request is rewritten once', async (t) => {
  const app = Fastify({ rewriteUrl: (raw) => raw.url.replace(/^\/\w+/, '') })
  t.teardown(() => app.close())
  app.addConstraintStrategy(tenantStrategy({}))
  await app.register(laniakea, { api: createShop({ lifecycle: { v1: { retired: true } } }).api })
  app.get('/items', ofTenant('a'), async () => 'items')
  t.equal((await app.inject('/shop/v1/items')).statusCode, 410)
})
