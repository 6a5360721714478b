import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import t from 'tap'
import laniakea, { defineApi } from '../../index.js'
import { createApp } from '../support/app.js'
import { assertValid, handler, operationsOf, ref } from './support.js'

const versions = ['v1', 'v2']
const json = (response) => response.content['application/json'].schema

/** The v1 document of an app with those routes, checked by the validator. */
async function documentOf(t, declare, { select, errorFormats, lifecycle, options } = {}) {
  const api = defineApi({ versions, lifecycle })
  const app = await createApp(t, { api, select, errorFormats: errorFormats?.(api) })
  declare(app, api)
  await app.ready()
  const document = app.laniakea.openapi('v1', options)
  await assertValid(t, document)
  return document
}

t.test('a document has the routes of its version, and no others', async (t) => {
  const app = await createApp(t, {
    api: defineApi({ versions }),
    select: { path: true, header: 'api-version' }
  })
  app.get('/both', { version: true }, handler)
  app.get('/split', { version: 'v1', schema: { summary: 'Old' } }, handler)
  app.get('/split', { version: 'v2', schema: { summary: 'New' } }, handler)
  app.post('/new', { version: { since: 'v2' } }, handler)
  app.get('/secret', { version: true, schema: { hide: true } }, handler)
  app.get('/health', handler)
  await app.ready()

  const [v1, v2] = versions.map((version) => app.laniakea.openapi(version))
  t.same(operationsOf(v1), ['GET /v1/both', 'GET /v1/split'])
  t.same(operationsOf(v2), ['GET /v2/both', 'POST /v2/new', 'GET /v2/split'])
  t.same([v1.paths['/v1/split'].get.summary, v2.paths['/v2/split'].get.summary], ['Old', 'New'])
  t.match(v1, { openapi: '3.1.0', info: { title: 'API', version: 'v1' } })

  const whole = app.laniakea.openapi('v1', { unversioned: true })
  await assertValid(t, whole)
  t.same(operationsOf(whole), ['GET /health', 'GET /v1/both', 'GET /v1/split'])
  t.same(
    Object.keys(whole.paths['/health'].get.responses),
    ['2XX'],
    'a plain route has no error format of a version'
  )
})

t.test('a wrong call says how to mend it', async (t) => {
  const app = await createApp(t, {
    api: defineApi({ versions, lifecycle: { v1: { retired: true } } })
  })
  t.throws(() => app.laniakea.openapi('v2'), { code: 'LNK_NOT_READY' })
  await app.ready()
  t.throws(() => app.laniakea.openapi('v1'), { code: 'LNK_RETIRED_VERSION' })
  t.throws(() => app.laniakea.openapi('v3'), { code: 'LNK_UNDECLARED_VERSION', message: /v1, v2/ })
  t.throws(() => app.laniakea.openapi('v2', { title: 'Shop' }), {
    code: 'LNK_INVALID_OPTIONS',
    message: /no option "title"/
  })
  t.throws(() => app.laniakea.openapi('v2', { servers: { url: '/' } }), {
    code: 'LNK_INVALID_OPTIONS',
    message: /servers .* must be a list/
  })
})

t.test("the version follows the prefix, and a server's base path is not repeated", async (t) => {
  const app = Fastify()
  let api
  app.register(
    async (scope) => {
      await scope.register(laniakea, { api: defineApi({ versions }) })
      scope.register(async (admin) => admin.get('/users', handler), {
        prefix: '/admin',
        apiVersion: true
      })
      scope.get('*', { version: 'v2' }, handler)
      api = scope.laniakea
    },
    { prefix: '/api' }
  )
  await app.ready()
  t.match(api.openapi('v1').info.description, '`/api/v1/…`')
  t.same(Object.keys(api.openapi('v2').paths), ['/api/v2/admin/users', '/api/v2/{*}'])
  const pathWith = (server) => Object.keys(api.openapi('v1', { servers: [server] }).paths)[0]
  t.equal(pathWith({ url: 'https://shop.example' }), '/api/v1/admin/users')
  t.equal(pathWith({ url: 'https://shop.example/ap' }), '/api/v1/admin/users')
  t.equal(pathWith({ url: 'https://shop.example/api/' }), '/v1/admin/users')
  t.equal(pathWith({ url: '/{base}', variables: { base: { default: 'api' } } }), '/v1/admin/users')
})

