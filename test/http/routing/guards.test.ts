import t from 'tap'
import { once } from 'node:events'
import { get } from 'node:http'
import Fastify from 'fastify'
import auth from '@fastify/auth'
import middie from '@fastify/middie'
import laniakea, { defineApi } from '../../../index.js'

const KEY = { authorization: 'key' }
const denied = () => Object.assign(new Error('No credentials'), { statusCode: 401 })

const URL_READERS = {
  'request.url': (request) => request.url,
  'routeOptions.url': (request) => request.routeOptions.url ?? ''
}

/** Each guard refuses a request without credentials where `covers(url)` holds. */
const GUARDS = {}
for (const [name, urlOf] of Object.entries(URL_READERS)) {
  const checker = (covers) => async (request) => {
    if (covers(urlOf(request)) && request.headers.authorization === undefined) throw denied()
  }
  for (const stage of ['onRequest', 'preHandler']) {
    GUARDS[`${stage} hook on ${name}`] = async (app, { covers }) => {
      app.addHook(stage, checker(covers))
    }
  }
  GUARDS[`@fastify/auth on ${name}`] = async (app, { covers }) => {
    await app.register(auth)
    app.addHook('preHandler', app.auth([checker(covers)]))
  }
}
GUARDS['@fastify/middie on a path'] = async (app, { paths }) => {
  await app.register(middie)
  app.use(paths, (raw, _response, next) => next(raw.headers.authorization ? undefined : denied()))
}
GUARDS['@fastify/middie on req.url'] = async (app, { covers }) => {
  await app.register(middie)
  app.use((raw, _response, next) =>
    next(covers(raw.url) && !raw.headers.authorization ? denied() : undefined)
  )
}
GUARDS['onRoute hook that adds a hook'] = async (app, { covers }) => {
  app.addHook('onRoute', (route) => {
    if (!covers(route.url)) return
    const check = async (request) => {
      if (!request.headers.authorization) throw denied()
    }
    route.preHandler = [route.preHandler ?? [], check].flat()
  })
}
GUARDS['onRoute hook that wraps the handler'] = async (app, { covers }) => {
  app.addHook('onRoute', (route) => {
    if (!covers(route.url)) return
    const { handler } = route
    route.handler = async (request, reply) => {
      if (!request.headers.authorization) throw denied()
      return handler(request, reply)
    }
  })
}

const STAFF = { covers: (url) => url.startsWith('/staff'), paths: ['/staff'] }

/** Each way to choose a version, with requests for `path` that it serves. */
const SELECTIONS = {
  path: [{ path: true }, (path) => [`/v1${path}`, `/v2${path}`, `/stable${path}`]],
  'optional path': [{ path: 'optional' }, (path) => [path, `/v1${path}`, `/v2${path}`]],
  header: [
    { header: 'api-version' },
    (path) => [path, { url: path, headers: { 'api-version': 'v2' } }]
  ],
  query: [{ query: 'v' }, (path) => [`${path}?v=v2`]],
  mediaType: [
    { mediaType: true },
    (path) => [{ url: path, headers: { accept: 'application/json; version=v2' } }]
  ],
  custom: [{ custom: { read: () => 'v2', vary: [] } }, (path) => [path]],
  pin: [{ pin: async () => 'v2' }, (path) => [path]],
  'path, header and pin': [
    { path: true, header: 'api-version', pin: () => 'v2' },
    (path) => [path, `/v1${path}`, { url: `/v2${path}`, headers: { 'api-version': 'v2' } }]
  ]
}

async function createGuardedApp(t, { addGuard, order, select, staff = STAFF, routerOptions = {} }) {
  const api = defineApi({ versions: ['v1', 'v2'], default: 'v1', aliases: { stable: 'v2' } })
  const app = Fastify({ routerOptions: { ...routerOptions } })
  t.teardown(() => app.close())
  if (order === 'before') await addGuard(app, staff)
  await app.register(laniakea, { api, select: { ...select, stripVersion: true } })
  if (order === 'after') await addGuard(app, staff)
  app.register(declareRoutes, { apiVersion: true })
  return app
}

async function declareRoutes(scope) {
  scope.get('/open', async () => 'open')
  scope.register(
    async (staff) => {
      staff.get('/', async () => 'secret')
      staff.get('/pay', async () => 'secret')
      staff.get('/files/*', async () => 'secret')
    },
    { prefix: '/staff' }
  )
}

