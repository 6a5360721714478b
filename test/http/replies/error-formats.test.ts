import t from 'tap'
import rateLimit from '@fastify/rate-limit'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'
import { BOTH, byHeader, createShop, logInto, version } from '../fixtures.js'

const FORMATS = { v2: 'problem', v3: 'envelope' }
const taken = () =>
  Object.assign(new Error('The name is taken'), {
    statusCode: 409,
    code: 'TAKEN',
    meta: { name: 'a' },
    headers: { 'retry-after': '5' }
  })
const throwing = (make) => async () => {
  throw make()
}
const json = async (app, request) => (await app.inject(request)).json()

async function createFailingApp(t, options = {}, fastifyOptions = {}) {
  const { api, Draft } = createShop()
  const app = await createApp(
    t,
    { api, select: BOTH, errorFormats: FORMATS, ...options },
    fastifyOptions
  )
  app.get('/taken', { version: true }, throwing(taken))
  app.post('/items', { schema: { body: Draft } }, version)
  return app
}

t.test('each version writes an error in its format, with its status and headers', async (t) => {
  const app = await createFailingApp(t)
  app.get('/plain', throwing(taken))
  const fastify = {
    statusCode: 409,
    code: 'TAKEN',
    error: 'Conflict',
    message: 'The name is taken'
  }
  const expected = {
    '/v1/taken': ['application/json', fastify],
    '/plain': ['application/json', fastify],
    '/v2/taken': [
      'application/problem+json',
      {
        type: 'about:blank',
        title: 'Conflict',
        status: 409,
        detail: 'The name is taken',
        code: 'TAKEN',
        meta: { name: 'a' }
      }
    ],
    '/v3/taken': [
      'application/json',
      {
        error: {
          message: 'The name is taken',
          original_message: 'The name is taken',
          code: 'TAKEN',
          meta: { name: 'a' }
        }
      }
    ]
  }
  for (const [url, [type, body]] of Object.entries(expected)) {
    const reply = await app.inject(url)
    t.strictSame(
      [reply.statusCode, reply.headers['retry-after'], reply.headers['content-type'], reply.json()],
      [409, '5', `${type}; charset=utf-8`, body],
      url
    )
    t.match(await app.inject({ method: 'HEAD', url }), {
      statusCode: 409,
      headers: { 'content-length': String(reply.body.length) }
    })
  }
})

t.test('a format reaches newer versions only, under any fallback', async (t) => {
  for (const fallback of ['inherit', 'latest', 'default']) {
    const app = await createApp(t, {
      api: createShop({ fallback }).api,
      errorFormats: { v2: 'problem' }
    })
    app.get('/taken', { version: true }, throwing(taken))
    t.same(
      [(await json(app, '/v1/taken')).statusCode, (await json(app, '/v3/taken')).type],
      [409, 'about:blank'],
      fallback
    )
  }
  const app = await createFailingApp(t, { errorFormats: { v1: 'problem', v2: 'fastify' } })
  t.equal((await json(app, '/v3/taken')).statusCode, 409)
  t.match(
    await json(app, byHeader('/taken', 'v9')),
    { type: 'about:blank', code: 'LNK_UNKNOWN_VERSION' },
    'a request without a version gets the oldest format'
  )
})

t.test('validation, parsing, hooks and plugins fail in the format', async (t) => {
  const app = await createFailingApp(t)
  await app.register(rateLimit, {
    global: false,
    errorResponseBuilder: () => ({ statusCode: 429, message: 'Slow down' })
  })
  app.addHook('onRequest', async (request) => {
    if (request.query.deny) throw Object.assign(new Error('Who?'), { statusCode: 401 })
  })
  app.get('/limited', { version: true, config: { rateLimit: { max: 0 } } }, version)
  t.match(await json(app, { method: 'POST', url: '/v2/items', payload: {} }), {
    status: 400,
    code: 'FST_ERR_VALIDATION',
    meta: {
      issues: [
        {
          part: 'body',
          path: '/name',
          keyword: 'required',
          message: "must have required property 'name'"
        }
      ]
    }
  })
  t.match(
    await json(app, {
      method: 'POST',
      url: '/v2/items',
      payload: '{',
      headers: { 'content-type': 'application/json' }
    }),
    { status: 400, code: 'FST_ERR_CTP_INVALID_JSON_BODY' }
  )
  t.match(await json(app, '/v2/taken?deny=1'), {
    status: 401,
    code: 'UNAUTHORIZED',
    detail: 'Who?'
  })
  t.match(await json(app, '/v2/limited'), {
    status: 429,
    code: 'TOO_MANY_REQUESTS',
    detail: 'Slow down'
  })
})

