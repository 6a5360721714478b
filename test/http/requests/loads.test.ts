import { Type } from '@sinclair/typebox'
import t from 'tap'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'

const post = (url, payload) => ({ method: 'POST', url, payload })

for (const compat of [false, true]) {
  async function createLoadingApp(t, findIds = async (names) => names.map((name) => name.length)) {
    const api = defineApi({ versions: ['v1', 'v2'] })
    const app = await createApp(t, { api, compat })
    const events = []
    const Tag = api
      .input('Tag')
      .version('v2', { schema: Type.Object({ id: Type.Integer() }) })
      .version('v1', {
        schema: Type.Object({ name: Type.String() }),
        load(tags) {
          events.push(`load ${tags.length}`)
          return findIds(tags.map((tag) => tag.name))
        },
        migrate: (_tag, _context, id) => ({ id })
      })
    const Shown = api
      .output('Shown')
      .version('v2', { schema: Type.Object({ id: Type.Integer() }) })
      .version('v1', {
        schema: Type.Object({ name: Type.String() }),
        async load(tags, { request }) {
          events.push(`names ${tags.length} ${request.method}`)
          return tags.map((tag) => 'x'.repeat(tag.id))
        },
        migrate: (_tag, _context, name) => ({ name })
      })
    app.addHook('preHandler', async (request) => {
      events.push(`preHandler ${JSON.stringify(request.body)}`)
    })
    const querystring = Type.Object({ n: Type.Optional(Type.Integer()) })
    const schema = { body: Type.Array(Tag), querystring, response: { 200: Type.Array(Shown) } }
    app.post('/tags', { schema }, async (request) => request.body)
    return { app, events }
  }

  t.test(compat ? 'under compat' : 'outside compat', async (t) => {
    t.test("each load runs once, and an input's before the app's first preHandler", async (t) => {
      const { app, events } = await createLoadingApp(t)
      t.same((await app.inject(post('/v1/tags', [{ name: 'a' }, { name: 'bc' }]))).json(), [
        { name: 'x' },
        { name: 'xx' }
      ])
      t.same(events, ['load 2', 'preHandler [{"id":1},{"id":2}]', 'names 2 POST'])
    })

    t.test('a version that does not pass the step does not load', async (t) => {
      const { app, events } = await createLoadingApp(t)
      await app.inject(post('/v1/tags', [{ name: 'a' }]))
      events.length = 0
      t.same((await app.inject(post('/v2/tags', [{ id: 1 }]))).json(), [{ id: 1 }])
      t.same(events, ['preHandler [{"id":1}]'])
    })

    t.test('nothing loads for a request whose other part is invalid', async (t) => {
      const { app, events } = await createLoadingApp(t)
      t.equal((await app.inject(post('/v1/tags?n=x', [{ name: 'a' }]))).statusCode, 400)
      t.same(events, [])
    })

    t.test("a load's error keeps its status, and any other failure is a 500", async (t) => {
      for (const [findIds, expected] of [
        [
          () => Promise.reject(Object.assign(new Error('No tag'), { statusCode: 404 })),
          { statusCode: 404, code: undefined }
        ],
        [() => Promise.reject(new Error('Down')), { statusCode: 500, code: undefined }],
        [async () => [], { statusCode: 500, code: 'LNK_INVALID_LOAD' }]
      ]) {
        const { app } = await createLoadingApp(t, findIds)
        const { statusCode, code } = (await app.inject(post('/v1/tags', [{ name: 'a' }]))).json()
        t.same({ statusCode, code }, expected)
      }
    })
  })
}

async function createSlowApp(t, load) {
  const api = defineApi({ versions: ['v1'] })
  const Note = api.output('Note').version('v1', {
    schema: Type.Object({ text: Type.String() }),
    load,
    map: (_note, _context, text) => ({ text })
  })
  const app = await createApp(t, { api })
  return { app, schema: { response: { 200: Note, 401: Note } } }
}

const loadLater = () => new Promise((resolve) => setImmediate(resolve, ['loaded']))

t.test('an async handler that sends without returning the reply waits for the load', async (t) => {
  const { app, schema } = await createSlowApp(t, loadLater)
  app.get('/note', { schema }, async (_request, reply) => {
    reply.send({})
  })
  t.match(await app.inject('/v1/note'), { statusCode: 200, body: '{"text":"loaded"}' })
})

t.test('an async guard that answers with an output that loads stops the request', async (t) => {
  const { app, schema } = await createSlowApp(t, loadLater)
  let hasRun = false
  const onRequest = async (_request, reply) => {
    reply.code(401).send({})
  }
  app.get('/note', { schema, onRequest }, async () => (hasRun = true))
  t.match(await app.inject('/v1/note'), { statusCode: 401, body: '{"text":"loaded"}' })
  t.equal(hasRun, false)
})

t.test('a load that fails after such a send is answered', async (t) => {
  const { app, schema } = await createSlowApp(t, async () => {
    await loadLater()
    throw Object.assign(new Error('No such note'), { statusCode: 404 })
  })
  app.get('/note', { schema }, async (_request, reply) => {
    reply.send({})
  })
  t.equal((await app.inject('/v1/note')).json().message, 'No such note')
})

t.test('an error that is sent during a load can be answered without a body', async (t) => {
  const neverLoads = (_notes, { request }) => {
    setImmediate(() => request.giveUp())
    return new Promise(() => {})
  }
  const { app, schema } = await createSlowApp(t, neverLoads)
  app.setErrorHandler((_error, _request, reply) => {
    reply.code(503).send()
  })
  app.get('/note', { schema }, async (request, reply) => {
    request.giveUp = () => reply.send(new Error('Too slow'))
    return {}
  })
  t.equal((await app.inject('/v1/note')).statusCode, 503)
})
