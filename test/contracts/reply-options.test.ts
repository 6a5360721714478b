import t from 'tap'
import { Type } from '@sinclair/typebox'
import { defineApi } from '../../index.js'
import { createApp } from '../support/app.js'

const Ids = Type.Array(Type.Integer())
const RESULT = { ids: [1, 2], total: 40 }

/** v2 and v3 have the total in a header and answer 200. v1 migrates from v2, and does neither. */
async function createSearch(t, extra = {}) {
  const api = defineApi({ versions: ['v1', 'v2', 'v3', 'v4'] })
  const Found = api
    .output('Found')
    .version('v4', { schema: Type.Object({ ids: Ids, total: Type.Integer() }) })
    .version('v2', {
      schema: Ids,
      migrate: ({ ids }) => ids,
      headers: {
        'X-Total-Count': { schema: Type.Integer(), map: (result) => result.total },
        'x-next': { schema: Type.String(), map: (result) => result.next }
      },
      status: { 201: 200 },
      ...extra
    })
    .version('v1', { schema: Ids, migrate: (ids) => ids })
  const app = await createApp(t, { api })
  app.get('/', { schema: { response: { 201: Found } } }, (_, reply) => reply.code(201).send(RESULT))
  app.get('/nested', { schema: { response: { 201: Type.Array(Found) } } }, (_, reply) =>
    reply.code(201).send([RESULT])
  )
  await app.ready()
  return app
}

t.test('headers and status apply in the versions that their definition serves', async (t) => {
  const app = await createSearch(t)
  const seen = {}
  for (const version of ['v1', 'v2', 'v3', 'v4']) {
    const { statusCode, headers } = await app.inject(`/${version}`)
    seen[version] = [statusCode, headers['x-total-count']]
  }
  t.same(seen, { v1: [201, undefined], v2: [200, 40], v3: [200, 40], v4: [201, undefined] })
})

t.test('the body of a replaced status is written by its output', async (t) => {
  const app = await createSearch(t)
  t.equal((await app.inject('/v2')).body, '[1,2]')
})

t.test('a map that gives undefined sends no header', async (t) => {
  const app = await createSearch(t)
  t.notOk('x-next' in (await app.inject('/v2')).headers)
})

t.test('a nested output changes neither headers nor status', async (t) => {
  const app = await createSearch(t)
  const { statusCode, headers } = await app.inject('/v2/nested')
  t.same([statusCode, headers['x-total-count']], [201, undefined])
})

t.test("a header's map gets the model where the version loads too", async (t) => {
  const app = await createSearch(t, {
    load: async (results) => results.map(() => [3]),
    migrate: (_newer, _context, ids) => ids
  })
  const { statusCode, headers, body } = await app.inject('/v2')
  t.same([statusCode, headers['x-total-count'], body], [200, 40, '[3]'])
})

t.test('the document of each version has its own status and headers', async (t) => {
  const app = await createSearch(t)
  const responsesOf = (version) =>
    Object.entries(app.laniakea.openapi(version).paths).find(
      ([path]) => !path.endsWith('nested')
    )[1].get.responses
  t.match(responsesOf('v2')[200].headers, { 'x-total-count': { schema: { type: 'integer' } } })
  t.notOk(responsesOf('v2')[201])
  t.notOk(responsesOf('v4')[201].headers?.['x-total-count'])
})

t.test('a wrong declaration is refused at once', async (t) => {
  const api = defineApi({ versions: ['v1'] })
  const define = (options) => () => api.output('Out').version('v1', { schema: Ids, ...options })
  const header = { schema: Type.String(), map: () => '' }
  t.throws(define({ headers: [header] }), { message: /headers takes an object/ })
  t.throws(define({ headers: { 'a b': header } }), { message: /cannot be the name of a header/ })
  t.throws(define({ headers: { 'Content-Length': header } }), { message: /the server sets/ })
  t.throws(define({ headers: { a: header, A: header } }), { message: /declared twice/ })
  t.throws(define({ headers: { a: { map: header.map } } }), { message: /needs a schema/ })
  t.throws(define({ headers: { a: { ...header, map: async () => '' } } }), /synchronous/)
  t.throws(define({ headers: { a: { ...header, name: 'a' } } }), { message: /no option "name"/ })
  t.throws(define({ status: 200 }), { message: /status takes an object/ })
  for (const status of [{ 201: '200' }, { '2xx': 200 }, { 200: 100 }, { 200: 200.5 }]) {
    t.throws(define({ status }), { message: /numbers from 200 to 599/ })
  }
  t.throws(() => api.input('In').version('v1', { schema: Ids, status: {} }), /no option "status"/)
})
