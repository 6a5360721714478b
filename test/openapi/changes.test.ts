import swagger from '@fastify/swagger'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import t from 'tap'
import laniakea, { defineApi } from '../../index.js'
import { createApp } from '../support/app.js'
import { assertValid, handler, ref } from './support.js'

const createApi = (options = {}) => defineApi({ versions: ['v1', 'v2', 'v3'], ...options })
const Cents = Type.Object({ cents: Type.Integer() })
const Dollars = Type.Object({ dollars: Type.Number() })

function definePrice(api) {
  return api
    .output('Price')
    .version('v2', { schema: Cents })
    .version('v1', { schema: Dollars, migrate: (v2) => ({ dollars: v2.cents / 100 }) })
}

async function documentsOf(t, app) {
  await app.ready()
  const documents = ['v1', 'v2', 'v3'].map((version) => app.laniakea.openapi(version))
  for (const document of documents) await assertValid(t, document)
  return documents
}

function defineFound(api) {
  return api
    .output('Found')
    .version('v1', {
      schema: Type.Array(Type.String()),
      map: (result) => result.rows,
      headers: {
        'X-Total-Count': {
          schema: Type.Integer({ description: 'All rows.' }),
          map: (result) => result.total
        }
      },
      status: { 201: 200 }
    })
    .version('v2', { schema: Type.Object({ total: Type.Integer() }) })
}

t.test("an output's headers and status show in the versions that it serves", async (t) => {
  const api = createApi()
  const app = await createApp(t, { api })
  const Found = defineFound(api)
  app.post('/exact', { schema: { response: { 201: Found } } }, handler)
  app.post('/class', { schema: { response: { '2xx': Found } } }, handler)
  app.post('/shared', { schema: { response: { 200: Cents, 201: Found } } }, handler)
  app.post('/nested', { schema: { response: { 201: Type.Array(Found) } } }, handler)
  const [v1, v2] = await documentsOf(t, app)

  const responsesAt = (document, path) =>
    document.paths[`/${document.info.version}${path}`].post.responses
  t.strictSame(Object.keys(responsesAt(v1, '/exact')), ['200', '4XX', '5XX'])
  t.strictSame(responsesAt(v1, '/exact')[200].headers['x-total-count'], {
    description: 'All rows.',
    schema: { type: 'integer' }
  })
  t.strictSame(Object.keys(responsesAt(v1, '/class')), ['200', '2XX', '4XX', '5XX'])
  t.match(responsesAt(v1, '/shared')[200].content['application/json'].schema.anyOf, [
    { required: ['cents'] },
    ref('Found')
  ])
  t.strictSame(Object.keys(responsesAt(v1, '/nested')[201].headers), ['Api-Version'])
  t.strictSame(Object.keys(responsesAt(v2, '/exact')[201].headers), ['Api-Version'])
})

t.test("the app's own swagger document has them too", async (t) => {
  const api = createApi({ default: 'v1' })
  const app = Fastify()
  await app.register(swagger, { openapi: {} })
  await app.register(laniakea, { api })
  app.post('/found', { schema: { response: { 201: defineFound(api) } } }, handler)
  await app.ready()
  const { responses } = app.swagger().paths['/v1/found'].post
  t.strictSame(Object.keys(responses), ['200'])
  t.match(responses[200].headers, { 'x-total-count': { schema: { type: 'integer' } } })
})

t.test('swagger, which has one style for a query, gets a deep object as its fields', async (t) => {
  const api = createApi()
  const app = Fastify()
  await app.register(swagger, { openapi: {} })
  await app.register(laniakea, { api })
  const schema = Type.Object({
    ids: Type.Array(Type.Integer(), { style: 'form', explode: false }),
    any: Type.Partial(Cents, { style: 'deepObject', explode: true })
  })
  const querystring = api.input('Query').version('v1', { schema })
  app.get('/prices', { schema: { querystring } }, handler)
  await app.ready()
  t.match(app.swagger().paths['/v3/prices'].get.parameters, [
    { name: 'ids', explode: false },
    { name: 'any[cents]', required: false, schema: { type: 'integer' } }
  ])
})

t.test('a webhook is listed in its versions, with the payload of each', async (t) => {
  const api = createApi()
  const app = await createApp(t, { api })
  api.webhook('price.changed', definePrice(api), { version: { until: 'v2' }, summary: 'Changed' })
  const [v1, v2, v3] = await documentsOf(t, app)
  t.match(v1.webhooks['price.changed'].post, {
    summary: 'Changed',
    requestBody: { content: { 'application/json': { schema: ref('Price') } } }
  })
  t.strictSame(v1.components.schemas.Price.required, ['dollars'])
  t.strictSame(v2.components.schemas.Price.required, ['cents'])
  t.notOk('webhooks' in v3)
})

t.test('examples are shown as the wire values of each version', async (t) => {
  const api = createApi()
  const app = await createApp(t, { api })
  const Price = definePrice(api).example('lamp', { cents: 1999, secret: 1 })
  const NewPrice = api
    .input('NewPrice')
    .version('v2', { schema: Cents })
    .version('v1', { schema: Dollars, migrate: (v1) => ({ cents: Math.round(v1.dollars * 100) }) })
    .example('lamp', { cents: 1999 }, { v1: { dollars: 19.99 }, v2: { cents: 1999 } })
  app.post('/prices', { schema: { body: NewPrice, response: { 200: Type.Array(Price) } } }, handler)
  const documents = await documentsOf(t, app)

  const expected = [{ dollars: 19.99 }, { cents: 1999 }, { cents: 1999 }]
  for (const [index, { info, paths, components }] of documents.entries()) {
    const value = expected[index]
    const { requestBody } = paths[`/${info.version}/prices`].post
    t.strictSame(requestBody.content['application/json'].examples, { lamp: { value } })
    t.strictSame(components.schemas.Price.examples, [value])
  }
})

