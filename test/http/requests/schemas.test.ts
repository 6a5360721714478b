import t from 'tap'
import { setImmediate as tick } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import { createApp } from '../../support/app.js'
import { assertBodies, BOTH, byHeader, createShop, ROW, version } from '../fixtures.js'

async function createShopApp(t, select = BOTH) {
  const shop = createShop()
  const app = await createApp(t, { api: shop.api, select })
  const post = async (url, payload, headers) =>
    (await app.inject({ method: 'POST', url, payload, headers })).json()
  return { ...shop, app, post }
}

t.test('inputs fit the parameters, the query and the headers', async (t) => {
  const { app, api } = await createShopApp(t, { path: true, query: 'version' })
  const strict = (fields) => Type.Object(fields, { additionalProperties: false })
  const params = api
    .input('Key')
    .version('v1', { schema: strict({ id: Type.Integer() }), map: ({ id }) => ({ number: id }) })
    .version('v2', { schema: strict({ id: Type.String() }), map: ({ id }) => ({ slug: id }) })
  const querystring = api
    .input('Query')
    .version('v1', {
      schema: strict({ n: Type.Integer({ default: 1 }) }),
      map: ({ n }) => ({ size: n })
    })
    .version('v2', { schema: strict({ size: Type.Integer() }) })
  const headers = api
    .input('Tenant')
    .version('v1', {
      schema: Type.Object({ 'X-Shop': Type.Integer() }),
      map: (sent) => ({ tenant: sent['X-Shop'] })
    })
    .version('v2', {
      schema: strict({ 'x-tenant': Type.Integer() }),
      map: (sent) => ({ tenant: sent['x-tenant'] })
    })
  app.get('/items/:id', { schema: { params, querystring, headers } }, async (request) => [
    request.params,
    request.query,
    request.headers.tenant,
    request.headers.host
  ])
  const get = async (url, headers) => (await app.inject({ url, headers })).json()
  t.strictSame(await get('/v1/items/7', { 'x-shop': '3' }), [
    { number: 7 },
    { size: 1 },
    3,
    'localhost:80'
  ])
  t.strictSame(await get('/items/7?version=v2&size=2', { 'x-tenant': '4' }), [
    { slug: '7' },
    { size: 2 },
    4,
    'localhost:80'
  ])
  t.match(await get('/v1/items/x'), { statusCode: 400, message: 'params/id must be integer' })
  t.match(await get('/v1/items/7?size=2'), { statusCode: 400, message: /^querystring/ })
  t.match(await get('/v1/items/7'), { statusCode: 400, message: /^headers .*X-Shop/ })
  t.match(await get('/v2/items/7?size=2', { 'x-tenant': 'x' }), {
    statusCode: 400,
    message: 'headers/x-tenant must be integer'
  })
})

t.test('plain and shared schemas are versioned too', async (t) => {
  const { app, post } = await createShopApp(t)
  app.addSchema({ $id: 'count', type: 'integer' })
  app.addSchema({ $id: 'row', type: 'object', properties: { name: { type: 'string' } } })
  const schema = {
    params: Type.Object({ a: Type.Integer() }),
    headers: Type.Object({ 'X-N': Type.Integer() }),
    body: { type: 'object', properties: { n: { $ref: 'count#' } } }
  }
  app.post('/:a/:b', { version: true, schema }, async (request) => [
    request.params,
    request.headers['x-n'],
    request.body
  ])
  app.get(
    '/row',
    { version: true, schema: { response: { 200: { $ref: 'row#' } } } },
    async () => ROW
  )
  t.strictSame(await post('/v1/1/2', { n: 1, extra: 1 }, { 'x-n': '3' }), [
    { a: 1, b: '2' },
    3,
    { n: 1 }
  ])
  t.equal((await post('/v1/1/2', { n: '1' }, { 'x-n': '3' })).message, 'body/n must be integer')
  await assertBodies(t, app, { '/v1/row': '{"name":"a"}' })
})

