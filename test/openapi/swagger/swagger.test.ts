import swagger from '@fastify/swagger'
import swaggerUi from '@fastify/swagger-ui'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import t from 'tap'
import laniakea, { defineApi } from '../../../index.js'
import { assertValid, handler, operationsOf } from '../support.js'

const OPENAPI = { openapi: '3.1.0', info: { title: 'Shop', version: '7.0.0' } }

async function createShop(
  t,
  swaggerOptions,
  {
    order = 'before',
    select = { path: true, header: 'api-version' },
    apiOptions = { default: 'v2' },
    more = () => {}
  } = {}
) {
  const api = defineApi({ versions: ['v1', 'v2'], ...apiOptions })
  const Maker = api.output('Maker')
  const Product = api
    .output('Product')
    .version('v1', {
      schema: Type.Object({ title: Type.String() }),
      map: (product) => ({ title: product.name })
    })
    .version('v2', {
      schema: Type.Object({
        name: Type.String(),
        maker: Type.Optional(Maker),
        size: Type.Optional(Type.Tuple([Type.Number(), Type.String()]))
      })
    })
  Maker.version('v1', {
    schema: Type.Object({ products: Type.Array(Product), parent: Type.Optional(Maker) })
  })
  const NewProduct = api
    .input('NewProduct')
    .version('v1', { schema: Type.Object({ name: Type.String() }) })
  const Query = api.input('Query').version('v1', {
    schema: Type.Object({
      with: Type.Optional(
        Type.Array(Type.Union([Type.Literal('maker'), Type.Literal('tags')]), {
          style: 'form',
          explode: false
        })
      ),
      page: Type.Integer({ default: 1 })
    })
  })

  const app = Fastify()
  t.teardown(() => app.close())
  if (order === 'before') await app.register(swagger, swaggerOptions)
  await app.register(laniakea, { api, select })
  if (order === 'after') await app.register(swagger, swaggerOptions)
  app.get(
    '/products',
    {
      schema: {
        operationId: 'list',
        tags: ['products'],
        querystring: Query,
        response: { 200: Type.Array(Product) }
      }
    },
    async () => [{ name: 'Pen' }]
  )
  app.post(
    '/products',
    {
      schema: {
        tags: ['products'],
        body: { content: { 'application/json': { schema: NewProduct } } },
        response: { 201: Product, 409: Type.Object({ id: Type.Integer() }) }
      }
    },
    handler
  )
  app.get('/ping', { version: true }, handler)
  app.get(
    '/legacy',
    { version: 'v1', schema: { tags: ['products'], response: { 200: Product } } },
    handler
  )
  app.get('/health', handler)
  await more(app, { Product })
  await app.ready()
  return app
}

for (const order of ['before', 'after']) {
  for (const openapi of ['3.0.3', '3.1.0']) {
    t.test(
      `registered ${order} the plugin, its ${openapi} document shows the default version`,
      async (t) => {
        const app = await createShop(
          t,
          { openapi: { ...OPENAPI, openapi } },
          { order, more: (app) => app.register(swaggerUi) }
        )
        const document = (await app.inject('/documentation/json')).json()
        await assertValid(t, document)
        t.same(operationsOf(document), [
          'GET /v2/products',
          'POST /v2/products',
          'GET /v2/ping',
          'GET /health'
        ])
        t.notMatch(JSON.stringify(document) + app.swagger({ yaml: true }), /laniakea|apiVersion/)

        const { get, post } = document.paths['/v2/products']
        const follow = ({ $ref }) => document.components.schemas[$ref.split('/').at(-1)]
        const product = follow(get.responses[200].content['application/json'].schema.items)
        t.same(
          [product.title, Object.keys(product.properties)],
          ['Product', ['name', 'maker', 'size']]
        )
        t.equal(
          follow(follow(product.properties.maker).properties.products.items),
          product,
          'a cycle stays one'
        )
        t.match(get.parameters, [
          { name: 'with', explode: false, schema: { items: { enum: ['maker', 'tags'] } } },
          { name: 'page', required: false }
        ])
        t.same(post.requestBody.content['application/json'].schema.required, ['name'])

        t.same(
          (await app.inject('/v1/products')).json(),
          [{ title: 'Pen' }],
          'the routes still serve every version'
        )
        const own = app.laniakea.openapi('v1', { unversioned: true })
        t.same(operationsOf(own), [
          'GET /health',
          'GET /v1/legacy',
          'GET /v1/ping',
          'GET /v1/products',
          'POST /v1/products'
        ])
        t.same(Object.keys(own.components.schemas.Product.properties), ['title'])
      }
    )
  }
}

