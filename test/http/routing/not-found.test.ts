import t from 'tap'
import Fastify from 'fastify'
import cors from '@fastify/cors'
import laniakea from '../../../index.js'
import { createApp } from '../../support/app.js'
import { BOTH, byHeader, createShop } from '../fixtures.js'

const withRetired = () => createShop({ lifecycle: { v1: { retired: true } } }).api

async function statusAndVary(app, request) {
  const { statusCode, headers } = await app.inject(request)
  return [statusCode, headers.vary]
}

t.test('a 404 that a version header would make a 410 has Vary', async (t) => {
  const app = await createApp(t, { api: withRetired(), select: { ...BOTH, mediaType: true } })
  t.same(await statusAndVary(app, byHeader('/gone', 'v1')), [410, 'Api-Version, Accept'])
  for (const request of ['/gone', '/', byHeader('/gone', 'v2'), byHeader('/gone', 'v9')]) {
    t.same(await statusAndVary(app, request), [404, 'Api-Version, Accept'])
  }
})

t.test('so has a 404 that a header would deprecate, or give another format', async (t) => {
  const deprecated = createShop({ lifecycle: { v1: { deprecated: '2020-01-01' } } }).api
  const everyOptions = [
    { api: deprecated },
    { api: createShop().api, errorFormats: { v2: 'problem' } }
  ]
  for (const options of everyOptions) {
    const app = await createApp(t, { ...options, select: BOTH })
    t.same(await statusAndVary(app, '/nothing'), [404, 'Api-Version'])
  }
})

t.test('a 404 that no header can change has no Vary', async (t) => {
  const everyOptions = [
    { api: createShop().api, select: BOTH },
    { api: withRetired(), select: { path: true, query: 'v' } }
  ]
  for (const options of everyOptions) {
    t.same(await statusAndVary(await createApp(t, options), '/nothing'), [404, undefined])
  }
})

t.test("Vary is added under the API's prefix only, and joins that of the app", async (t) => {
  const app = Fastify()
  t.teardown(() => app.close())
  await app.register(cors, { origin: ['https://shop.example'] })
  const mount = async (scope) => scope.register(laniakea, { api: withRetired(), select: BOTH })
  app.register(mount, { prefix: '/org/:org' })
  t.same(await statusAndVary(app, '/org/7/nothing'), [404, 'Api-Version, Origin'])
  t.same(await statusAndVary(app, '/other/7/nothing'), [404, 'Origin'])
})

t.test('such a 404 still comes from the handler that Fastify picks', async (t) => {
  const app = Fastify()
  t.teardown(() => app.close())
  const pages = async (scope) =>
    scope.setNotFoundHandler(async (request) => `page ${request.is404}`)
  await app.register(pages, { prefix: '/pages' })
  await app.register(laniakea, { api: withRetired(), select: BOTH })
  t.match(await app.inject('/pages/home'), { body: 'page true', headers: { vary: 'Api-Version' } })
})