t.test('schemas by content type', async (t) => {
  const { app, post, Draft, Item } = await createShopApp(t)
  const body = {
    content: {
      'application/json': { schema: Draft },
      'text/plain': { schema: Type.String({ maxLength: 2 }) }
    }
  }
  app.addContentTypeParser('application/other', { parseAs: 'string' }, async (_request, text) =>
    JSON.parse(text)
  )
  app.post('/in', { schema: { body } }, async (request) => [request.body])
  const content = {
    'application/json': { schema: Item },
    'application/list+json': { schema: Type.Array(Item) }
  }
  app.get(
    '/out/:type',
    { schema: { response: { 200: { content } } } },
    async ({ params: { type } }, reply) => {
      if (type !== 'json') reply.type(`application/${type}+json`)
      return type === 'list' ? [ROW] : ROW
    }
  )
  t.same(
    [
      await post('/v1/in', { title: 'a' }),
      await post('/v1/in', 'ab', { 'content-type': 'text/plain; charset=utf-8' })
    ],
    [[{ name: 'a' }], ['ab']]
  )
  t.equal((await post('/v1/in', 'abc', { 'content-type': 'text/plain' })).statusCode, 400)
  t.match(await post('/v1/in', '{}', { 'content-type': 'application/other' }), {
    statusCode: 415,
    code: 'LNK_UNSUPPORTED_MEDIA_TYPE'
  })
  await assertBodies(t, app, {
    '/v1/out/json': '{"title":"a"}',
    '/v2/out/list': '[{"name":"a"}]',
    '/v1/out/other': 500
  })
})

t.test(
  'attachValidation, schemaErrorFormatter and the error handler see the errors of Fastify',
  async (t) => {
    const { app, post, api, Draft } = await createShopApp(t)
    const schema = { body: Draft }
    app.post('/attach', { schema, attachValidation: true }, async ({ validationError, body }) => [
      validationError.validationContext,
      validationError.validation[0].params,
      body
    ])
    app.post(
      '/format',
      { schema, schemaErrorFormatter: ([issue], part) => new Error(`${part}: ${issue.keyword}`) },
      version
    )
    app.post(
      '/handle',
      {
        schema,
        errorHandler: (error, _request, reply) => {
          reply.code(422).send([error.code, error.validation.length])
        }
      },
      version
    )
    const Picky = api.input('Picky').version('v1', {
      schema: Type.Object({ status: Type.Integer() }),
      map: ({ status }) => {
        throw Object.assign(new Error('no'), { statusCode: status })
      }
    })
    app.post('/map', { schema: { body: Picky } }, version)
    t.same(await post('/v1/attach', { name: 'a' }), [
      'body',
      { missingProperty: 'title' },
      { name: 'a' }
    ])
    t.match(await post('/v1/format', {}), {
      statusCode: 400,
      code: 'FST_ERR_VALIDATION',
      message: 'body: required'
    })
    t.same(await post('/v1/handle', {}), ['FST_ERR_VALIDATION', 1])
    t.same(
      [
        (await post('/v1/map', { status: 422 })).statusCode,
        (await post('/v1/map', { status: 503 })).statusCode
      ],
      [422, 500]
    )
  }
)

t.test('an output fits an error status, whoever sends the error', async (t) => {
  const { app, api } = await createShopApp(t)
  const Failure = api
    .output('Failure')
    .version('v1', {
      schema: Type.Object({ msg: Type.String() }),
      map: (error) => ({ msg: error.message })
    })
    .version('v2', {
      schema: Type.Object({ reason: Type.String() }),
      map: (error) => ({ reason: error.message })
    })
  const schema = { response: { '4xx': Failure, 500: Failure } }
  const fail = (statusCode) => async () => {
    throw Object.assign(new Error('no'), { statusCode })
  }
  app.get('/sent', { schema }, (_request, reply) => reply.code(404).send({ message: 'no' }))
  app.get('/thrown', { schema }, fail(409))
  app.get('/crashed', { schema }, fail(500))
  app.get(
    '/handled',
    {
      schema,
      errorHandler: async (_error, _request, reply) => {
        await tick()
        return reply.code(400).send({ message: 'no' })
      }
    },
    fail(500)
  )
  app.get(
    '/passed',
    {
      schema,
      errorHandler: async (error) => {
        await tick()
        throw error
      }
    },
    fail(500)
  )
  app.get(
    '/other',
    { schema: { response: { 400: Type.Object({ reason: Type.String() }) } }, version: true },
    version
  )
  for (const url of ['/sent', '/thrown', '/crashed', '/handled', '/passed']) {
    await assertBodies(t, app, { [`/v1${url}`]: '{"msg":"no"}', [`/v2${url}`]: '{"reason":"no"}' })
  }
  t.match(
    (await app.inject(byHeader('/other', 'v9'))).json(),
    { statusCode: 400, code: 'LNK_UNKNOWN_VERSION' },
    'a mistake of the client stays a 4xx where it does not fit'
  )
})