t.test('with the version in the path alone, its document has no parameter for it', async (t) => {
  const app = await createShop(t, { openapi: OPENAPI }, { select: { path: true } })
  t.same(operationsOf(app.swagger()), [
    'GET /v2/products',
    'POST /v2/products',
    'GET /v2/ping',
    'GET /health'
  ])
  t.equal(app.swagger().paths['/v2/ping'].get.parameters, undefined)
})

t.test('without a default or a path, its document asks for the header', async (t) => {
  const app = await createShop(
    t,
    { openapi: OPENAPI },
    { select: { header: 'api-version' }, apiOptions: {} }
  )
  await assertValid(t, app.swagger())
  t.match(app.swagger().paths['/ping'].get.parameters, [
    { in: 'header', name: 'api-version', required: true, schema: { enum: ['v2'] } }
  ])
})

t.test('the routes of a retired version are left out', async (t) => {
  const app = await createShop(
    t,
    { openapi: OPENAPI },
    { apiOptions: { lifecycle: { v1: { retired: true } } } }
  )
  t.same(operationsOf(app.swagger()), [
    'GET /v2/products',
    'POST /v2/products',
    'GET /v2/ping',
    'GET /health'
  ])
})

t.test('exposed HEAD routes show in the default version', async (t) => {
  const app = await createShop(t, { openapi: OPENAPI, exposeHeadRoutes: true }, { order: 'after' })
  await assertValid(t, app.swagger())
  t.same(Object.keys(app.swagger().paths), ['/v2/products', '/v2/ping', '/health'])
  t.equal(app.swagger().paths['/v2/products'].head.operationId, 'list-head')
})

t.test("the app's transform gets plain schemas, and what it hides stays hidden", async (t) => {
  const transform = ({ schema, url }) => ({
    url: `/moved${url}`,
    schema: {
      ...schema,
      summary: schema.response?.[200]?.items?.title,
      hide: url.includes('/internal')
    }
  })
  const app = await createShop(
    t,
    { openapi: OPENAPI, transform },
    {
      more(app) {
        app.get('/internal/stats', { version: true }, handler)
        app.get('/internal/debug', handler)
        app.get(
          '/own',
          {
            version: true,
            config: { swaggerTransform: ({ schema, url }) => ({ schema, url: `/own${url}` }) }
          },
          handler
        )
        app.get(
          '/old',
          { version: 'v1', config: { swaggerTransform: () => ({ schema: { hide: true } }) } },
          handler
        )
      }
    }
  )
  t.same(
    Object.keys(app.swagger().paths),
    ['/moved/v2/products', '/moved/v2/ping', '/moved/health', '/own/v2/own'],
    'aliases stay out, though the transform unhides them'
  )
  t.equal(app.swagger().paths['/moved/v2/products'].get.summary, 'Product')
  t.same(Object.keys(app.laniakea.openapi('v1', { unversioned: true }).paths), [
    '/health',
    '/v1/legacy',
    '/v1/own',
    '/v1/ping',
    '/v1/products'
  ])
})

t.test('a transformObject that copies the document hides nothing', async (t) => {
  const app = await createShop(t, {
    openapi: OPENAPI,
    transformObject: ({ openapiObject }) => JSON.parse(JSON.stringify(openapiObject))
  })
  t.same(Object.keys(app.laniakea.openapi('v2').paths), ['/v2/ping', '/v2/products'])
})

for (const [options, tag, paths] of [
  [{}, 'X-HIDDEN', ['/v1/legacy', '/v1/ping', '/v1/products', '/v1/untagged']],
  [{ hiddenTag: 'private' }, 'private', ['/v1/legacy', '/v1/ping', '/v1/products', '/v1/untagged']],
  [{ hideUntagged: true }, 'X-HIDDEN', ['/v1/legacy', '/v1/products']]
]) {
  t.test(`${JSON.stringify(options)} hides routes in every version`, async (t) => {
    const app = await createShop(
      t,
      { openapi: { ...OPENAPI, tags: [{ name: tag }, { name: 'products' }] }, ...options },
      {
        more(app) {
          app.get('/tagged', { version: true, schema: { tags: ['products', tag] } }, handler)
          app.get('/tagged-old', { version: 'v1', schema: { tags: [tag] } }, handler)
          app.get(
            '/hidden-old',
            { version: 'v1', schema: { tags: ['products'], hide: true } },
            handler
          )
          app.get('/untagged', { version: 'v1' }, handler)
        }
      }
    )
    t.same(Object.keys(app.laniakea.openapi('v1').paths), paths)
    t.same(app.laniakea.openapi('v1').tags, [{ name: 'products' }])
  })
}