async function statusesOf(app, requests, extra = {}) {
  const statuses = new Set()
  for (const request of requests) {
    const { url, headers } = typeof request === 'string' ? { url: request } : request
    for (const method of ['GET', 'HEAD']) {
      const reply = await app.inject({ method, url, headers: { ...headers, ...extra } })
      statuses.add(reply.statusCode)
    }
  }
  return [...statuses]
}

for (const [guardName, addGuard] of Object.entries(GUARDS)) {
  for (const order of ['before', 'after']) {
    t.test(`${guardName}, added ${order} the plugin, holds for each source`, async (t) => {
      for (const [sourceName, [select, requestsFor]] of Object.entries(SELECTIONS)) {
        const app = await createGuardedApp(t, { addGuard, order, select })
        const guarded = ['/staff', '/staff/', '/staff/pay', '/staff/files/a'].flatMap(requestsFor)
        const statuses = {
          withoutKey: await statusesOf(app, guarded),
          withKey: await statusesOf(app, guarded, KEY),
          open: await statusesOf(app, requestsFor('/open'))
        }
        t.same(statuses, { withoutKey: [401], withKey: [200], open: [200] }, sourceName)
      }
    })
  }

  t.test(`${guardName} holds at each step for an app that was under /v1`, async (t) => {
    const staff = {
      covers: (url) => url.startsWith('/v1/staff') || url.startsWith('/staff'),
      paths: ['/v1/staff', '/staff']
    }
    const plain = Fastify()
    t.teardown(() => plain.close())
    await addGuard(plain, staff)
    plain.register(declareRoutes, { prefix: '/v1' })
    t.same(await statusesOf(plain, ['/v1/staff/pay']), [401], 'before the plugin')

    for (const order of ['before', 'after']) {
      const app = await createGuardedApp(t, { addGuard, order, select: { path: true }, staff })
      app.get('/v1/staff/legacy', async () => 'not yet versioned')
      const guarded = ['/v1/staff/pay', '/v2/staff/pay', '/v1/staff/legacy']
      t.same(await statusesOf(app, guarded), [401], order)
      t.same(await statusesOf(app, guarded, KEY), [200], `${order}, with the key`)
    }
  })
}

/** Sends the target as it is written. `inject` would normalise some spellings. */
async function statusOverSocket(app, path, headers = {}) {
  const { port } = app.server.address()
  const [response] = await once(get({ host: '127.0.0.1', port, path, headers }), 'response')
  response.resume()
  return response.statusCode
}

const LENIENT = { caseSensitive: false, ignoreDuplicateSlashes: true, useSemicolonDelimiter: true }

for (const [guardName, addGuard] of Object.entries(GUARDS)) {
  t.test(`${guardName} holds however the version is spelt`, async (t) => {
    const options = { addGuard, order: 'before', select: { path: 'optional' } }
    const app = await createGuardedApp(t, { ...options, routerOptions: LENIENT })
    await app.listen({ host: '127.0.0.1', port: 0 })
    for (const start of ['/V1', '/%761', '/v%31', '/%56%31', '//v1', '/v1/', '//v1//', '/STABLE']) {
      const path = `${start}/staff/pay`
      const statuses = [await statusOverSocket(app, path), await statusOverSocket(app, path, KEY)]
      t.same(statuses, [401, 200], path)
    }
  })

  t.test(`${guardName} judges the rest of the path as it does without the plugin`, async (t) => {
    for (const routerOptions of [{}, LENIENT]) {
      const options = { addGuard, order: 'after', select: { path: true }, routerOptions }
      const app = await createGuardedApp(t, options)
      const plain = Fastify({ routerOptions: { ...routerOptions } })
      t.teardown(() => plain.close())
      await addGuard(plain, STAFF)
      plain.register(declareRoutes)
      for (const server of [app, plain]) await server.listen({ host: '127.0.0.1', port: 0 })

      const paths = ['/%73taff/pay', '/STAFF/pay', '/staff//pay', '/staff%2Fpay', '/staff/pay;a=1']
      for (const path of [...paths, '/staff/nothing', '/open/../staff/pay', '/v1/staff/pay']) {
        t.equal(
          await statusOverSocket(app, `/v1${path}`),
          await statusOverSocket(plain, path),
          path
        )
      }
    }
  })
}