t.test('compilers of the app keep the plain schemas, and never get a contract', async (t) => {
  const { app, post, Draft, Item } = await createShopApp(t)
  const compilers = {
    validatorCompiler: () => () => ({ value: { own: true } }),
    serializerCompiler: () => () => '"own"'
  }
  const schema = {
    body: Draft,
    querystring: Type.Object({}),
    response: { 200: Item, 202: Type.Object({}) }
  }
  const handler = async (request, reply) =>
    reply
      .code(request.body.name === 'plain' ? 202 : 200)
      .send({ name: `${request.body.name} ${request.query.own}` })
  app.post('/route', { schema, ...compilers }, handler)
  app.register(async (scope) => {
    scope.post('/scope', { schema }, handler)
    scope
      .setValidatorCompiler(compilers.validatorCompiler)
      .setSerializerCompiler(compilers.serializerCompiler)
  })
  for (const url of ['/v1/route', '/v1/scope']) {
    t.same(
      [await post(url, { title: 'a' }), await post(url, { title: 'plain' })],
      [{ title: 'a true' }, 'own'],
      url
    )
  }
})

t.test('an input is read in its version after an asynchronous validator of the app', async (t) => {
  const { app, post, Draft } = await createShopApp(t)
  const validatorCompiler =
    () =>
    async ({ id }) => {
      await tick()
      if (id === 'wrong') throw new Error('no such id')
    }
  app.post(
    '/items/:id',
    {
      validatorCompiler,
      schema: { params: Type.Object({}), body: Draft, headers: Type.Object({}) }
    },
    async (request) => request.body
  )
  t.strictSame(
    await Promise.all([post('/v1/items/1', { title: 'a' }), post('/v2/items/1', { name: 'b' })]),
    [{ name: 'a' }, { name: 'b' }]
  )
  t.match(await post('/v1/items/wrong', { title: 'a' }), { statusCode: 400, message: 'no such id' })
  t.match(await post('/v1/items/1', { name: 'a' }), { statusCode: 400, message: /title/ })
})

t.test('a serializer of the app gets the wire value, never the model', async (t) => {
  const { app, Item } = await createShopApp(t)
  const schema = { response: { 200: Item } }
  const keys = (payload) => Object.keys(payload).join()
  app.get('/reply', { schema }, (_request, reply) =>
    reply.type('text/csv').serializer(keys).send(ROW)
  )
  app.register(async (scope) => {
    scope.setReplySerializer(keys)
    scope.get('/scope', { schema }, async () => ROW)
    scope.get('/broken', { schema }, async () => ({}))
  })
  await assertBodies(t, app, {
    '/v1/reply': 'title',
    '/v1/scope': 'title',
    '/v2/scope': 'name',
    '/v1/broken': 500
  })
})

t.test('a handler can validate and serialize by hand', async (t) => {
  const { app, Item } = await createShopApp(t)
  const Count = Type.Object({ n: Type.Integer() })
  const schema = { response: { 200: Item } }
  app.get('/plain', { schema }, async (request, reply) => {
    await tick()
    return `${request.validateInput({ n: 1 }, Count)} ${request.validateInput({ n: 'x' }, Count)} ${reply.serializeInput({ n: 1, x: 1 }, Count)}`
  })
  app.get('/contract', { schema }, async (_request, reply) => {
    await tick()
    return reply.serialize(ROW)
  })
  await assertBodies(t, app, { '/v1/plain': 'true false {"n":1}' })
  t.match((await app.inject('/v1/contract')).json(), {
    code: 'LNK_VERSION_NOT_KNOWN',
    message: /request.resolve/
  })
})

