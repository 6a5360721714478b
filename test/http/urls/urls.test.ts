import t from 'tap'
import fc from 'fast-check'
import { ownUrl } from '../../../lib/http/urls/build.js'
import { createApp } from '../../support/app.js'
import { assertBodies, BOTH, byHeader, createShop, version } from '../fixtures.js'

const named = (operationId, range = true) => ({ version: range, schema: { operationId } })

/** Gives the app and a request that came in at `url`. */
async function createLinker(t, select, url) {
  const app = await createApp(
    t,
    { api: createShop().api, select },
    { routerOptions: { maxParamLength: 1000 } }
  )
  const echo = async (request) => ({ id: request.params.id, q: request.query.q })
  let request
  app.get('/here', { version: true }, async (current) => {
    request = current
    return ''
  })
  const patterns = {
    item: '/items/:id',
    file: '/files/*',
    page: '/pages/:number?',
    near: '/near/:x(^\\d+)-:y',
    verb: '/a::go'
  }
  for (const [name, pattern] of Object.entries(patterns)) app.get(pattern, named(name), echo)
  app.get('/genres', named('categories', 'v1'), version)
  app.get('/categories', named('categories', { since: 'v2' }), version)
  app.get('/invoices', named('invoices', 'v3'), version)
  app.get('/health', named('health', false), version)
  await app.inject(url)
  return { app, request }
}

t.test('urlFor builds the URL of a route in the version of the request', async (t) => {
  const { request } = await createLinker(t, BOTH, byHeader('/here', 'v1'))
  const cases = [
    [['item', { id: 'a/b c?#%' }], '/v1/items/a%2Fb%20c%3F%23%25'],
    [
      ['item', { id: 0 }, { a: [1, 2], 'b&': 'x=y', c: null, d: undefined, e: false }],
      '/v1/items/0?a=1&a=2&b%26=x%3Dy&e=false'
    ],
    [['item', { id: 0 }, { a: [1, null, undefined] }], '/v1/items/0?a=1'],
    [['item', { id: '\ud800' }], '/v1/items/%EF%BF%BD'],
    [['file', { '*': 'a b/c' }], '/v1/files/a%20b/c'],
    [['page'], '/v1/pages'],
    [['page', { number: 2n }], '/v1/pages/2'],
    [['near', { x: 1, y: 2 }], '/v1/near/1-2'],
    [['verb'], '/v1/a:go'],
    [['categories'], '/v1/genres'],
    [['health'], '/health']
  ]
  for (const [args, url] of cases) t.equal(request.urlFor(...args), url)
  const refused = [
    [['nothing'], /no route has/],
    [['invoices'], /v1 does not have/],
    [['item'], /id is missing/],
    [['item', { id: '' }], /id is missing/],
    [['item', { id: '..' }], /segment/],
    [['file', { '*': 'a/../b' }], /segment/]
  ]
  for (const [args, message] of refused) {
    t.throws(() => request.urlFor(...args), { code: 'LNK_URL_NOT_BUILT', message })
  }
})

t.test('without the path, the query names the version where it can', async (t) => {
  t.equal(
    (await createLinker(t, { query: 'v' }, '/here?v=2')).request.urlFor(
      'categories',
      {},
      { v: 'v1', a: 1 }
    ),
    '/categories?a=1&v=v2'
  )
  t.equal(
    (await createLinker(t, { header: 'api-version' }, '/here')).request.urlFor('categories'),
    '/categories'
  )
})

t.test('any text comes back from the URL that was built of it', async (t) => {
  const { app, request } = await createLinker(t, BOTH, '/v2/here')
  const text = fc
    .oneof(fc.string({ minLength: 1 }), fc.string({ unit: 'grapheme', minLength: 1 }))
    .filter((id) => !/^\.\.?$/.test(id))
  const samples = fc.sample(text, { seed: 4, numRuns: 200 })
  const echoed = await Promise.all(
    samples.map(async (id) => (await app.inject(request.urlFor('item', { id }, { q: id }))).json())
  )
  t.strictSame(
    echoed,
    samples.map((id) => ({ id, q: id }))
  )
})

t.test('one name for two URLs of a version fails at boot', async (t) => {
  const app = await createApp(t, { api: createShop().api })
  app.get('/a', named('list'), version)
  app.get('/b', named('list', 'v2'), version)
  await t.rejects(app.ready(), /also names GET \/a/)
})

t.test('the own URL of a request names its version', async (t) => {
  const app = await createApp(t, { api: createShop().api, select: { ...BOTH, query: 'version' } })
  const own = async (request) => {
    const { path, pairs } = ownUrl(request)
    return pairs.length === 0 ? path : `${path}?${pairs.join('&')}`
  }
  app.get('/list', { version: true }, own)
  app.get('/plain', own)
  await assertBodies(t, app, {
    '/v1/list?a=%20': '/v1/list?a=%20',
    '/list': '/v3/list',
    '/list?version=2&a=1': '/v2/list?a=1',
    '/plain?version=2': '/plain?version=2'
  })
})