t.test('a 5xx shows nothing of its cause, which is logged', async (t) => {
  const lines = []
  const app = await createFailingApp(t, {}, logInto(lines))
  const causes = [
    Object.assign(new Error('secret'), { code: 'SECRET', meta: { secret: 1 }, validation: [{}] }),
    'secret',
    { secret: 1 }
  ]
  app.get(
    '/fail/:index',
    { version: true, schema: { response: { 500: Type.Object({ message: Type.String() }) } } },
    async (request) => {
      throw causes[request.params.index]
    }
  )
  app.get(
    '/breach',
    { version: true, schema: { response: { 200: Type.Object({ secret: Type.String() }) } } },
    async () => ({})
  )
  app.get('/serializer', { version: true }, async (_request, reply) => {
    reply.serializer(JSON.stringify)
    throw causes[0]
  })
  app.get(
    '/odd',
    { version: true },
    throwing(() => Object.assign(new Error('secret'), { statusCode: 599 }))
  )
  for (const url of ['/fail/0', '/fail/1', '/fail/2', '/breach', '/serializer']) {
    t.strictSame(
      await json(app, `/v3${url}`),
      {
        error: {
          message: 'Internal Server Error',
          original_message: 'Internal Server Error',
          code: 'INTERNAL_SERVER_ERROR',
          meta: {}
        }
      },
      url
    )
  }
  t.match(await json(app, '/v2/odd'), { status: 599, detail: 'Server Error' })
  t.equal(lines.filter((line) => line.level === 50 && line.err?.code === 'SECRET').length, 2)
})

t.test(
  'messages are translated by code, and a translation that fails keeps the error',
  async (t) => {
    const texts = { de: { TAKEN: 'Der Name ist vergeben' }, fr: {} }
    const app = await createFailingApp(t, {
      translateError: ({ code }, request) => texts[request.headers['accept-language']][code]
    })
    const inLanguage = (url, language) =>
      json(app, { url, headers: { 'accept-language': language } })
    t.match(await inLanguage('/v3/taken', 'de'), {
      error: { message: 'Der Name ist vergeben', original_message: 'The name is taken' }
    })
    t.equal((await inLanguage('/v2/taken', 'de')).detail, 'Der Name ist vergeben')
    t.equal((await inLanguage('/v1/taken', 'de')).message, 'The name is taken')
    for (const language of ['fr', 'xx']) {
      t.match(await inLanguage('/v2/taken', language), { status: 409, detail: 'The name is taken' })
    }
  }
)

t.test('an output can be the format, and changes by version like any other', async (t) => {
  const { api } = createShop()
  const Failure = api
    .output('Failure')
    .version('v2', {
      schema: Type.Object({ reason: Type.String() }),
      map: (error) => ({ reason: error.code })
    })
    .version('v3', {
      schema: Type.Object({ name: Type.String() }),
      map: (error) => ({ name: error.meta.name })
    })
  const app = await createApp(t, { api, errorFormats: { v2: Failure } })
  app.get('/taken', { version: true }, throwing(taken))
  app.get(
    '/fail',
    { version: true },
    throwing(() => new Error('secret'))
  )
  t.equal((await json(app, '/v1/taken')).statusCode, 409)
  t.strictSame(
    [await json(app, '/v2/taken'), await json(app, '/v3/taken')],
    [{ reason: 'TAKEN' }, { name: 'a' }]
  )
  t.strictSame(
    await json(app, '/v3/fail'),
    {
      statusCode: 500,
      code: 'INTERNAL_SERVER_ERROR',
      error: 'Internal Server Error',
      message: 'Internal Server Error'
    },
    'an error that does not fit still hides its cause'
  )
})