t.test('concurrent requests keep their versions across slow hooks', async (t) => {
  const { app, post, Draft, Item } = await createShopApp(t)
  const slow = async () => {
    await tick()
  }
  app.post(
    '/items',
    {
      preValidation: slow,
      preSerialization: slow,
      schema: { body: Draft, response: { 200: Item } }
    },
    async (request) => request.body
  )
  const bodies = Array.from({ length: 60 }, (_, index) => ({
    [index % 2 ? 'title' : 'name']: String(index)
  }))
  t.strictSame(
    await Promise.all(bodies.map((body, index) => post(`/v${2 - (index % 2)}/items`, body))),
    bodies
  )
})

t.test('capitalised header names are validated under a union', async (t) => {
  const { app } = await createShopApp(t)
  const limited = {
    properties: { 'X-Key': Type.String(), 'X-Limit': Type.Integer({ maximum: 5 }) },
    anyOf: [{ required: ['x-key'] }, { required: ['authorization'] }]
  }
  const either = (options) =>
    Type.Union([
      Type.Object({ 'X-Key': Type.String() }, options),
      Type.Object({ 'X-Limit': Type.Integer() }, options)
    ])
  const schemas = { limited, open: either({}), closed: either({ additionalProperties: false }) }
  for (const [name, headers] of Object.entries(schemas)) {
    app.get(`/${name}`, { version: true, schema: { headers } }, async (request) => [
      request.headers['x-limit']
    ])
  }
  const get = async (name, headers) => (await app.inject({ url: `/v1/${name}`, headers })).json()
  t.match(await get('limited', { authorization: 'a', 'x-limit': '99' }), {
    statusCode: 400,
    message: 'headers/X-Limit must be <= 5'
  })
  for (const name of Object.keys(schemas)) {
    t.strictSame(await get(name, { authorization: 'a', 'x-limit': '3' }), [3])
    t.match(await get(name, {}), { statusCode: 400 })
  }
})

t.test('a Buffer reaches the handler whole under an object schema without fields', async (t) => {
  const { app, post } = await createShopApp(t)
  app.addContentTypeParser('image/png', { parseAs: 'buffer' }, async (_, body) => body)
  // The body that @fastify/multipart gives with attachFieldsToBody: 'keyValues'.
  app.addContentTypeParser('multipart/form-data', { parseAs: 'buffer' }, async (_, file) => ({
    file,
    size: '2'
  }))
  const form = (file) => Type.Object({ file, size: Type.Integer() })
  const forms = [
    form({ type: 'object' }),
    form(Type.Object({}, { additionalProperties: true })),
    Type.Union([form({ type: 'object' }), Type.Object({ url: Type.String() })])
  ]
  forms.forEach((body, index) =>
    app.post(`/${index}`, { version: true, schema: { body } }, async ({ body }) => [
      Buffer.isBuffer(body.file),
      String(body.file),
      body.size
    ])
  )
  app.post('/raw', { version: true, schema: { body: { type: 'object' } } }, async ({ body }) => [
    Buffer.isBuffer(body)
  ])
  for (const index of forms.keys()) {
    t.strictSame(await post(`/v1/${index}`, 'hi', { 'content-type': 'multipart/form-data' }), [
      true,
      'hi',
      2
    ])
  }
  t.strictSame(await post('/v1/raw', 'hi', { 'content-type': 'image/png' }), [true])
})

t.test('a reference finds a schema that is shared under "#name"', async (t) => {
  const { app, post } = await createShopApp(t)
  app.addSchema({ $id: '#note', type: 'object', properties: { text: { type: 'string' } } })
  app.post(
    '/notes',
    { version: true, schema: { body: Type.Object({ note: { $ref: '#note' } }) } },
    async (request) => request.body
  )
  t.strictSame(await post('/v1/notes', { note: { text: 'a', secret: 1 } }), { note: { text: 'a' } })
  t.match(await post('/v1/notes', { note: { text: 1 } }), { statusCode: 400 })
})
