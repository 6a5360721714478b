import t from 'tap'
import Fastify from 'fastify'
import laniakea, { defineApi } from '../../../index.js'
import { createApp } from '../../support/app.js'
import { assertBodies, BOTH, byHeader, version } from '../fixtures.js'

const VERSIONS = ['1.0', '1.1', '2.0']
const createApi = (options = {}) =>
  defineApi({ versions: VERSIONS, aliases: { 1: '1.1', stable: '2.0' }, ...options })

t.test('an alias works in every source, and the reply gives the real name', async (t) => {
  const select = {
    ...BOTH,
    query: 'v',
    mediaType: { vendor: 'shop' },
    custom: { read: (raw) => raw.headers.custom, vary: ['Custom'] },
    pin: (request) => request.headers.pin
  }
  const app = await createApp(t, { api: createApi(), select })
  app.get('/who', { version: true }, version)
  for (const [alias, name] of [
    ['1', '1.1'],
    ['stable', '2.0']
  ]) {
    const requests = [
      { url: `/${alias}/who` },
      { url: `/who?v=${alias}` },
      { headers: { 'api-version': ` ${alias.toUpperCase()}` } },
      { headers: { accept: `application/json; version=${alias}` } },
      { headers: { accept: `application/vnd.shop.${alias}+json` } },
      { headers: { custom: alias } },
      { headers: { pin: alias } }
    ]
    for (const request of requests) {
      const { body, headers } = await app.inject({ url: '/who', ...request })
      t.same([body, headers['api-version']], [name, name], JSON.stringify(request))
    }
  }
})

t.test('an alias agrees with its version, and conflicts with another', async (t) => {
  const app = await createApp(t, { api: createApi(), select: BOTH })
  app.get('/who', { version: true }, version)
  t.equal((await app.inject(byHeader('/stable/who', '2.0'))).body, '2.0')
  t.equal((await app.inject(byHeader('/stable/who', '1'))).json().code, 'LNK_VERSION_CONFLICT')
})

t.test('an alias has the routes, the links and the end of its version', async (t) => {
  const api = createApi({ lifecycle: { 1.1: { retired: true } } })
  const app = await createApp(t, { api })
  app.get('/old', { version: '1.0' }, version)
  app.get('/new', { version: '2.0', schema: { operationId: 'new' } }, async (request) =>
    request.urlFor('new')
  )
  await assertBodies(t, app, { '/stable/new': '/2.0/new', '/stable/old': 404, '/1/gone': 410 })
})

t.test('a route that an alias would hide fails at boot', async (t) => {
  const app = await createApp(t, { api: createApi() })
  app.get('/who', { version: true }, version)
  t.throws(() => app.get('/stable/who', version), { code: 'LNK_ROUTE_OVERLAP' })

  const mount = (api) => async (scope) => {
    await scope.register(laniakea, { api })
    scope.get('/who', { version: true }, version)
  }
  const other = defineApi({ versions: ['stable'] })
  for (const apis of [
    [createApi(), other],
    [other, createApi()]
  ]) {
    const both = Fastify().register(mount(apis[0])).register(mount(apis[1]))
    await t.rejects(both.ready(), /another API in this app serves the same URL/)
  }
})

t.test("the app's own code names versions, never aliases", async (t) => {
  const app = await createApp(t, { api: createApi() })
  const undeclared = { code: 'LNK_UNDECLARED_VERSION' }
  t.throws(() => app.get('/who', { version: { since: 'stable' } }, version), undeclared)
  t.throws(() => createApi({ default: 'stable' }), undeclared)
  t.throws(() => createApi({ aliases: { a: '2.0', b: 'a' } }), undeclared)
})

t.test('"latest" can be an alias, and so can the short form of a name', async (t) => {
  const api = defineApi({ versions: ['v1', 'v2'], aliases: { latest: 'v2', 1: 'v1' } })
  const app = await createApp(t, { api })
  app.get('/who', { version: true }, version)
  await assertBodies(t, app, { '/latest/who': 'v2', '/1/who': 'v1', '/2/who': 404 })
})

t.test('an alias that is ambiguous or unfit for a URL is refused', async (t) => {
  const mistakes = [
    [{ v1: 'v2' }, /"v1" already means version v1/],
    [{ V2: 'v2' }, /"V2" already means version v2/],
    [{ 1: 'v2' }, /"1" already means version v1/],
    [{ next: 'v1', NEXT: 'v2' }, /"NEXT" already means version v1/],
    [{ 'a/b': 'v1' }, /cannot be an alias/],
    [{ '..': 'v1' }, /cannot be an alias/],
    [{ next: 'v9' }, /The alias "next" names the version "v9"/],
    [['v1'], /aliases takes an object/]
  ]
  for (const [aliases, message] of mistakes) {
    t.throws(() => defineApi({ versions: ['v1', 'v2'], aliases }), { message })
  }
})
