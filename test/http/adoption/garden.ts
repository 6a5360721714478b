// An ordinary Fastify app that has never heard of versions, with its own tests.
import assert from 'node:assert/strict'

/** The app's source, by file name. */
export const GARDEN = {
  'package.json': '{ "type": "module" }',

  'app.js': `
    import { fileURLToPath } from 'node:url'
    import Fastify from 'fastify'
    import autoload from '@fastify/autoload'
    import swagger from '@fastify/swagger'

    export async function build() {
      const app = Fastify()
      await app.register(swagger, { openapi: { info: { title: 'Garden', version: '1.0.0' } } })
      app.addHook('onRequest', async (request, reply) => {
        if (request.url.startsWith('/staff') && request.query.key !== 'secret') {
          return reply.code(401).send({ error: 'Who are you?' })
        }
      })
      const dir = fileURLToPath(new URL('routes', import.meta.url))
      await app.register(autoload, { dir })
      return app
    }
  `,

  'schemas.js': `
    export const pot = {
      type: 'object',
      required: ['id'],
      properties: {
        name: { type: 'string' },
        id: { type: 'integer' },
        price: { type: 'number' },
        glazed: { type: 'boolean' },
        stock: { type: 'integer' }
      }
    }
  `,

  'routes/pots/index.js': `
    import { pot } from '../../schemas.js'

    const row = { id: 1, name: 'Clay', price: '1.50', glazed: 1, stock: null, cost: 1 }
    const integer = { type: 'integer' }

    export default async function pots(app) {
      app.get('/', { schema: { response: { 200: { type: 'array', items: pot } } } }, async () => [row])

      const params = { type: 'object', properties: { id: integer } }
      app.get('/:id', { schema: { params, response: { 200: pot } } }, async (request, reply) =>
        request.params.id === 1 ? row : reply.callNotFound()
      )
      app.delete('/:id', { schema: { params, response: { 204: { type: 'null' } } } }, async (_, reply) => {
        reply.code(204)
        return { done: true }
      })

      const body = { type: 'object', required: ['stock'], properties: { stock: integer } }
      app.post('/', { schema: { body, response: { 201: pot } } }, async (request, reply) =>
        reply.code(201).send({ id: 2, ...request.body })
      )
    }
  `,

  'routes/staff/index.js': `
    export default async function staff(app) {
      const querystring = { type: 'object', properties: { month: { type: 'integer', default: 10 } } }
      app.get('/pay', { schema: { querystring } }, async (request) => ({ ...request.query }))
    }
  `
}

const CLAY = '{"id":1,"name":"Clay","price":1.5,"glazed":true,"stock":0}'

async function assertReply(app, request, status, body) {
  const reply = await app.inject(request)
  assert.deepEqual([reply.statusCode, reply.body], [status, body])
}

const post = (url, payload) => ({ method: 'POST', url, payload })

/** The app's tests of its replies. Each calls URLs that begin with `base`. */
export const REPLY_TESTS = {
  'lists pots': async (app, base) => {
    await assertReply(app, `${base}/pots`, 200, `[${CLAY}]`)
    await assertReply(app, `${base}/pots/`, 200, `[${CLAY}]`)
  },
  'finds a pot': (app, base) => assertReply(app, `${base}/pots/1`, 200, CLAY),
  'adds a pot': (app, base) =>
    assertReply(
      app,
      post(`${base}/pots`, { stock: '7', name: 'Tin' }),
      201,
      '{"id":2,"name":"Tin","stock":7}'
    ),
  'refuses a pot without stock': (app, base) =>
    assertReply(
      app,
      post(`${base}/pots`, {}),
      400,
      `{"statusCode":400,"code":"FST_ERR_VALIDATION","error":"Bad Request","message":"body must have required property 'stock'"}`
    ),
  'deletes a pot': (app, base) =>
    assertReply(app, { method: 'DELETE', url: `${base}/pots/1` }, 204, ''),
  'does not find what is not there': async (app, base) => {
    for (const url of [`${base}/pots/9`, `${base}/pans`]) {
      const body = `{"message":"Route GET:${url} not found","error":"Not Found","statusCode":404}`
      await assertReply(app, url, 404, body)
    }
  },
  'keeps strangers from the pay': (app, base) =>
    assertReply(app, `${base}/staff/pay`, 401, '{"error":"Who are you?"}'),
  'shows the pay to staff': (app, base) =>
    assertReply(app, `${base}/staff/pay?key=secret`, 200, '{"key":"secret","month":10}')
}

/** The app's tests of what Fastify's tools tell it. */
export const TOOL_TESTS = {
  'has its routes': (app) => {
    assert.equal(app.hasRoute({ method: 'GET', url: '/pots/:id' }), true)
    assert.equal(app.findRoute({ method: 'GET', url: '/pots/1' }).params.id, '1')
  },
  'documents its routes': (app) => {
    const { paths } = app.swagger()
    assert.deepEqual(Object.keys(paths).sort(), ['/pots/', '/pots/{id}', '/staff/pay'])
    const { schema } = paths['/pots/{id}'].get.responses[200].content['application/json']
    assert.deepEqual(Object.keys(schema.properties), ['name', 'id', 'price', 'glazed', 'stock'])
  }
}