t.test('every kind of route pattern becomes a path template', async (t) => {
  const document = await documentOf(t, (app) => {
    app.get('/files/*', { version: true }, handler)
    app.get('/near/:lat-:lng', { version: true }, handler)
    app.get('/orders/:id(^\\d+$)', { version: true }, handler)
    app.get('/posts/:slug?', { version: true, schema: { operationId: 'post' } }, handler)
    app.post('/jobs::run', { version: true }, handler)
    app.route({
      method: ['PUT', 'PATCH'],
      url: '/both',
      version: true,
      schema: { operationId: 'save' },
      handler
    })
  })
  t.same(Object.keys(document.paths), [
    '/v1/both',
    '/v1/files/{*}',
    '/v1/jobs:run',
    '/v1/near/{lat}-{lng}',
    '/v1/orders/{id}',
    '/v1/posts',
    '/v1/posts/{slug}'
  ])
  t.same(document.paths['/v1/orders/{id}'].get.parameters, [
    { name: 'id', in: 'path', required: true, schema: { type: 'string', pattern: '^(?:\\d+)$' } }
  ])
  t.equal(document.paths['/v1/posts'].get.parameters, undefined)
  t.same(
    Object.values(document.paths)
      .flatMap(Object.values)
      .flatMap(({ operationId }) => operationId ?? []),
    ['save-put', 'save-patch', 'post-short', 'post']
  )
})

t.test('each field of an input is a parameter', async (t) => {
  const document = await documentOf(
    t,
    (app, api) => {
      const sorters = Type.Array(Type.Union([Type.Literal('id'), Type.Literal('-id')]), {
        style: 'form',
        explode: false,
        description: 'The order'
      })
      const querystring = api.input('Query').version('v1', {
        schema: Type.Intersect([
          Type.Object({
            'price[gte]': Type.Optional(Type.Number({ deprecated: true })),
            order_by: Type.Optional(sorters),
            page: Type.Integer({ default: 1 })
          }),
          Type.Union([
            Type.Object({ kind: Type.Literal('a'), size: Type.Integer() }),
            Type.Object({ kind: Type.Literal('b') })
          ])
        ])
      })
      const params = api
        .input('Params')
        .version('v1', { schema: Type.Object({ id: Type.Integer() }) })
      const headers = Type.Object({
        'x-trace': Type.String(),
        'x-key': Type.String(),
        Authorization: Type.String()
      })
      const cookies = Type.Object({
        filter: Type.Optional(Type.Object({}, { 'x-consume': 'application/json' }))
      })
      app.get(
        '/items/:id',
        { schema: { params, querystring, headers, cookies, security: [{ key: [], bearer: [] }] } },
        handler
      )
    },
    {
      options: {
        securitySchemes: {
          key: { type: 'apiKey', in: 'header', name: 'X-Key' },
          bearer: { type: 'http', scheme: 'bearer' }
        }
      }
    }
  )

  t.same(document.paths['/v1/items/{id}'].get.parameters, [
    { name: 'id', in: 'path', required: true, schema: { type: 'integer' } },
    {
      name: 'price[gte]',
      in: 'query',
      required: false,
      deprecated: true,
      schema: { type: 'number', deprecated: true }
    },
    {
      name: 'order_by',
      in: 'query',
      required: false,
      description: 'The order',
      style: 'form',
      explode: false,
      schema: { type: 'array', items: { type: 'string', enum: ['id', '-id'] } }
    },
    { name: 'page', in: 'query', required: false, schema: { type: 'integer', default: 1 } },
    { name: 'kind', in: 'query', required: true, schema: { type: 'string', enum: ['a', 'b'] } },
    { name: 'size', in: 'query', required: false, schema: { type: 'integer' } },
    { name: 'x-trace', in: 'header', required: true, schema: { type: 'string' } },
    {
      name: 'filter',
      in: 'cookie',
      required: false,
      content: { 'application/json': { schema: { type: 'object', properties: {} } } }
    }
  ])
  t.same(
    Object.keys(document.components.schemas),
    ['ErrorReply'],
    'what is spread into parameters is no component'
  )
})