t.test(
  'its info, servers, tags and security reach our documents, unless an option takes their place',
  async (t) => {
    const outline = {
      servers: [{ url: 'https://shop.example' }],
      tags: [{ name: 'products', description: 'What we sell' }],
      security: [{ key: [] }],
      externalDocs: { url: 'https://shop.example/guide' },
      'x-audience': 'public'
    }
    const securitySchemes = { key: { type: 'apiKey', in: 'header', name: 'X-Key' } }
    const info = {
      title: 'Shop',
      version: '7.0.0',
      description: 'Pens and paper.',
      license: { name: 'MIT', identifier: 'MIT' }
    }
    const app = await createShop(t, {
      openapi: { openapi: '3.1.0', info, components: { securitySchemes }, ...outline }
    })
    const document = app.laniakea.openapi('v1')
    await assertValid(t, document)
    t.has(document, { ...outline, components: { securitySchemes } })
    t.match(document.info, {
      title: 'Shop',
      version: 'v1',
      description: /^Pens and paper\.\n\nA request selects v1/,
      license: info.license
    })
    t.match(app.laniakea.openapi('v1', { info: { title: 'Other' }, servers: [{ url: '/' }] }), {
      info: { title: 'Other', license: info.license },
      servers: [{ url: '/' }]
    })
  }
)

t.test('Swagger 2.0 settings are translated', async (t) => {
  const securityDefinitions = {
    basic: { type: 'basic' },
    key: { type: 'apiKey', in: 'query', name: 'key' },
    oauth: {
      type: 'oauth2',
      flow: 'application',
      tokenUrl: 'https://shop.example/token',
      scopes: { read: 'Read' }
    }
  }
  const app = await createShop(t, {
    swagger: { host: 'shop.example', schemes: ['https'], securityDefinitions }
  })
  t.same(Object.keys(app.swagger().paths), ['/v2/products', '/v2/ping', '/health'])
  const document = app.laniakea.openapi('v2')
  await assertValid(t, document)
  t.same([document.info.title, document.servers], ['API', [{ url: 'https://shop.example' }]])
  t.same(document.components.securitySchemes, {
    basic: { type: 'http', scheme: 'basic' },
    key: securityDefinitions.key,
    oauth: {
      type: 'oauth2',
      flows: {
        clientCredentials: { tokenUrl: 'https://shop.example/token', scopes: { read: 'Read' } }
      }
    }
  })
})

t.test('a static document hides no route', async (t) => {
  const app = await createShop(t, {
    mode: 'static',
    specification: { document: { ...OPENAPI, paths: {} } }
  })
  t.same(Object.keys(app.laniakea.openapi('v1').paths), ['/v1/legacy', '/v1/ping', '/v1/products'])
})

t.test('two APIs with a contract of the same name share one Swagger 2.0 document', async (t) => {
  const app = Fastify()
  await app.register(swagger, { swagger: { info: OPENAPI.info } })
  for (const field of ['a', 'b']) {
    const api = defineApi({ versions: ['v1'] })
    const Item = api
      .output('Item')
      .version('v1', { schema: Type.Object({ [field]: Type.String() }) })
    app.register(
      async (scope) => {
        await scope.register(laniakea, { api })
        scope.get('/items', { schema: { response: { 200: Type.Array(Item) } } }, handler)
      },
      { prefix: `/${field}` }
    )
  }
  await app.ready()
  const document = app.swagger()
  await assertValid(t, document)
  const fieldsAt = (path) =>
    document.definitions[
      document.paths[path].get.responses[200].schema.items.$ref.split('/').at(-1)
    ].required
  t.same([fieldsAt('/a/v1/items'), fieldsAt('/b/v1/items')], [['a'], ['b']])
})