t.test('a field shows only in its range', async (t) => {
  const api = createApi()
  const app = await createApp(t, { api })
  const User = api.output('User').version('v1', {
    schema: Type.Object({ name: Type.String(), phone: api.field(Type.String(), { since: 'v3' }) })
  })
  app.get('/me', { schema: { response: { 200: User } } }, handler)
  const [, v2, v3] = await documentsOf(t, app)
  const text = { type: 'string' }
  t.strictSame(v2.components.schemas.User, {
    type: 'object',
    required: ['name'],
    properties: { name: text }
  })
  t.strictSame(v3.components.schemas.User.properties, { name: text, phone: text })
})

t.test('an input with defaults: false promises no default', async (t) => {
  const api = createApi()
  const app = await createApp(t, { api })
  const schema = Type.Partial(Type.Object({ size: Type.Integer({ default: 1 }) }))
  const body = api.input('Changes', { defaults: false }).version('v1', { schema })
  app.patch('/pot', { schema: { body } }, handler)
  const [v1] = await documentsOf(t, app)
  t.strictSame(v1.components.schemas.Changes.properties, { size: { type: 'integer' } })
})

t.test("the plugin's options show where clients see them", async (t) => {
  const app = await createApp(t, {
    api: createApi({ default: 'v2', aliases: { stable: 'v2' } }),
    select: { path: 'optional', custom: { read: () => undefined, vary: ['Host'] } },
    publicPrefix: '/shop',
    validation: { v2: { status: 422 } },
    reportVersions: true
  })
  app.post('/prices', { version: true, schema: { body: Cents } }, handler)
  const [v1, v2] = await documentsOf(t, app)

  t.strictSame(v1.servers, [{ url: '/shop' }])
  t.strictSame([v1.info['x-aliases'], v2.info['x-aliases']], [undefined, ['stable']])
  t.match(v2.info.description, /which reads `Host`\n- naming no version\n\nIts aliases.*`stable`/)
  t.notMatch(v1.info.description, 'naming no version')
  t.strictSame(Object.keys(v1.paths['/v1/prices'].post.responses), ['400', '2XX', '4XX', '5XX'])
  const { responses } = v2.paths['/v2/prices'].post
  t.strictSame(Object.keys(responses), ['400', '422', '2XX', '4XX', '5XX'])
  t.hasProps(responses['2XX'].headers, ['Api-Supported-Versions', 'Api-Deprecated-Versions'])
})

t.test('a field named $ref misleads no tool', async (t) => {
  const app = await createApp(t, { api: createApi() })
  const schema = Type.Object({ $ref: Type.String(), $dynamicRef: Type.Optional(Type.Integer()) })
  app.get('/link', { version: true, schema: { response: { 200: schema } } }, handler)
  const [v1] = await documentsOf(t, app)
  t.strictSame(v1.paths['/v1/link'].get.responses[200].content['application/json'].schema, {
    type: 'object',
    required: ['$ref'],
    properties: {},
    patternProperties: { '^\\$ref$': { type: 'string' }, '^\\$dynamicRef$': { type: 'integer' } }
  })
})

t.test('the short form and a nullable enum are shown as what they mean', async (t) => {
  const app = await createApp(t, { api: createApi() })
  const response = { 200: { state: { type: 'string', enum: ['lost'], nullable: true } } }
  app.get('/parcel', { version: true, schema: { response } }, handler)
  const [v1] = await documentsOf(t, app)
  t.strictSame(v1.paths['/v1/parcel'].get.responses[200].content['application/json'].schema, {
    type: 'object',
    properties: { state: { type: ['string', 'null'], enum: ['lost', null] } }
  })
})

t.test('swagger lists the paths of an app as before, where they need no version', async (t) => {
  async function pathsWith(select) {
    const app = Fastify()
    await app.register(swagger, { openapi: {} })
    if (select) await app.register(laniakea, { api: createApi({ default: 'v1' }), select })
    async function pots(scope) {
      scope.get('/', handler)
      scope.get('/:id', handler)
    }
    await app.register(pots, { prefix: '/pots', apiVersion: true })
    await app.ready()
    return Object.keys(app.swagger().paths)
  }
  const before = await pathsWith(undefined)
  t.strictSame(before, ['/pots/', '/pots/{id}'])
  t.strictSame(await pathsWith({ header: 'api-version' }), before)
  t.strictSame(await pathsWith({ path: 'optional' }), before)
  t.strictSame(await pathsWith({ path: 'optional', stripVersion: true }), before)
})

t.test('a long chain of contracts gives one component for each', async (t) => {
  const api = createApi()
  const app = await createApp(t, { api })
  const outputs = Array.from({ length: 1500 }, (_, index) => api.output(`Link${index}`))
  for (const [index, output] of outputs.entries()) {
    const next = outputs[(index + 1) % outputs.length]
    output.version('v1', { schema: Type.Object({ next: Type.Optional(next) }) })
  }
  for (const index of [0, 500, 1000]) {
    app.get(`/link${index}`, { schema: { response: { 200: outputs[index] } } }, handler)
  }
  await app.ready()
  const { schemas } = app.laniakea.openapi('v1').components
  t.equal(Object.keys(schemas).filter((name) => name.startsWith('Link')).length, 1500)
  t.strictSame(schemas.Link1499.properties.next, ref('Link0'))
})