t.test('bodies and replies keep their media types, descriptions and headers', async (t) => {
  const links = { 201: { self: { operationId: 'create' } } }
  const document = await documentOf(t, (app, api) => {
    const body = api.input('Draft').version('v1', {
      schema: Type.Object({ name: Type.String() }, { description: 'A new item' })
    })
    const Item = api
      .output('Item')
      .version('v1', { schema: Type.Object({ id: Type.Integer() }, { description: 'An item' }) })
    const created = {
      description: 'Made',
      headers: { Location: { type: 'string', description: 'Its URL' } },
      content: { 'application/hal+json': { schema: Item } }
    }
    const schema = {
      operationId: 'create',
      tags: ['items'],
      'x-cost': 3,
      consumes: ['application/x-www-form-urlencoded'],
      body,
      response: { 200: Item, 201: created, 204: Type.Null() }
    }
    app.post('/items', { schema, links }, handler)
    app.head('/items', { schema: { response: { 200: Item } } }, handler)
  })
  const { post, head } = document.paths['/v1/items']
  t.has(post, { operationId: 'create', tags: ['items'], 'x-cost': 3 })
  t.same(post.requestBody, {
    description: 'A new item',
    required: true,
    content: { 'application/x-www-form-urlencoded': { schema: ref('Draft') } }
  })
  t.has(post.responses[200], {
    description: 'An item',
    content: { 'application/json': { schema: ref('Item') } }
  })
  t.has(post.responses[201], {
    description: 'Made',
    links: links[201],
    headers: { Location: { description: 'Its URL', schema: { type: 'string' } } },
    content: { 'application/hal+json': { schema: ref('Item') } }
  })
  t.same([post.responses[204].content, head.responses[200].content], [undefined, undefined])
})

t.test("error replies are in the version's format, unless the route describes them", async (t) => {
  const declare = (app) => {
    app.post(
      '/a',
      {
        version: true,
        schema: { body: Type.Object({}), response: { 409: Type.Object({ id: Type.Integer() }) } }
      },
      handler
    )
    app.post(
      '/b',
      { version: true, schema: { body: Type.Object({}), response: { '4xx': Type.Object({}) } } },
      handler
    )
    app.post('/c', { version: true, schema: { response: { default: Type.Object({}) } } }, handler)
  }
  const plain = await documentOf(t, declare)
  t.same(
    Object.values(plain.paths).map(({ post }) => Object.keys(post.responses).sort()),
    [['2XX', '400', '409', '4XX', '5XX'], ['2XX', '4XX', '5XX'], ['default']]
  )
  t.same(json(plain.paths['/v1/a'].post.responses[400]), ref('ErrorReply'))
  t.same(plain.components.schemas.ErrorReply.required, ['statusCode', 'error', 'message'])

  const problem = await documentOf(t, declare, { errorFormats: () => ({ v1: 'problem' }) })
  t.same(Object.keys(problem.paths['/v1/a'].post.responses[400].content), [
    'application/problem+json'
  ])
  t.ok(problem.components.schemas.ErrorReply.properties.detail)
  t.same(
    Object.keys(problem.paths['/v1/a'].post.responses[409].content),
    ['application/json', 'application/problem+json'],
    'a thrown 409 is in the format too'
  )

  const own = await documentOf(t, declare, {
    errorFormats: (api) => ({
      v1: api.output('Oops').version('v1', { schema: Type.Object({ message: Type.String() }) })
    })
  })
  t.same(json(own.paths['/v1/a'].post.responses['5XX']), ref('Oops'))
  t.same(json(own.paths['/v1/b'].post.responses['4XX']), {
    anyOf: [{ type: 'object', properties: {} }, ref('Oops')]
  })
})

