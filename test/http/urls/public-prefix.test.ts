import t from 'tap'
import fc from 'fast-check'
import { ownUrl } from '../../../lib/http/urls/build.js'
import { createApp } from '../../support/app.js'
import { BOTH, createShop, version } from '../fixtures.js'

async function createLinker(t, publicPrefix, select = BOTH) {
  const app = await createApp(t, { api: createShop().api, select, publicPrefix })
  app.get('/health', { schema: { operationId: 'health' } }, version)
  app.get('/list', { version: true, schema: { operationId: 'list' } }, async (request, reply) => {
    reply.header('location', request.urlFor('list'))
    return [request.urlFor('list'), request.urlFor('health'), ownUrl(request).path]
  })
  return app
}

const linksAt = async (app, request) => (await app.inject(request)).json()
const PLAIN = ['/v1/list', '/health', '/v1/list']

t.test('every link begins with the public prefix', async (t) => {
  for (const select of [BOTH, { ...BOTH, stripVersion: true }]) {
    const app = await createLinker(t, '/shop', select)
    t.same(await linksAt(app, '/v1/list'), ['/shop/v1/list', '/shop/health', '/shop/v1/list'])
    t.same(await linksAt(app, '/list'), ['/shop/v3/list', '/shop/health', '/shop/v3/list'])
    t.equal((await app.inject('/shop/v1/list')).statusCode, 404, 'routes do not move')
  }
})

t.test('a trailing slash is dropped, and letters outside ASCII are encoded', async (t) => {
  const cases = { '': '', '/': '', '/a/b/': '/a/b', '/café': '/caf%C3%A9', '/a%20b': '/a%20b' }
  for (const [given, written] of Object.entries(cases)) {
    const [link] = await linksAt(await createLinker(t, given), '/v1/list')
    t.equal(link, `${written}/v1/list`)
  }
})

t.test('a function gives each request its own prefix', async (t) => {
  const app = await createLinker(t, (request) => request.headers['x-forwarded-prefix'])
  for (const prefix of ['/a', '/b']) {
    const links = await linksAt(app, { url: '/v1/list', headers: { 'x-forwarded-prefix': prefix } })
    t.same(
      links,
      PLAIN.map((link) => prefix + link)
    )
  }
  t.same(await linksAt(app, '/v1/list'), PLAIN)
})

const NOT_PATHS = [
  '//other.example',
  '/\\other.example',
  '\\other.example',
  'https://other.example',
  'javascript:alert(1)',
  'shop',
  '//',
  '/a//b',
  '/a/../b',
  '/%2E%2e',
  '/\t/other.example',
  '/a\r\nset-cookie: a=1',
  '/a\n',
  '/a\0',
  '/a\u2028',
  '/\ud800',
  '/a?b',
  '/a#b',
  '/a b',
  '/a>; rel="next"',
  '/100%',
  ['/a', '/b'],
  7
]

t.test("a function's result that is not a path is never written", async (t) => {
  const app = await createLinker(t, (request) => NOT_PATHS[request.query.index])
  for (const index of NOT_PATHS.keys()) {
    const reply = await app.inject(`/v1/list?index=${index}`)
    t.same([reply.json(), reply.headers.location], [PLAIN, '/v1/list'], `result ${index}`)
  }
})

t.test('whatever the function gives, a link stays on its host and ends in its route', async (t) => {
  let result
  const app = await createLinker(t, () => result)
  const piece = fc.constantFrom('/', '/', '\\', '.', '%2e', 'a', ':', '@', '\t', ' ', 'é', '?', '%')
  const prefixes = fc.sample(fc.array(piece, { maxLength: 6 }), { seed: 5, numRuns: 400 })
  const wrong = []
  for (const pieces of prefixes) {
    result = `/${pieces.join('')}`
    const [link] = await linksAt(app, '/v1/list')
    const staysAsWritten =
      new URL(link, 'https://shop.example').href === `https://shop.example${link}`
    if (!staysAsWritten || !link.endsWith('/v1/list')) wrong.push(link)
  }
  t.same(wrong, [])
})

t.test('a fixed prefix that is not a path fails at boot', async (t) => {
  for (const publicPrefix of NOT_PATHS) {
    await t.rejects(createLinker(t, publicPrefix), {
      code: 'LNK_INVALID_OPTIONS',
      message: /publicPrefix must be a path/
    })
  }
})

t.test('a lifecycle link that is a path gets the prefix, once', async (t) => {
  const links = { deprecation: '/docs/v2', sunset: '//docs.example/v1' }
  const { api } = createShop({ lifecycle: { v1: { deprecated: '2020-01-01', links } } })
  const publicPrefix = (request) => request.headers['x-forwarded-prefix']
  const app = await createApp(t, { api, publicPrefix })
  app.get('/items', { version: true }, async () => [])
  const linkBehind = async (prefix) =>
    (await app.inject({ url: '/v1/items', headers: { 'x-forwarded-prefix': prefix } })).headers.link

  const sunset = '<//docs.example/v1>; rel="sunset"'
  t.equal(await linkBehind('/shop'), `</shop/docs/v2>; rel="deprecation", ${sunset}`)
  t.equal(await linkBehind('//evil.example'), `</docs/v2>; rel="deprecation", ${sunset}`)
})
