import { Type } from '@sinclair/typebox'
import t from 'tap'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'

const Rows = Type.Array(Type.Integer())
const RESULT = { rows: [1, 2], total: 9 }

async function createFoundApp(t, v1, options = {}) {
  const api = defineApi({ versions: ['v1', 'v2'] })
  const app = await createApp(t, { api, ...options })
  const Found = api
    .output('Found')
    .version('v2', { schema: Type.Object({ rows: Rows, total: Type.Integer() }) })
    .version('v1', { schema: Rows, migrate: (v2) => v2.rows, ...v1 })
  return { api, app, Found }
}
const total = { 'X-Total': { schema: Type.Integer(), map: (result) => result.total } }
const created = (result) => async (_request, reply) => reply.code(201).send(result)
const summary = (reply) => [reply.statusCode, reply.headers['x-total'], reply.body]

for (const compat of [false, true]) {
  t.test(
    `headers and status apply in their definition's versions, with compat: ${compat}`,
    async (t) => {
      const { app, Found } = await createFoundApp(
        t,
        { headers: total, status: { 201: 200 } },
        { compat }
      )
      const response = { 200: Type.Object({ other: Type.String() }), 201: Found }
      app.get('/found', { schema: { response } }, created(RESULT))
      t.same(summary(await app.inject('/v1/found')), [200, '9', '[1,2]'])
      t.same(summary(await app.inject({ method: 'HEAD', url: '/v1/found' })), [200, '9', ''])
      t.same(summary(await app.inject('/v2/found')), [201, undefined, '{"rows":[1,2],"total":9}'])
    }
  )
}

t.test(
  'they apply under a range of statuses, a content type, a shared id and a custom serializer',
  async (t) => {
    const { app, Found } = await createFoundApp(t, { headers: total, status: { 201: 200 } })
    app.addSchema({ ...Found, $id: 'found' })
    app.get('/range', { schema: { response: { '2xx': Found } } }, created(RESULT))
    app.get(
      '/typed',
      { schema: { response: { 201: { content: { 'application/json': { schema: Found } } } } } },
      created(RESULT)
    )
    app.get('/shared', { schema: { response: { 201: { $ref: 'found#' } } } }, created(RESULT))
    app.get('/custom', { schema: { response: { 201: Found } } }, async (_request, reply) =>
      reply.code(201).serializer(JSON.stringify).send(RESULT)
    )
    for (const name of ['range', 'typed', 'shared', 'custom']) {
      t.same(summary(await app.inject(`/v1/${name}`)), [200, '9', '[1,2]'], name)
    }
  }
)

t.test('they do not apply where the output is nested', async (t) => {
  const { app, Found } = await createFoundApp(t, { headers: total, status: { 201: 200 } })
  app.get(
    '/found',
    { schema: { response: { 201: Type.Object({ found: Found }) } } },
    created({ found: RESULT })
  )
  t.same(summary(await app.inject('/v1/found')), [201, undefined, '{"found":[1,2]}'])
})

t.test('a status of 204 drops the body, and keeps the headers', async (t) => {
  const { app, Found } = await createFoundApp(t, { headers: total, status: { 201: 204 } })
  app.get('/found', { schema: { response: { 201: Found } } }, created(RESULT))
  t.same(summary(await app.inject('/v1/found')), [204, '9', ''])
})

t.test('a value is written as header text', async (t) => {
  const header = (schema, value) => ({ schema, map: () => value })
  const { app, Found } = await createFoundApp(t, {
    headers: {
      'x-none': header(Type.String(), undefined),
      'x-zero': header(Type.Integer(), 0),
      'x-list': header(Rows, [1, 2]),
      'x-time': header(Type.String({ format: 'date-time' }), new Date(0)),
      'x-text': header(Type.String(), 'a\r\nb: €')
    }
  })
  app.get('/found', { schema: { response: { 200: Found } } }, async () => RESULT)
  const { headers } = await app.inject('/v1/found')
  t.notOk('x-none' in headers)
  t.match(headers, {
    'x-zero': '0',
    'x-list': '1, 2',
    'x-time': '1970-01-01T00:00:00.000Z',
    'x-text': 'a%0D%0Ab: %E2%82%AC'
  })
})

t.test('a body or header that breaks its schema is a 500 without the headers', async (t) => {
  const { app, Found } = await createFoundApp(t, { headers: total })
  app.setErrorHandler(async (error, _request, reply) => reply.code(500).send({ code: error.code }))
  app.get('/body', { schema: { response: { 200: Found } } }, async () => ({
    rows: ['x'],
    total: 1
  }))
  app.get('/header', { schema: { response: { 200: Found } } }, async () => ({
    rows: [],
    total: 'x'
  }))
  for (const name of ['body', 'header']) {
    t.same(summary(await app.inject(`/v1/${name}`)), [
      500,
      undefined,
      '{"code":"LNK_INVALID_REPLY"}'
    ])
  }
})

t.test('an error format can have them', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const Failure = api.output('Failure').version('v1', {
    schema: Type.Object({ code: Type.String() }),
    headers: { 'x-total': { schema: Type.Integer(), map: (error) => error.meta.issues.length } },
    status: { 400: 200 }
  })
  const app = await createApp(t, { api, errorFormats: { v1: Failure } })
  app.post('/pots', { version: true, schema: { body: Rows } }, async () => 'ok')
  const reply = await app.inject({ method: 'POST', url: '/v1/pots', payload: {} })
  t.same(summary(reply), [200, '1', '{"code":"FST_ERR_VALIDATION"}'])
})

t.test('an error format cannot load', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const Failure = api.output('Failure').version('v1', {
    schema: Type.String(),
    load: async () => ['x'],
    map: (_error, _context, text) => text
  })
  const app = await createApp(t, { api, errorFormats: { v1: Failure } })
  await t.rejects(app.ready(), { code: 'LNK_INVALID_OPTIONS', message: /cannot use load/ })
})

t.test('a reply that is never sent is not checked', async (t) => {
  for (const options of [
    { replyCheck: 'types' },
    { replyCheck: 'full' },
    { replyCheck: 'off' },
    { compat: true }
  ]) {
    const { compat, ...apiOptions } = options
    const api = defineApi({ versions: ['v1'], ...apiOptions })
    const app = await createApp(t, { api, compat })
    const Pot = api
      .output('Pot')
      .version('v1', { schema: Type.Object({ name: Type.Optional(Type.Integer()) }) })
    const handler = async (request, reply) =>
      reply.code(Number(request.params.status)).send({ done: true, name: '1' })
    app.get(
      '/null/:status',
      { version: true, schema: { response: { 204: Type.Null(), 304: Type.Null() } } },
      handler
    )
    app.get('/default/:status', { schema: { response: { default: Pot } } }, handler)
    for (const url of ['/v1/null/204', '/v1/null/304', '/v1/default/204', '/v1/default/304']) {
      t.equal(
        (await app.inject(url)).statusCode,
        Number(url.slice(-3)),
        `${url} with ${JSON.stringify(options)}`
      )
    }
  }
})