t.test(
  'the error handlers of the app come first: what they send stays, what they pass on is formatted',
  async (t) => {
    const app = await createApp(t, { api: createShop().api, errorFormats: FORMATS })
    const seen = []
    app.setErrorHandler(async (error, _request, reply) => {
      seen.push('app')
      if (error.message === 'own') return reply.code(418).send({ own: true })
      throw error.message === 'duplicate key' ? taken() : error
    })
    app.register(async (scope) => {
      scope.setErrorHandler((error, _request, reply) => {
        seen.push('scope')
        reply.send(error)
      })
      scope.get(
        '/:message',
        {
          version: true,
          errorHandler: (error) => {
            seen.push('route')
            throw error
          }
        },
        async (request) => {
          throw new Error(request.params.message)
        }
      )
    })
    t.match(await json(app, '/v2/duplicate key'), {
      type: 'about:blank',
      status: 409,
      code: 'TAKEN'
    })
    t.same(seen, ['route', 'scope', 'app'])
    t.strictSame(await json(app, '/v2/own'), { own: true })
  }
)

t.test(
  'a declared error schema describes what the handler sends, and the format what it throws',
  async (t) => {
    const { api, Item } = createShop()
    const app = await createApp(t, { api, errorFormats: { v3: 'problem' } })
    app.get('/:how', { schema: { response: { 409: Item } } }, async (request, reply) => {
      if (request.params.how === 'send') return reply.code(409).send({ name: 'a', secret: 1 })
      throw taken()
    })
    t.strictSame(await json(app, '/v3/send'), { name: 'a' })
    t.equal((await json(app, '/v3/throw')).type, 'about:blank')
  }
)

t.test(
  'the default 404 and the 410 take the format, and the 404 of the app stays its own',
  async (t) => {
    const { api } = createShop({ fallback: 'inherit', lifecycle: { v1: { retired: true } } })
    const app = await createApp(t, { api, select: BOTH, errorFormats: { v1: 'problem' } })
    app.get('/new', { version: 'v3' }, (_request, reply) => reply.callNotFound())
    app.register(
      async (scope) =>
        scope.setNotFoundHandler((_request, reply) => reply.code(404).send({ own: true })),
      { prefix: '/admin' }
    )
    for (const request of ['/v2/new', '/v3/new', '/v2/nothing', byHeader('/nothing', 'v2')]) {
      t.match(await json(app, request), { type: 'about:blank', status: 404, code: 'NOT_FOUND' })
    }
    t.match(await json(app, '/v1/nothing'), {
      status: 410,
      code: 'LNK_VERSION_GONE',
      meta: { versions: ['v2', 'v3'] }
    })
    for (const request of ['/v2/admin/x', byHeader('/admin/x', 'v2')]) {
      t.strictSame(await json(app, request), { own: true })
    }
    t.equal((await json(app, '/nothing')).statusCode, 404)
  }
)

t.test('a retired version needs no definition of its format', async (t) => {
  const api = defineApi({
    versions: ['v1', 'v2'],
    fallback: 'none',
    lifecycle: { v1: { retired: true } }
  })
  const Failure = api
    .output('Failure')
    .version('v2', { schema: Type.Object({ code: Type.String() }) })
  const app = await createApp(t, { api, errorFormats: { v1: Failure } })
  t.match(await json(app, '/v1/x'), { statusCode: 410, code: 'LNK_VERSION_GONE' })
})

t.test('an onSend hook that always fails still gets an answer out', async (t) => {
  const app = await createFailingApp(t)
  app.get(
    '/broken',
    {
      version: true,
      onSend: async () => {
        throw new Error('hook')
      }
    },
    version
  )
  t.equal((await app.inject('/v2/broken')).statusCode, 500)
})

t.test('a mistake in errorFormats fails at boot', async (t) => {
  const { api, Draft } = createShop()
  await t.rejects(createApp(t, { api, errorFormats: { v9: 'problem' } }), /no option "v9"/)
  for (const v1 of ['rfc', Draft, Type.Object({})]) {
    await t.rejects(createApp(t, { api, errorFormats: { v1 } }), /errorFormats.v1 must be/)
  }
  await t.rejects(createApp(t, { api, errorFormats: { v1: createShop().Item } }), {
    code: 'LNK_FOREIGN_TOKEN'
  })
  await t.rejects(
    (await createApp(t, { api, errorFormats: { v1: api.output('Failure') } })).ready(),
    { code: 'LNK_MISSING_DEFINITION' }
  )
})