t.test('a deprecated version marks every versioned operation', async (t) => {
  const document = await documentOf(
    t,
    (app) => {
      app.get('/a', { version: true }, handler)
      app.get('/b', { version: true, lifecycle: { sunset: '2090-01-01' } }, handler)
      app.get('/health', handler)
    },
    {
      lifecycle: {
        v1: {
          deprecated: '2026-06-01',
          sunset: '2099-01-01T12:30:00Z',
          links: { sunset: 'https://shop.example/move' }
        }
      },
      options: { unversioned: true }
    }
  )
  t.has(document.info, {
    'x-deprecated': '2026-06-01T00:00:00.000Z',
    'x-sunset': '2099-01-01T12:30:00.000Z'
  })
  t.match(
    document.info.description,
    '**Deprecated: 2026-06-01.** **Sunset: 2099-01-01T12:30:00Z.** [Read more](<https://shop.example/move>).'
  )
  const { get } = document.paths['/v1/a']
  t.has(get, { deprecated: true, 'x-sunset': '2099-01-01T12:30:00.000Z' })
  t.same(Object.keys(get.responses['2XX'].headers), ['Api-Version', 'Deprecation', 'Sunset'])
  t.ok(get.responses[410])
  t.equal(
    document.paths['/v1/b'].get['x-sunset'],
    '2090-01-01T00:00:00.000Z',
    'the earlier sunset counts'
  )
  t.equal(document.paths['/health'].get.deprecated, undefined)
})

t.test('a route is deprecated on its own, and a draft says what it is', async (t) => {
  const document = await documentOf(
    t,
    (app) => {
      app.get('/a', { version: true }, handler)
      app.get(
        '/b',
        { version: true, lifecycle: { sunset: '2090-01-01', announceOnly: true } },
        handler
      )
      app.get('/c', { version: true, schema: { deprecated: true } }, handler)
    },
    { lifecycle: { v1: { draft: true } } }
  )
  t.same(
    Object.values(document.paths).map(({ get }) => get.deprecated),
    [undefined, true, true]
  )
  t.equal(document.paths['/v1/b'].get.responses[410], undefined, 'an announced sunset gives no 410')
  t.match(document.info, { 'x-draft': true, description: 'v1 is a draft' })
})

t.test(
  'a request made from the document reaches its version, however versions are selected',
  async (t) => {
    for (const select of [
      { path: true, header: 'api-version' },
      { header: 'api-version', query: 'version' },
      { query: 'version' },
      { mediaType: true },
      { mediaType: { vendor: 'shop', parameter: 'v' } }
    ]) {
      const app = await createApp(t, { api: defineApi({ versions, default: 'v2' }), select })
      app.get('/which', { version: true }, async (request) => ({ version: request.apiVersion }))
      await app.ready()
      const document = app.laniakea.openapi('v1')
      await assertValid(t, document)
      const [[url, { get }]] = Object.entries(document.paths)
      const valuesIn = (place) =>
        Object.fromEntries(
          (get.parameters ?? [])
            .filter((parameter) => parameter.in === place && parameter.required)
            .map(({ name, schema }) => [name, schema.enum[0]])
        )
      const reply = await app.inject({
        url,
        query: valuesIn('query'),
        headers: { ...valuesIn('header'), accept: Object.keys(get.responses['2XX'].content)[0] }
      })
      t.same(reply.json(), { version: 'v1' }, JSON.stringify(select))
    }
  }
)

t.test('the description lists every way to select the version', async (t) => {
  const { info } = await documentOf(t, () => {}, {
    select: {
      path: true,
      header: 'api-version',
      query: 'version',
      mediaType: { vendor: 'shop' },
      pin: () => 'v1'
    }
  })
  for (const way of [
    '`/v1/…`',
    '`api-version: v1`',
    '`version=v1`',
    '`Accept: application/json; version=v1`',
    '`Accept: application/vnd.shop.v1+json`',
    'pinned'
  ]) {
    t.match(info.description, way)
  }
})

t.test("a schema that only the app's own compiler can read is left open", async (t) => {
  class Foreign {
    rule = () => true
  }
  const document = await documentOf(
    t,
    (app) => {
      app.post(
        '/a',
        { schema: { body: new Foreign() }, validatorCompiler: ({ schema }) => schema.rule },
        handler
      )
    },
    { options: { unversioned: true } }
  )
  t.same(json(document.paths['/a'].post.requestBody), {})
})
