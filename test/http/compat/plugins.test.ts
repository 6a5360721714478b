// An app with the plugins and hooks that real ones have, mounted as the adoption guide says.
import { Readable } from 'node:stream'
import cors from '@fastify/cors'
import formbody from '@fastify/formbody'
import rateLimit from '@fastify/rate-limit'
import swagger from '@fastify/swagger'
import Fastify from 'fastify'
import t from 'tap'
import laniakea, { defineApi } from '../../../index.js'

const object = (properties, required = []) => ({ type: 'object', properties, required })
const INTEGER = { type: 'integer' }
const count = object({ n: INTEGER }, ['n'])

async function echo({ body, query, params, validationError }) {
  return { body, query, params, invalid: validationError?.message }
}

async function adminRoutes(admin) {
  const preValidation = async (request, reply) => {
    if (request.query.key === undefined) return reply.code(401).send()
  }
  admin.setErrorHandler((error, _request, reply) => reply.code(400).send({ why: error.message }))
  admin.setNotFoundHandler({ preValidation }, async ({ is404, url }) => ({ is404, url }))
  admin.get('/', echo)
  admin.get('/broken', () => Promise.reject(new Error('Broken')))
}

async function routes(scope) {
  scope.addHook('preSerialization', async (_request, _reply, value) => ({ ...value, took: '1' }))
  scope.addHook('onSend', async ({ url, routeOptions }, reply) => {
    reply.header('x-seen', JSON.stringify([url, routeOptions.url, routeOptions.schema]))
  })
  scope.setSchemaErrorFormatter((issues, part) =>
    Object.assign(new Error(`${part}: ${issues[0].keyword}`), { statusCode: 422 })
  )

  const response = {
    200: object({ body: count, took: INTEGER }),
    422: object({ message: { type: 'string' } })
  }
  scope.post('/pots', { schema: { body: count, response } }, echo)
  scope.post('/lenient', { attachValidation: true, schema: { query: count, body: count } }, echo)
  scope.get('/stream', { schema: { response } }, async () => Readable.from(['a', 'b']))
  scope.get('/moved', (_request, reply) => reply.redirect('/pots'))
  scope.get('/teapot', () => Promise.reject(Object.assign(new Error('Tea'), { status: 418 })))
  scope.get('/files/:name?', echo)
  scope.register(adminRoutes, { prefix: '/admin' })
}

async function createShop(t, isMounted) {
  const app = Fastify()
  t.teardown(() => app.close())
  await app.register(swagger, { openapi: {} })
  await app.register(cors, { origin: true })
  await app.register(formbody)
  await app.register(rateLimit, { max: 100 })
  if (isMounted) {
    const api = defineApi({ versions: ['v1'], default: 'v1' })
    const select = { path: 'optional', stripVersion: true }
    await app.register(laniakea, { api, select, compat: { until: 'v1' } })
  }
  await app.register(routes, { apiVersion: true })
  await app.ready()
  return app
}

const post = (url, payload, headers = {}) => ({ method: 'POST', url, payload, headers })
const origin = 'https://shop.example'
const GET_URLS = ['/stream', '/moved', '/teapot', '/files', '/files/a', '/admin', '/admin/']
const REQUESTS = [
  post('/pots', { n: '1' }),
  post('/pots', {}),
  post('/pots', 'n=1', { 'content-type': 'application/x-www-form-urlencoded', origin }),
  post('/lenient?n=1', { n: 'x' }),
  post('/lenient?n=x', { n: '1' }),
  { method: 'HEAD', url: '/stream' },
  { method: 'OPTIONS', url: '/pots', headers: { origin, 'access-control-request-method': 'POST' } },
  ...[...GET_URLS, '/admin/broken', '/admin/none', '/admin/none?key=k'].map((url) => ({ url }))
]

async function answerOf(app, request) {
  const { statusCode, headers, body } = await app.inject(request)
  const varying = { date: undefined, 'x-ratelimit-reset': undefined, 'api-version': undefined }
  return { statusCode, headers: { ...headers, ...varying }, body }
}

t.test('it answers as it did, at the old URLs and the new', async (t) => {
  const plain = await createShop(t, false)
  const mounted = await createShop(t, true)
  for (const request of REQUESTS) {
    for (const url of [request.url, `/v1${request.url}`]) {
      t.strictSame(
        await answerOf(mounted, { ...request, url }),
        await answerOf(plain, request),
        url
      )
    }
  }
  t.equal(JSON.stringify(mounted.swagger()), JSON.stringify(plain.swagger()), 'and its document')
})
