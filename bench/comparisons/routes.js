// Comparisons that need no database.
import assert from 'node:assert/strict'
import { throughput } from '../harness/throughput.js'

const post = (path, body, headers) => ({
  path,
  method: 'POST',
  headers: { 'content-type': 'application/json', ...headers },
  body: JSON.stringify(body)
})
const PRODUCT = { name: 'Turntable', price: 249.5 }

function besidePlain(name, title, request, atLeast, module = 'contenders/shop-laniakea.js') {
  return {
    name,
    title,
    measure: throughput,
    contenders: () => [
      { name: 'laniakea', module, request },
      { name: 'hand-written', module: 'contenders/shop-plain.js', request }
    ],
    targets: [{ beside: ['hand-written'], atLeast }]
  }
}

function besideNewest(name, title, requestOf, atLeast) {
  const module = 'contenders/migrations.js'
  const check = (newest, oldest) =>
    assert.equal(newest.text.replaceAll('"cents"', '"cents0"'), oldest.text)
  return {
    name,
    title,
    measure: throughput,
    contenders: () => [
      { name: 'oldest', module, request: requestOf('v1', 'cents0') },
      { name: 'newest', module, request: requestOf('v100', 'cents'), check }
    ],
    targets: [{ beside: ['newest'], atLeast }]
  }
}

export const routes = [
  besidePlain(
    'post-path',
    'POST with a small body, version in the path',
    post('/v2/products', PRODUCT),
    0.95
  ),
  besidePlain(
    'post-header',
    'POST with a small body, version in a header',
    post('/products', PRODUCT, { 'api-version': 'v2' }),
    0.95
  ),
  besidePlain(
    'compat',
    'POST with a small body, under compat',
    post('/v2/products', PRODUCT),
    0.95,
    'contenders/shop-compat.js'
  ),
  besidePlain('nested', 'GET of 100 objects with nested contracts', { path: '/v2/products' }, 0.9),
  besideNewest(
    'migrations-post',
    'the oldest of 100 versions: a POST through 10 migrations each way',
    (version, field) => post(`/${version}/products`, { name: 'Turntable', [field]: 24950 }),
    0.9
  ),
  besideNewest(
    'migrations-list',
    'the oldest of 100 versions: 100 objects through 10 migrations each',
    (version) => ({ path: `/${version}/products` }),
    0.9
  ),
  besidePlain(
    'unversioned',
    'a route that is not versioned, with and without the plugin',
    { path: '/health' },
    0.99
  ),
  {
    name: 'noise',
    title: 'one app beside itself, to show how far the machine moves a ratio',
    measure: throughput,
    contenders: () =>
      ['plain', 'plain-again'].map((name) => ({
        name,
        module: 'contenders/shop-plain.js',
        request: { path: '/health' }
      })),
    targets: [{ beside: ['plain-again'] }]
  }
]