t.test('a strict router takes no other spelling of the version for it', async (t) => {
  const addGuard = GUARDS['onRequest hook on request.url']
  const app = await createGuardedApp(t, { addGuard, order: 'before', select: { path: true } })
  app.get('/:team/:page/:part', { version: true }, async () => 'secret')
  await app.listen({ host: '127.0.0.1', port: 0 })
  for (const start of ['/V1', '//v1', '/v1;a', '/v1%2F', '/v%2531', '/v1%20']) {
    t.equal(await statusOverSocket(app, `${start}/staff/pay`), 404, start)
  }
})

const UNLESS_HIDDEN = {
  'a hook': (app) =>
    app.addHook('onRequest', async (request) => {
      if (!request.routeOptions.schema?.hide) throw denied()
    }),
  'an onRoute hook that wraps the handler': (app) =>
    app.addHook('onRoute', (route) => {
      if (!route.schema?.hide) route.handler = () => Promise.reject(denied())
    }),
  'an onRoute hook that replaces the config': (app) =>
    app
      .addHook('onRoute', (route) => {
        route.config = { isPublic: route.schema?.hide === true }
      })
      .addHook('onRequest', async (request) => {
        if (!request.routeOptions.config.isPublic) throw denied()
      })
}

for (const [guardName, addGuard] of Object.entries(UNLESS_HIDDEN)) {
  t.test(`${guardName} that spares hidden routes holds at every URL`, async (t) => {
    for (const order of ['before', 'after']) {
      const options = { order, select: { path: 'optional' } }
      const app = await createGuardedApp(t, {
        ...options,
        addGuard: async (app) => {
          addGuard(app)
        }
      })
      app.get('/docs', { version: true, schema: { hide: true } }, async () => 'docs')
      const guarded = ['/staff/pay', '/v1/staff/pay', '/v2/staff', '/v2/staff/']
      t.same(await statusesOf(app, guarded), [401], order)
      t.same(await statusesOf(app, ['/docs', '/v2/docs']), [200], order)
      t.equal((await app.inject('/v2/staff/pay')).headers['api-version'], 'v2')
    }
  })
}

t.test('a constraint that an onRoute hook adds holds at every URL', async (t) => {
  const addGuard = async (app) => {
    app.addHook('onRoute', (route) => {
      route.constraints = { host: 'intranet' }
    })
  }
  const app = await createGuardedApp(t, { addGuard, order: 'after', select: { path: 'optional' } })
  const urls = ['/staff/pay', '/v2/staff/pay']
  t.same(await statusesOf(app, urls), [404])
  t.same(await statusesOf(app, urls, { host: 'intranet' }), [200])
  t.same(await statusesOf(app, ['/v9/staff/pay'], { host: 'intranet' }), [404])
})

const servePage = async () => 'secret'
const NOT_FOUND_GUARDS = {
  'an onRequest hook of its scope': (scope, check) =>
    scope.addHook('onRequest', check).setNotFoundHandler(servePage),
  'a preParsing hook of its scope': (scope, check) =>
    scope
      .addHook('preParsing', (request, _reply, _body, done) => {
        check(request).then(done, done)
      })
      .setNotFoundHandler(servePage),
  'its own preValidation hook': (scope, check) =>
    scope.setNotFoundHandler({ preValidation: check }, servePage),
  'a hook that answers': (scope) =>
    scope.setNotFoundHandler(
      {
        preValidation: async ({ headers }, reply) => {
          if (!headers.authorization) reply.code(401).send()
        }
      },
      servePage
    )
}

for (const [guardName, addHandler] of Object.entries(NOT_FOUND_GUARDS)) {
  t.test(`a not-found handler stays behind ${guardName}`, async (t) => {
    for (const stripVersion of [true, false]) {
      const lifecycle = { v1: { deprecated: '2020-01-01' } }
      const api = defineApi({ versions: ['v1', 'v2', 'v3'], lifecycle })
      const app = Fastify()
      t.teardown(() => app.close())
      let calls = 0
      app.addHook('onRequest', async () => {
        calls++
      })
      await app.register(laniakea, { api, select: { path: true, pin: () => 'v2', stripVersion } })
      app.get('/new', { version: 'v3' }, async () => 'new')
      const check = async (request) => {
        if (request.is404 && !request.headers.authorization) throw denied()
      }
      app.register(async (scope) => {
        addHandler(scope, check)
      })

      const urls = ['/nothing', '/v1/nothing', '/v2/nothing', '/v2/new', '/new']
      t.same(await statusesOf(app, urls), [401])
      t.same(await statusesOf(app, urls, KEY), [200])
      t.equal(calls, urls.length * 4, "the app's own hook runs once for each request")
    }
  })
}
